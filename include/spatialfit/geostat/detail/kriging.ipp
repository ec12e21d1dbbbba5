#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/covariance/detail/assembly.hpp>
#include <spatialfit/geostat/detail/dense_solver.hpp>
#include <spatialfit/geostat/detail/kriging.hpp>
#include <spatialfit/geostat/detail/neighbour_kriging.hpp>
#include <spatialfit/geostat/detail/neighbour_picker.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>

namespace spatialfit::detail {

namespace kriging {

/// The diagonal of Q V Q'.
inline Eigen::VectorXd quadratic_forms(MatrixRef q, MatrixRef v) {
  return multiply(q, v).cwiseProduct(q).rowwise().sum();
}

inline Eigen::VectorXd roots(const Eigen::VectorXd& variances) { return variances.cwiseMax(0.0).cwiseSqrt(); }

/// The targets whose covariances with n rows are held at once.
inline Index chunk_size(Index n) { return std::clamp<Index>((Index{1} << 22) / n, 8, 384); }

inline Prediction trend(const FieldEstimates& fit, MatrixRef x, VectorRef offset) {
  return {offset + x * fit.basis_coefficients, roots(quadratic_forms(x, fit.basis_covariance))};
}

/// For targets with the given design rows, offsets and variances. `sums` is c'S^-1 [X r], and `explained` c'S^-1 c.
inline Prediction combine(const FieldEstimates& fit, MatrixRef x, VectorRef offset, VectorRef variances,
                          const Eigen::MatrixXd& sums, VectorRef explained) {
  return {offset + x * fit.basis_coefficients + sums.rightCols<1>(),
          roots(variances - explained + quadratic_forms(x - sums.leftCols(x.cols()), fit.basis_covariance))};
}

inline Prediction from_all_rows(const FittedField& field, const Targets& targets, const KrigingOptions& options) {
  const CovarianceRows& rows = field.problem().rows;
  const CovarianceAssembly assembly{field.problem().options.covariance, field.estimates().parameters};
  const ExactFactor& factor = field.exact_factor();
  const Eigen::MatrixXd& weights = field.exact_weights();
  const Index m = targets.rows.size();
  Prediction result{Eigen::VectorXd(m), Eigen::VectorXd(m)};
  ProgressCounter progress{options.progress, "kriging", m};
  parallel_chunks(m, chunk_size(rows.size()), [&](Index first, Index end) {
    const Index count = end - first;
    Eigen::MatrixXd c(rows.size(), count);
    assembly.fill(rows, 0, targets.rows, first, c);
    const Eigen::MatrixXd sums = cross(c, weights);
    Eigen::VectorXd explained = Eigen::VectorXd::Zero(count);
    if (options.standard_errors) explained = factor.half_solve(std::move(c)).colwise().squaredNorm();
    Eigen::VectorXd variances(count);
    for (Index j = 0; j < count; ++j) variances[j] = assembly.variance(targets.rows, first + j);
    const Prediction part = combine(field.estimates(), targets.x.middleRows(first, count),
                                    targets.offset.segment(first, count), variances, sums, explained);
    result.mean.segment(first, count) = part.mean;
    result.standard_error.segment(first, count) = part.standard_error;
    progress.advance(count);
  });
  return result;
}

/// The covariance of each of `rows` with the mean of the targets, nugget apart.
inline Eigen::VectorXd mean_covariances(const CovarianceAssembly& assembly, const CovarianceRows& rows,
                                        const CovarianceRows& targets, ProgressCounter& progress) {
  Eigen::VectorXd means(rows.size());
  parallel_chunks(rows.size(), chunk_size(targets.size()), [&](Index first, Index end) {
    Eigen::MatrixXd c(targets.size(), end - first);
    assembly.fill(targets, 0, rows, first, c);
    means.segment(first, end - first) = c.colwise().mean();
    progress.advance(end - first);
  });
  return means;
}

/// The observed rows of least mean distance from the block, or of greatest mean covariance `c` with it.
inline std::vector<Index> block_neighbours(const FittedField& field, const CovarianceRows& targets,
                                           const Eigen::VectorXd& c, Neighbourhood neighbourhood) {
  Eigen::VectorXd remoteness = -c;
  if (neighbourhood.rule == NeighbourRule::Distance) {
    const CovarianceParameters& at = field.estimates().parameters;
    const Eigen::MatrixXd from = isotropic_coordinates(field.problem().rows.coordinates, at.rotation, at.axis_ratio);
    const Eigen::MatrixXd to = isotropic_coordinates(targets.coordinates, at.rotation, at.axis_ratio);
    for (Index i = 0; i < c.size(); ++i) remoteness[i] = (to.rowwise() - from.row(i)).rowwise().norm().mean();
  }
  std::vector<Index> order(c.size());
  std::iota(order.begin(), order.end(), Index{0});
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return remoteness[a] < remoteness[b]; });
  order.resize(std::min(neighbourhood.size, c.size()));
  return order;
}

