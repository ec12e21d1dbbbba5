#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geostat/detail/prediction/field_posterior.hpp>
#include <spatialfit/geostat/detail/solvers/conditionals.hpp>
#include <spatialfit/linalg/detail/kernels/table.hpp>

namespace spatialfit::detail {
namespace field_posterior {

/// This share of the least noise is counted as part of the field, which keeps the conditionals of a smooth field and
/// of coincident points regular. It is small enough to be averaged away by the neighbours.
inline constexpr double jitter_share = 0.01;
/// The jitter lies between these shares of the field's variance. The lower one is far above least_pivot_share.
inline constexpr Interval jitter_limits{1e-10, 1e-3};
/// The iteration usually takes 5 to 20 steps, so after this many it has stalled.
inline constexpr int most_iterations = 300;
/// Below this share of its first value, the squared error of the iteration is rounding.
inline constexpr double rounded_energy = 1e-22;
/// So many nodes or targets repay the making of a workspace.
inline constexpr Index nodes_per_task = 4096;
/// The variances of this many adjacent targets are found together, since they depend on nearly the same nodes.
inline constexpr Index targets_per_sweep = 32;
/// A node's neighbours are not followed if it can move no target by this share of its standard deviation.
inline constexpr double negligible_influence = 3e-3;

/// Lists the conditionals so that each follows its neighbours, and otherwise along the Z-order. That keeps every pass
/// over the nodes in the cache, which the max-min order would not.
inline std::vector<Index> neighbours_first(const VecchiaPlan& plan) {
  std::vector<Index> order;
  std::vector<char> listed(plan.size());
  std::vector<Index> waiting;
  for (Index start = 0; start < plan.size(); ++start) {
    for (waiting.push_back(start); !waiting.empty();) {
      const Index k = waiting.back();
      for (const int neighbour : plan.given(k)) {
        if (neighbour >= 0 && listed[neighbour] == 0) waiting.push_back(neighbour);
      }
      if (waiting.back() != k) continue;
      waiting.pop_back();
      if (std::exchange(listed[k], char{1}) == 0) order.push_back(k);
    }
  }
  return order;
}

}  // namespace field_posterior

SPATIALFIT_INLINE FieldPosterior::FieldPosterior(const CovarianceRows& points, CovarianceModel field, VectorView noise,
                                                 Index neighbours, const ProgressCallback& progress)
    : size_{points.size()}, observed_{noise.size()}, node_of_(size_), precisions_{Eigen::VectorXd::Zero(size_)} {
  using namespace field_posterior;
  for (Index i = 0; i < size_; ++i) sill_ = std::max(sill_, field.variance(points, i));
  jitter_ = std::clamp(jitter_share * noise.smallest(), jitter_limits.lower * sill_, jitter_limits.upper * sill_);
  {
    const auto plan = plan_vecchia(points, field, {.neighbours = neighbours}, progress);
    field.add_noise("jitter", jitter_);
    fill_prior(*plan, field, neighbours_first(*plan), progress);
  }
  for (Index i = 0; i < observed_; ++i) precisions_[node_of_[i]] = 1.0 / std::max(noise[i] - jitter_, jitter_);
  factorise(progress);
}

/// Node k is the conditional at positions[k] of the plan.
SPATIALFIT_INLINE void FieldPosterior::fill_prior(const VecchiaPlan& plan, const CovarianceModel& model,
                                                  const std::vector<Index>& positions,
                                                  const ProgressCallback& callback) {
  width_ = plan.neighbours + 1;
  for (Index k = 0; k < size_; ++k) node_of_[plan.rows.numbers[positions[k]]] = k;
  nodes_.resize(size_ * width_);
  prior_.resize(size_ * width_);
  const CovarianceAssembly assembly{model};
  ProgressCounter progress{callback, "conditioning the field", size_};
  parallel_chunks(size_, field_posterior::nodes_per_task, [&](Index begin, Index end) {
    Conditionals batch{plan.rows, assembly, plan.neighbours};
    for (Index first = begin; first < end; first += Conditionals::batch_size) {
      const Index count = std::min(Conditionals::batch_size, end - first);
      for (Index k = first; k < first + count; ++k)
        batch.set(k - first, plan.given(positions[k]), plan.rows, positions[k]);
      batch.solve();
      const lanes::Packs weights = batch.weights();
      for (Index k = first; k < first + count; ++k) {
        const std::span<const int> members = plan.members_of(positions[k]);
        const double scale = 1.0 / std::sqrt(std::max(batch.variance(k - first), jitter_));
        for (Index i = 0; i < width_; ++i) {
          nodes_[k * width_ + i] = static_cast<int>(members[i] < 0 ? k : node_of_[plan.rows.numbers[members[i]]]);
          prior_[k * width_ + i] = members[i] < 0 ? 0.0 : scale * weights.at(i, k - first);
        }
      }
    }
    progress.advance(end - begin);
  });
}

/// Row k of U times its diagonal entry is row k of P, less what the later rows c of U explain. Writing P out gives
///
///     u_kk u_k = a_kk a_k + e_k / N_k + sum over the c that have k as a neighbour of (a_ck a_c - u_ck u_c).
///
/// The sum is what the later data say of node k, so its diagonal entry is negative only through the entries that the
/// pattern drops. It is then left out, and the factorisation cannot break down.
SPATIALFIT_INLINE void FieldPosterior::factorise(const ProgressCallback& callback) {
  const Index last = width_ - 1;
  std::vector<Index> starts(size_ + 2);  // The entries of each column of A below its diagonal begin here in `uses`.
  for (const int node : nodes_) ++starts[node + 2];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Index> uses(nodes_.size());
  for (Index entry = 0; entry < std::ssize(nodes_); ++entry) uses[starts[nodes_[entry] + 1]++] = entry;

  posterior_.resize(prior_.size());
  std::vector<int> place(size_, static_cast<int>(width_));  // Nodes outside the pattern of row k share a spare place.
  std::vector<double> sum(width_ + 1);
  ProgressCounter progress{callback, "adding the data", size_};
  for (Index k = size_ - 1; k >= 0; --k) {
    for (Index i = 0; i < width_; ++i) place[nodes_of(k)[i]] = static_cast<int>(i);
    std::fill(sum.begin(), sum.end(), 0.0);
    for (Index use = starts[k]; use < starts[k + 1]; ++use) {
      const Index first = uses[use] / width_ * width_;
      if (first == k * width_) continue;
      const double a = prior_[uses[use]];
      const double u = posterior_[uses[use]];
      for (Index j = first; j < first + last; ++j) sum[place[nodes_[j]]] += a * prior_[j] - u * posterior_[j];
    }
    if (!(sum[last] > 0.0)) std::fill(sum.begin(), sum.end(), 0.0);
    const double* const a = &prior_[k * width_];
    sum[last] += precisions_[k];
    const double pivot = std::sqrt(square(a[last]) + sum[last]);
    for (Index i = 0; i < width_; ++i) {
      posterior_[k * width_ + i] = (a[last] * a[i] + sum[i]) / pivot;
      place[nodes_of(k)[i]] = static_cast<int>(width_);
    }
    if (k % field_posterior::nodes_per_task == 0)
      progress.advance(std::min(field_posterior::nodes_per_task, size_ - k));
  }
}

SPATIALFIT_INLINE Eigen::VectorXd FieldPosterior::prior_times(const Eigen::VectorXd& x) const {
  Eigen::VectorXd product = Eigen::VectorXd::Zero(size_);
  const double* const from = x.data();
  double* const to = product.data();
  for (Index k = 0; k < size_; ++k) {
    const int* const nodes = nodes_of(k);
    const double* const a = &prior_[k * width_];
    double white = 0.0;
    for (Index i = 0; i < width_; ++i) white += a[i] * from[nodes[i]];
    for (Index i = 0; i < width_; ++i) to[nodes[i]] += a[i] * white;
  }
  return product;
}

SPATIALFIT_INLINE Eigen::VectorXd FieldPosterior::precondition(Eigen::VectorXd x) const {
  const Index last = width_ - 1;
  double* const values = x.data();
  for (Index k = size_ - 1; k >= 0; --k) {
    const int* const nodes = nodes_of(k);
    const double* const u = &posterior_[k * width_];
    const double solved = values[k] /= u[last];
    for (Index i = 0; i < last; ++i) values[nodes[i]] -= u[i] * solved;
  }
  for (Index k = 0; k < size_; ++k) {
    const int* const nodes = nodes_of(k);
    const double* const u = &posterior_[k * width_];
    double rest = values[k];
    for (Index i = 0; i < last; ++i) rest -= u[i] * values[nodes[i]];
    values[k] = rest / u[last];
  }
  return x;
}

SPATIALFIT_INLINE std::optional<Eigen::VectorXd> FieldPosterior::means(VectorView y, double tolerance) const {
  // The start is the data themselves, at which N^-1 leaves no residual however small the noise is.
  Eigen::VectorXd x = Eigen::VectorXd::Zero(size_);
  view(x).scatter(std::span{node_of_}.first(observed_), y);
  Eigen::VectorXd residual = -1.0 * prior_times(x);
  Eigen::VectorXd direction = precondition(residual);
  double energy = view(residual).dot(direction);  // It estimates e'P e for the error e.
  tolerance = std::max(tolerance, field_posterior::rounded_energy * energy);
  for (int iteration = 0; !(energy <= tolerance); ++iteration) {
    if (iteration == field_posterior::most_iterations || !std::isfinite(energy)) return std::nullopt;
    const Eigen::VectorXd image = prior_times(direction) + view(precisions_).times(direction);
    const double step = energy / view(direction).dot(image);
    view(x).add(step, direction);
    view(residual).add(-step, image);
    const Eigen::VectorXd correction = precondition(residual);
    const double before = std::exchange(energy, view(residual).dot(correction));
    direction = view(correction).plus(energy / before, direction);
  }
  return view(x).gather(std::span{node_of_}.subspan(observed_));
}

/// The variance of node t is |w|^2 for U'w = e_t. The solution is 0 except at the nodes that t depends on, so it is
/// found by visiting those alone, from the last to the first.
class FieldPosterior::VarianceSweep {
 public:
  using Lanes = std::array<double, field_posterior::targets_per_sweep>;

