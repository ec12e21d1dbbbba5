// A greedy elimination order that keeps a factor sparse, on any graph.
//
// Eliminating a node joins its neighbours in a clique, which is kept as a list and never as links. The next node is
// the one with the least estimated fill per unknown, from an upper bound on its degree. Nodes with the same
// neighbours are merged, and hubs are put last. Amestoy, Davis and Duff (1996), SIAM Journal on Matrix Analysis and
// Applications 17, 886-905; Rothberg and Eisenstat (1998), the same journal, 19, 682-695.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <utility>

#include <spatialfit/linalg/detail/sparse/ordering/ordering.hpp>

namespace spatialfit::detail {
namespace sparse {

/// It holds nodes by their whole-number scores. Among equals, the last in is the first out.
class BucketQueue {
 public:
  BucketQueue(int nodes, int greatest_score) : nodes_{nodes}, links_(nodes + greatest_score + 2) {
    for (int head = nodes; head < std::ssize(links_); ++head) links_[head] = {end(), end()};
  }

  void insert(int node, int score) {
    const int head = nodes_ + score;
    links_[node] = {head, links_[head].next};
    links_[links_[head].next].previous = node;
    links_[head].next = node;
    least_ = std::min(least_, score);
  }

  void remove(int node) {
    const Link link = links_[node];
    links_[link.previous].next = link.next;
    links_[link.next].previous = link.previous;
  }

  int pop() {
    while (links_[nodes_ + least_].next == end()) ++least_;
    const int node = links_[nodes_ + least_].next;
    remove(node);
    return node;
  }

 private:
  struct Link {
    int previous;
    int next;
  };
  [[nodiscard]] int end() const { return static_cast<int>(links_.size()) - 1; }

  int nodes_;
  int least_ = 0;
  LargeVector<Link> links_;  // The nodes come first, then a head for each score, then the end of every list.
};

class MinimumDegree {
 public:
  explicit MinimumDegree(const SparseGraph& graph)
      : nodes_(graph.size()),
        pool_{graph.nodes},
        queue_{graph.size(), graph.size()},
        step_(graph.size(), -1),
        joined_(graph.size(), -1) {
    const double n = graph.size();
    const double mean_degree = static_cast<double>(pool_.size()) / n;
    const double hub_degree = std::max(hub_per_root * std::sqrt(n), least_hub_degree + hub_per_mean * mean_degree);
    for (int v = graph.size() - 1; v >= 0; --v) {
      const int degree = graph.degree(v);
      if (degree > hub_degree) continue;
      nodes_[v] = {.start = graph.start[v], .length = degree, .weight = 1, .degree = degree};
      queue_.insert(v, degree);
      ++remaining_;
    }
    used_ = static_cast<int>(pool_.size());
    pool_.resize(2 * (pool_.size() + nodes_.size()));
  }

  LargeVector<int> order() {
    int steps = 0;
    while (remaining_ > 0) {
      const int pivot = queue_.pop();
      step_[pivot] = steps++;
      eliminate(pivot);
    }
    for (auto v = merged_.rbegin(); v != merged_.rend(); ++v) step_[*v] = step_[joined_[*v]];
    std::replace(step_.begin(), step_.end(), -1, steps);  // The hubs come last.
    return order_by_key(step_, steps + 1);
  }

 private:
  // A hub would be scanned at nearly every step, so it is set aside. Its degree exceeds both a multiple of sqrt(n),
  // which is the size of a planar graph's largest cliques, and a multiple of the mean degree.
  static constexpr double hub_per_root = 2.0;
  static constexpr double hub_per_mean = 10.0;
  static constexpr double least_hub_degree = 16.0;

  /// A variable lists its cliques and then its other neighbours. Once eliminated it is a clique, and lists its members.
  struct Node {
    int start = 0;
    int length = 0;
    int cliques = 0;
    int weight = 0;   // A variable stands for this many unknowns. It is negated in the new clique, and 0 once gone.
    int degree = 0;   // It bounds the weight of a variable's neighbours, or is the weight of a clique's members.
    int outside = 0;  // It is a clique's weight outside the new one, or the next variable with the same hash.
    std::int64_t seen = 0;
  };

  std::span<int> list(const Node& node) { return {pool_.data() + node.start, static_cast<std::size_t>(node.length)}; }

  void eliminate(int pivot) {
    Node& clique = nodes_[pivot];
    remaining_ -= std::exchange(clique.weight, 0);
    form_clique(clique);
    measure_overlaps(clique);
    const unsigned mask = std::bit_ceil(4U * static_cast<unsigned>(clique.length)) - 1;
    by_hash_.assign(mask + 1, -1);
    for (const int v : list(clique)) {
      const unsigned hash = prune(v, pivot);
      if (nodes_[v].length == 1) {  // With nothing outside the clique, it goes with the pivot at no cost.
        clique.degree += nodes_[v].weight;
        remaining_ += nodes_[v].weight;
        merge(v, pivot);
      } else {
        merge_with_twin(v, by_hash_[hash & mask]);
      }
    }
    score_members(clique);
  }

