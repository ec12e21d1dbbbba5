/// The conditional permutation test of the spatial lag of every unit at once.
///
/// Drawing afresh for each unit would spend nearly all the time on random numbers. So the units are seated once, in
/// random order, at a round table, and a permutation is a list of distinct random steps from 1 to n - 1, which every
/// unit takes from its own seat. Each unit so draws uniformly, without replacement, from all the others; and since the
/// seats differ, two units get different values from one list.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/core/progress.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>

namespace spatialfit::detail {

/// For each unit, the numbers of permutations whose lag is at least and at most the observed one. A tie counts in both.
struct TailCounts {
  Eigen::VectorXd at_least;
  Eigen::VectorXd at_most;
};

class ConditionalPermutations {
 public:
  /// Column i of `rows` is row i of W. A self-link is passed over, since the unit keeps its value. Both arguments must
  /// outlive this object.
  ConditionalPermutations(const SparseMatrix& rows, VectorView z, std::uint64_t seed)
      : rows_{rows},
        z_{z},
        largest_{z.largest_abs()},
        random_{seed},
        seated_{random_.permutation(z.size())},
        round_table_(2 * z.size()),
        pool_{all_indices(z.size() - 1)} {
    view(round_table_).head(z.size()).assign(z.gather(seated_));
    view(round_table_).tail(z.size()).assign(view(round_table_).head(z.size()));
    for (Index i = 0; i < z.size(); ++i)
      most_links_ = std::max<Index>(most_links_, rows.outerIndexPtr()[i + 1] - rows.outerIndexPtr()[i]);
    most_links_ = std::min(most_links_, z.size() - 1);
  }

  [[nodiscard]] TailCounts run(Index permutations, const ProgressCallback& callback) {
    constexpr Index longest_batch = 512;   // The lags of so many permutations stay in the first-level cache.
    constexpr Index most_steps = 1 << 22;  // This bounds the memory where a unit has very many neighbours.
    constexpr Index chunk = 256;           // A thread takes so many adjacent seats, which read adjacent values.
    const Index batch = std::clamp<Index>(most_steps / most_links_, 1, longest_batch);
    TailCounts counts{Eigen::VectorXd::Zero(z_.size()), Eigen::VectorXd::Zero(z_.size())};
    ProgressCounter progress{callback, "permutation", permutations};
    for (Index done = 0; done < permutations; done += batch) {
      const Index count = std::min(batch, permutations - done);
      draw_steps(count);
      parallel_chunks(z_.size(), chunk, [&](Index begin, Index end) {
        Eigen::VectorXd lags(count);
        for (Index seat = begin; seat < end; ++seat) count_tails(seat, lags.data(), count, counts);
      });
      progress.advance(count);
    }
    return counts;
  }

 private:
  /// Step j of permutation p goes to steps_[j * count + p]. A partial shuffle is uniform from any order of the pool.
  void draw_steps(Index count) {
    steps_.resize(most_links_ * count);
    for (Index p = 0; p < count; ++p) {
      for (Index j = 0; j < most_links_; ++j) {
        std::swap(pool_[j], pool_[j + random_.below(std::ssize(pool_) - j)]);
        steps_[j * count + p] = 1 + pool_[j];
      }
    }
  }

  void count_tails(Index seat, double* lags, Index count, TailCounts& counts) const {
    constexpr double rounding = 1e-10;  // Lags that differ by a smaller share of the greatest possible one are tied.
    const Index unit = seated_[seat];
    const double* const from_seat = round_table_.data() + seat;
    const Index* steps = steps_.data();
    double observed = 0.0;
    double tie = 0.0;
    std::fill_n(lags, count, 0.0);
    for (SparseMatrix::InnerIterator link{rows_, unit}; link; ++link) {
      if (link.index() == unit) continue;
      const double weight = link.value();
      observed += weight * z_[link.index()];
      tie += rounding * std::abs(weight) * largest_;
      for (Index p = 0; p < count; ++p) lags[p] += weight * from_seat[steps[p]];
      steps += count;
    }
    Index at_least = 0;
    Index at_most = 0;
    for (Index p = 0; p < count; ++p) {
      at_least += lags[p] >= observed - tie ? 1 : 0;
      at_most += lags[p] <= observed + tie ? 1 : 0;
    }
    counts.at_least[unit] += static_cast<double>(at_least);
    counts.at_most[unit] += static_cast<double>(at_most);
  }

  const SparseMatrix& rows_;
  VectorView z_;
  double largest_;
  RandomStream random_;
  std::vector<Index> seated_;    // It holds the unit in each seat.
  Eigen::VectorXd round_table_;  // It holds the value in each seat, twice over, so that no step has to wrap round.
  std::vector<Index> pool_;
  std::vector<Index> steps_;
  Index most_links_ = 1;
};

}  // namespace spatialfit::detail
