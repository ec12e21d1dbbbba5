#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geometry/detail/z_order.hpp>
#include <spatialfit/geostat/detail/prediction/neighbour_kriging.hpp>
#include <spatialfit/geostat/detail/solvers/conditionals.hpp>

namespace spatialfit::detail {
namespace neighbour_kriging {

/// Targets go to a thread this many at a time, which repays the making of its workspace.
inline constexpr Index targets_per_task = 1024;
/// A fold with more than one row in this many gets trees without it. A smaller one is skipped during the search.
inline constexpr Index large_fold = 64;

/// Fills a Prediction for any subsets of its targets.
class Kriger {
 public:
  /// If there are folds, the targets are the observed rows, and each is kriged from the other folds.
  Kriger(const FittedState& state, const Targets& targets, std::span<const Index> fold, Neighbourhood neighbourhood)
      : state_{state},
        fit_{state.estimates()},
        targets_{targets},
        fold_{fold},
        rule_{neighbourhood.rule},
        size_{std::min(neighbourhood.size, state.rows().size())},
        assembly_{state.model()},
        points_{state.model().isotropic_coordinates(targets.rows.coordinates)} {
    Conditionals::require_memory("GeostatFit: the neighbourhood", size_);
  }

  /// Takes the targets along the Z-order, so that consecutive ones find their neighbours in the cache.
  void krige(const NeighbourPicker& picker, const std::vector<Index>& which, ProgressCounter& progress,
             Prediction& result) const {
    std::vector<Index> order = z_order(view(points_).gather_rows(which));
    for (Index& target : order) target = which[target];
    parallel_chunks(std::ssize(order), targets_per_task, [&](Index begin, Index end) {
      krige_run(picker, std::span{order}.subspan(begin, end - begin), result);
      progress.advance(end - begin);
    });
  }

 private:
  void krige_run(const NeighbourPicker& picker, std::span<const Index> run, Prediction& result) const {
    Conditionals batch{state_.rows(), assembly_, size_};
    NeighbourPicker::Workspace work;
    std::vector<int> chosen(size_ * Conditionals::batch_size);
    Eigen::VectorXd q(targets_.x.cols());
    const auto neighbours = [&](Index lane) { return std::span{chosen}.subspan(lane * size_, size_); };
    for (Index first = 0; first < std::ssize(run); first += Conditionals::batch_size) {
      const Index count = std::min(Conditionals::batch_size, std::ssize(run) - first);
      for (Index lane = 0; lane < count; ++lane) {
        picker.pick({targets_.rows, points_, run[first + lane], fold_}, rule_, work, neighbours(lane));
        batch.set(lane, neighbours(lane), targets_.rows, run[first + lane]);
      }
      batch.solve();
      for (Index lane = 0; lane < count; ++lane) finish(batch, lane, neighbours(lane), run[first + lane], q, result);
    }
  }

  /// Applies the formulas of geostat/prediction.hpp. `q` is room for x0 - X'l.
  void finish(Conditionals& batch, Index lane, std::span<const int> neighbours, Index target, Eigen::VectorXd& q,
              Prediction& result) const {
    const lanes::Packs weights = batch.weights();
    const auto kriged = [&](const double* values) {
      double sum = 0.0;
      for (Index i = 0; i < size_ && neighbours[i] >= 0; ++i) sum -= weights.at(i, lane) * values[neighbours[i]];
      return sum;
    };
    const VectorView x = view(targets_.x).row(target);
    for (Index c = 0; c < q.size(); ++c) q[c] = x[c] - kriged(&state_.basis()(0, c));
    double variance = batch.variance(lane);
    for (Index c = 0; c < q.size(); ++c) variance += q[c] * view(fit_.basis_covariance).col(c).dot(q);
    result.mean[target] = targets_.offset[target] + x.dot(fit_.basis_coefficients) + kriged(fit_.residuals.data());
    result.standard_error[target] = std::sqrt(std::max(0.0, variance));
  }

  const FittedState& state_;
  const GeostatEstimates& fit_;
  const Targets& targets_;
  std::span<const Index> fold_;
  NeighbourRule rule_;
  Index size_;
  CovarianceAssembly assembly_;
  Eigen::MatrixXd points_;
};

}  // namespace neighbour_kriging

SPATIALFIT_INLINE Prediction krige_from_neighbours(const FittedState& state, const Targets& targets,
                                                   const KrigingOptions& options) {
  const Index m = targets.rows.size();
  const neighbour_kriging::Kriger kriger{state, targets, {}, options.neighbourhood};
  Prediction result{Eigen::VectorXd(m), Eigen::VectorXd(m)};
  ProgressCounter progress{options.progress, "kriging", m};
  kriger.krige(state.picker(), all_indices(m), progress, result);
  return result;
}

SPATIALFIT_INLINE Prediction cross_validate_from_neighbours(const FittedState& state, const std::vector<Index>& fold,
                                                            const CrossValidationOptions& options) {
  const Index n = std::ssize(fold);
  const Targets targets{state.rows(), state.basis(), state.design().offset()};
  const neighbour_kriging::Kriger kriger{state, targets, fold, options.neighbourhood};
  Prediction result{Eigen::VectorXd(n), Eigen::VectorXd(n)};
  ProgressCounter progress{options.progress, "cross-validation", n};

  std::vector<Index> sizes(*std::max_element(fold.begin(), fold.end()) + 1);
  for (const Index label : fold) ++sizes[label];
  const auto is_large = [&](Index label) {
    return sizes[label] > 1 && sizes[label] * neighbour_kriging::large_fold > n;
  };
  std::vector<Index> in_small_folds;
  for (Index i = 0; i < n; ++i) {
    if (!is_large(fold[i])) in_small_folds.push_back(i);
  }
  kriger.krige(state.picker(), in_small_folds, progress, result);
  for (Index label = 0; label < std::ssize(sizes); ++label) {
    if (!is_large(label)) continue;
    std::vector<Index> inside;
    std::vector<Index> outside;
    for (Index i = 0; i < n; ++i) (fold[i] == label ? inside : outside).push_back(i);
    kriger.krige(NeighbourPicker{state.inputs().rows, state.model(), std::move(outside)}, inside, progress, result);
  }
  return result;
}

}  // namespace spatialfit::detail