/// S^-1 c over a neighbourhood of the block, and 0 elsewhere.
inline Eigen::VectorXd local_block_weights(const FittedField& field, const CovarianceAssembly& assembly,
                                           const std::vector<Index>& near, const Eigen::VectorXd& c) {
  const Index size = std::ssize(near);
  check_dense_fits("GeostatFit::predict", size, size, 1, "choose a smaller neighbourhood");
  Eigen::MatrixXd factor(size, size);
  assembly.fill_lower(field.problem().rows.select(near), 0, factor);
  const Index pivots = cholesky_in_place(factor);
  if (pivots < size) refuse_singular(field.problem(), assembly.parameters(), near[pivots]);
  Eigen::VectorXd local = c(near);
  cholesky_solve(factor, local);
  Eigen::VectorXd weights = Eigen::VectorXd::Zero(c.size());
  weights(near) = local;
  return weights;
}

inline Prediction block_mean(const FittedField& field, const Targets& targets, const KrigingOptions& options) {
  const FieldEstimates& fit = field.estimates();
  const Eigen::MatrixXd x = targets.x.colwise().mean();
  const Eigen::VectorXd offset = Eigen::VectorXd::Constant(1, targets.offset.mean());
  if (options.predictand == Predictand::Trend) return trend(fit, x, offset);

  const CovarianceRows& rows = field.problem().rows;
  const CovarianceAssembly assembly{field.problem().options.covariance, fit.parameters};
  ProgressCounter progress{options.progress, "block kriging", rows.size() + targets.rows.size()};
  const Eigen::VectorXd c = mean_covariances(assembly, rows, targets.rows, progress);
  const double variance = mean_covariances(assembly, targets.rows, targets.rows, progress).mean() +
                          fit.parameters.nugget / static_cast<double>(targets.rows.size());
  const Eigen::VectorXd weights =
      options.neighbourhood.rule == NeighbourRule::All
          ? Eigen::VectorXd{field.exact_factor().solve(c)}
          : local_block_weights(field, assembly, block_neighbours(field, targets.rows, c, options.neighbourhood), c);
  Eigen::MatrixXd sums(1, x.cols() + 1);
  sums.leftCols(x.cols()) = weights.transpose() * field.model()->basis;
  sums(0, x.cols()) = weights.dot(fit.residuals);
  return combine(fit, x, offset, Eigen::VectorXd::Constant(1, variance), sums,
                 Eigen::VectorXd::Constant(1, weights.dot(c)));
}

inline Prediction predict(const FittedField& field, const Targets& targets, const KrigingOptions& options) {
  if (options.block) return block_mean(field, targets, options);
  if (options.predictand == Predictand::Trend) return trend(field.estimates(), targets.x, targets.offset);
  if (options.neighbourhood.rule == NeighbourRule::All) return from_all_rows(field, targets, options);
  return krige_from_neighbours(field, targets, options);
}

}  // namespace kriging

SPATIALFIT_INLINE Neighbourhood resolve_neighbourhood(const GeostatProblem& problem, Neighbourhood asked) {
  check_at_least("GeostatFit", "neighbourhood.size", asked.size, 1);
  if (asked.rule == NeighbourRule::Automatic && problem.rows.size() > exact_limit) {
    const bool grouped = problem.rows.random_terms() > 0 && NeighbourPicker::searches_by_covariance(problem);
    return {grouped ? NeighbourRule::Covariance : NeighbourRule::Distance, asked.size};
  }
  const bool all = asked.rule == NeighbourRule::Automatic || asked.rule == NeighbourRule::All;
  return all ? Neighbourhood{NeighbourRule::All, problem.rows.size()} : asked;
}

SPATIALFIT_INLINE Prediction krige(const FittedField& field, const Targets& targets, KrigingOptions options) {
  options.neighbourhood = resolve_neighbourhood(field.problem(), options.neighbourhood);
  const Index m = targets.rows.size();
  if (m == 0 && options.block) throw InvalidArgument("GeostatFit::predict: a block needs at least one target");
  Prediction result = m > 0 ? kriging::predict(field, targets, options) : Prediction{};
  result.neighbourhood = options.neighbourhood;
  if (!options.standard_errors) result.standard_error.resize(0);
  if (options.predictand == Predictand::Signal) {
    const double nugget = field.estimates().parameters.nugget / static_cast<double>(options.block ? m : 1);
    result.standard_error = kriging::roots(result.standard_error.array().square() - nugget);
  }
  return result;
}

}  // namespace spatialfit::detail