  /// Lists the pivot's neighbours, whether direct or through cliques. The new clique absorbs those cliques.
  void form_clique(Node& pivot) {
    if (std::ssize(pool_) - used_ < remaining_) compact();
    const int start = used_;
    int* end = pool_.data() + start;
    int weight = 0;
    const auto take = [&](std::span<const int> variables) {
      for (const int v : variables) {
        if (nodes_[v].weight <= 0) continue;
        weight += nodes_[v].weight;
        nodes_[v].weight = -nodes_[v].weight;
        queue_.remove(v);
        *end++ = v;
      }
    };
    for (const int c : list(pivot).first(pivot.cliques)) {
      take(list(nodes_[c]));
      nodes_[c].length = nodes_[c].degree = 0;
    }
    take(list(pivot).subspan(pivot.cliques));
    used_ = static_cast<int>(end - pool_.data());
    pivot = {.start = start, .length = used_ - start, .degree = weight};
    check_front_fits(weight);
  }

  /// Finds how much of each clique that touches the new one lies outside it.
  void measure_overlaps(const Node& clique) {
    const std::int64_t now = ++clock_;
    for (const int v : list(clique)) {
      const int weight = nodes_[v].weight;
      for (const int c : list(nodes_[v]).first(nodes_[v].cliques)) {
        Node& other = nodes_[c];
        other.outside = (other.seen == now ? other.outside : other.degree) + weight;
        other.seen = now;
      }
    }
  }

  /// Drops from v's list what the new clique covers, adds that clique, and bounds v's degree outside it. Returns a
  /// hash of the list.
  unsigned prune(int v, int pivot) {
    Node& node = nodes_[v];
    const std::span<int> entries = list(node);
    Index degree = 0;
    unsigned hash = 0;
    int kept = 0;
    const auto keep_if_weighty = [&](int entry, int weight) {  // It has no branch, as none could be predicted.
      const int keep = weight > 0 ? 1 : 0;
      entries[kept] = entry;
      kept += keep;
      degree += keep * weight;
      hash += static_cast<unsigned>(keep * entry);
    };
    for (const int c : entries.first(node.cliques)) keep_if_weighty(c, nodes_[c].outside);
    const int cliques = kept;
    for (const int u : entries.subspan(node.cliques)) keep_if_weighty(u, nodes_[u].weight);
    entries[kept] = entries[cliques];  // There is room, since the pivot or an absorbed clique was dropped.
    entries[cliques] = pivot;
    node.cliques = cliques + 1;
    node.length = kept + 1;
    node.degree = static_cast<int>(std::min<Index>(node.degree, degree));
    constexpr unsigned golden = 0x9E3779B1U;  // This prime, near 2^32 over the golden ratio, mixes the bits.
    return (hash * golden) >> 8U;
  }

  /// Merges v into a variable of the chain that has the same list, or else adds it to the chain.
  void merge_with_twin(int v, int& chain) {
    Node& node = nodes_[v];
    if (chain >= 0) {
      const std::int64_t now = ++clock_;
      for (const int entry : list(node)) nodes_[entry].seen = now;
      for (int u = chain; u >= 0; u = nodes_[u].outside) {
        const std::span<int> other = list(nodes_[u]);
        if (nodes_[u].length != node.length) continue;
        if (!std::all_of(other.begin(), other.end(), [&](int entry) { return nodes_[entry].seen == now; })) continue;
        nodes_[u].weight += node.weight;
        return merge(v, u);
      }
    }
    node.outside = std::exchange(chain, v);
  }

  void merge(int v, int into) {
    nodes_[v].weight = nodes_[v].length = 0;
    joined_[v] = into;
    merged_.push_back(v);
  }

  /// A variable of degree d, c of it within the new clique, would add at most (d^2 - c^2) / 2 links.
  void score_members(Node& clique) {
    const std::span<int> members = list(clique);
    clique.length = 0;
    for (const int v : members) {
      Node& node = nodes_[v];
      if (node.weight == 0) continue;
      node.weight = -node.weight;
      const int inside = clique.degree - node.weight;
      node.degree = std::min(node.degree + inside, remaining_ - node.weight);
      const double fill = (square(node.degree) - square(inside)) / node.weight;
      queue_.insert(v, static_cast<int>(std::sqrt(fill)));
      members[clique.length++] = v;
    }
  }

  /// Closes the gaps between the lists, which never grow in total.
  void compact() {
    LargeVector<int> pool(pool_.size());
    used_ = 0;
    for (Node& node : nodes_) {
      std::copy_n(pool_.begin() + node.start, node.length, pool.begin() + used_);
      node.start = used_;
      used_ += node.length;
    }
    pool_ = std::move(pool);
  }

  LargeVector<Node> nodes_;
  LargeVector<int> pool_;  // It holds all the lists.
  BucketQueue queue_;
  LargeVector<int> step_;    // Each node is eliminated at this step.
  LargeVector<int> joined_;  // Each node was merged into this one, if any.
  LargeVector<int> merged_;  // These nodes were merged, in this order.
  LargeVector<int> by_hash_;
  int used_ = 0;
  int remaining_ = 0;
  std::int64_t clock_ = 0;
};

}  // namespace sparse

SPATIALFIT_INLINE LargeVector<int> minimum_degree_order(const SparseGraph& graph) {
  return graph.size() == 0 ? LargeVector<int>{} : sparse::MinimumDegree{graph}.order();
}

}  // namespace spatialfit::detail