  explicit VarianceSweep(const FieldPosterior& posterior) : of_{posterior}, slot_(posterior.size_, -1) {}

  /// Returns the variance of each of a few nodes.
  Lanes run(std::span<const Index> nodes) {
    for (Index lane = 0; lane < std::ssize(nodes); ++lane) entries(nodes[lane])[lane] = 1.0;
    Lanes variances{};
    while (!waiting_.empty()) {
      std::pop_heap(waiting_.begin(), waiting_.end());
      const Index k = waiting_.back();
      waiting_.pop_back();
      visit(k, variances);
    }
    values_.clear();
    return variances;
  }

 private:
  static constexpr Index lane_count = field_posterior::targets_per_sweep;

  /// The right-hand sides at a node, which are 0 when it is first met.
  double* entries(Index node) {
    if (slot_[node] < 0) {
      slot_[node] = static_cast<int>(std::ssize(values_) / lane_count);
      values_.resize(values_.size() + lane_count);
      waiting_.push_back(node);
      std::push_heap(waiting_.begin(), waiting_.end());
    }
    return &values_[slot_[node] * lane_count];
  }

  void visit(Index k, Lanes& variances) {
    const Index last = of_.width_ - 1;
    const double* const u = &of_.posterior_[k * of_.width_];
    Lanes side;
    std::copy_n(entries(k), lane_count, side.begin());
    slot_[k] = -1;
    // A target depends on the node with the coefficient `side`, and the node varies less than its noise or its field.
    const double reach =
        1.0 / (std::max(of_.precisions_[k], 1.0 / of_.sill_) * square(field_posterior::negligible_influence));
    const double inverse = 1.0 / u[last];
    double excess = 0.0;
    for (Index lane = 0; lane < lane_count; ++lane) {
      excess = std::max(excess, reach * square(side[lane]) - variances[lane]);
      variances[lane] += square(inverse * side[lane]);
    }
    for (Index i = 0; excess > 0.0 && i < last && of_.nodes_of(k)[i] != k; ++i) {
      double* const to = entries(of_.nodes_of(k)[i]);
      kernels_.axpy(to, -u[i] * inverse, side.data(), to, lane_count);
    }
  }

