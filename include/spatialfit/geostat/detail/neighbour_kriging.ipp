#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geometry/detail/clustering.hpp>
#include <spatialfit/geostat/detail/conditionals.hpp>
#include <spatialfit/geostat/detail/neighbour_kriging.hpp>
#include <spatialfit/geostat/detail/neighbour_picker.hpp>

namespace spatialfit::detail {
namespace neighbour_kriging {

inline constexpr Index chunk = 1024;
/// A fold with more than one row in this many gets trees without it. A smaller one is skipped during the search.
inline constexpr Index large_fold = 64;

/// Fills a Prediction for any subsets of its targets.
class Kriger {
 public:
  /// `fold` is empty, or the targets are the observed rows and each is kriged from the other folds.
  Kriger(const FittedField& field, const Targets& targets, std::span<const Index> fold, Neighbourhood neighbourhood)
      : field_{field},
        fit_{field.estimates()},
        targets_{targets},
        fold_{fold},
        rule_{neighbourhood.rule},
        size_{std::min(neighbourhood.size, field.problem().rows.size())},
        assembly_{field.problem().options.covariance, fit_.parameters},
        points_{isotropic_coordinates(targets.rows.coordinates, fit_.parameters.rotation, fit_.parameters.axis_ratio)} {
    Conditionals::check_fits("GeostatFit: the neighbourhood", size_);
  }

  /// Targets are taken along the Z-order, so that consecutive ones find their neighbours in the cache.
  void krige(const NeighbourPicker& picker, const std::vector<Index>& which, ProgressCounter& progress,
             Prediction& result) const {
    std::vector<Index> order = z_order(select_rows(points_, which));
    for (Index& target : order) target = which[target];
    parallel_chunks(std::ssize(order), chunk, [&](Index begin, Index end) {
      krige_run(picker, std::span{order}.subspan(begin, end - begin), result);
      progress.advance(end - begin);
    });
  }

 private:
  void krige_run(const NeighbourPicker& picker, std::span<const Index> run, Prediction& result) const {
    const CovarianceRows& rows = field_.problem().rows;
    Conditionals batch{rows, size_};
    NeighbourPicker::Workspace work;
    Eigen::MatrixXi chosen(size_, lanes::width);
    Eigen::MatrixXd gaps(targets_.x.cols(), 2);
    Index target = 0;
    const std::function<bool(Index)> admits = [&](Index row) { return fold_.empty() || fold_[row] != fold_[target]; };
    const auto neighbours = [&](Index lane) { return std::span<int>(chosen.col(lane).data(), size_); };
    for (Index first = 0; first < std::ssize(run); first += lanes::width) {
      const Index count = std::min(lanes::width, std::ssize(run) - first);
      for (Index lane = 0; lane < count; ++lane) {
        target = run[first + lane];
        picker.pick({targets_.rows, target, padded_point(points_, target), admits}, rule_, work, neighbours(lane));
        batch.set(lane, rows, neighbours(lane), targets_.rows, target);
      }
      batch.solve(assembly_);
      for (Index lane = 0; lane < count; ++lane) finish(batch, lane, neighbours(lane), run[first + lane], gaps, result);
    }
  }

  /// `gaps` is room for q = x0 - X'l and V q.
  void finish(Conditionals& batch, Index lane, std::span<const int> neighbours, Index target, Eigen::MatrixXd& gaps,
              Prediction& result) const {
    const lanes::Packs weights = batch.weights();
    const auto weighted_sum = [&](const double* values) {
      double sum = 0.0;
      for (Index i = 0; i < size_ && neighbours[i] >= 0; ++i) sum -= weights.at(i, lane) * values[neighbours[i]];
      return sum;
    };
    const auto x = targets_.x.row(target);
    for (Index c = 0; c < x.size(); ++c) gaps(c, 0) = x[c] - weighted_sum(field_.model()->basis.col(c).data());
    gaps.col(1) = fit_.basis_covariance.lazyProduct(gaps.col(0));
    result.mean[target] =
        targets_.offset[target] + x.dot(fit_.basis_coefficients) + weighted_sum(fit_.residuals.data());
    result.standard_error[target] = std::sqrt(std::max(0.0, batch.variance(lane) + gaps.col(0).dot(gaps.col(1))));
  }

  const FittedField& field_;
  const FieldEstimates& fit_;
  const Targets& targets_;
  std::span<const Index> fold_;
  NeighbourRule rule_;
  Index size_;
  CovarianceAssembly assembly_;
  Eigen::MatrixXd points_;
};

template <std::predicate<Index> Keep>
std::vector<Index> rows_where(Index count, Keep keep) {
  std::vector<Index> rows;
  for (Index i = 0; i < count; ++i) {
    if (keep(i)) rows.push_back(i);
  }
  return rows;
}

}  // namespace neighbour_kriging

SPATIALFIT_INLINE Prediction krige_from_neighbours(const FittedField& field, const Targets& targets,
                                                   const KrigingOptions& options) {
  const Index m = targets.rows.size();
  const neighbour_kriging::Kriger kriger{field, targets, {}, options.neighbourhood};
  Prediction result{Eigen::VectorXd(m), Eigen::VectorXd(m)};
  ProgressCounter progress{options.progress, "kriging", m};
  kriger.krige(field.picker(), neighbour_kriging::rows_where(m, [](Index) { return true; }), progress, result);
  return result;
}

SPATIALFIT_INLINE Prediction cross_validate_from_neighbours(const FittedField& field, const std::vector<Index>& fold,
                                                            const CrossValidationOptions& options) {
  using neighbour_kriging::rows_where;
  const Index n = std::ssize(fold);
  const Targets targets{field.problem().rows, field.model()->basis, field.design().offset()};
  const neighbour_kriging::Kriger kriger{field, targets, fold, options.neighbourhood};
  Prediction result{Eigen::VectorXd(n), Eigen::VectorXd(n)};
  ProgressCounter progress{options.progress, "cross-validation", n};

  std::vector<Index> sizes(*std::max_element(fold.begin(), fold.end()) + 1);
  for (const Index label : fold) ++sizes[label];
  const auto is_large = [&](Index label) {
    return sizes[label] > 1 && sizes[label] * neighbour_kriging::large_fold > n;
  };
  kriger.krige(field.picker(), rows_where(n, [&](Index i) { return !is_large(fold[i]); }), progress, result);
  for (const Index label : rows_where(std::ssize(sizes), is_large)) {
    const NeighbourPicker picker{field.model()->problem, field.estimates().parameters,
                                 rows_where(n, [&](Index i) { return fold[i] != label; })};
    kriger.krige(picker, rows_where(n, [&](Index i) { return fold[i] == label; }), progress, result);
  }
  return result;
}

}  // namespace spatialfit::detail