  const FieldPosterior& of_;
  const Kernels& kernels_ = kernels();
  std::vector<int> slot_;       // It tells where a waiting node has its entries in `values_`.
  std::vector<Index> waiting_;  // It is a heap of the nodes that are met but not yet visited.
  std::vector<double> values_;
};

SPATIALFIT_INLINE Eigen::VectorXd FieldPosterior::variances(ProgressCounter& progress) const {
  using namespace field_posterior;
  std::vector<KeyedRow> keyed(size_ - observed_);
  for (Index j = 0; j < std::ssize(keyed); ++j) keyed[j] = {node_of_[observed_ + j], j};
  const std::vector<Index> order = rows_by_key(keyed);
  std::vector<Index> nodes = order;
  for (Index& node : nodes) node = node_of_[observed_ + node];
  Eigen::VectorXd result(std::ssize(order));
  parallel_chunks(result.size(), nodes_per_task, [&](Index begin, Index end) {
    VarianceSweep sweep{*this};
    for (Index first = begin; first < end; first += targets_per_sweep) {
      const Index count = std::min(targets_per_sweep, end - first);
      const VarianceSweep::Lanes found = sweep.run(std::span{nodes}.subspan(first, count));
      for (Index lane = 0; lane < count; ++lane) result[order[first + lane]] = std::max(found[lane] - jitter_, 0.0);
    }
    progress.advance(end - begin);
  });
  return result;
}

}  // namespace spatialfit::detail
