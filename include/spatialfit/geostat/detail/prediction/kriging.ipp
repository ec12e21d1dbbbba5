#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/covariance/detail/pair_arithmetic.hpp>
#include <spatialfit/geostat/detail/ordering.hpp>
#include <spatialfit/geostat/detail/prediction/automatic_neighbourhood.hpp>
#include <spatialfit/geostat/detail/prediction/joint_kriging.hpp>
#include <spatialfit/geostat/detail/prediction/kriging.hpp>
#include <spatialfit/geostat/detail/prediction/neighbour_kriging.hpp>
#include <spatialfit/geostat/detail/prediction/target_warnings.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>

namespace spatialfit::detail {
namespace kriging {

/// The number of targets whose covariances with n rows are held at once. They take about 32 MiB, but there are enough
/// for a matrix product, and few enough for the threads to share the work.
inline Index chunk_size(Index n) { return std::clamp<Index>((Index{1} << 22) / n, 8, 384); }

/// The standard error for a variance that rounding may have made negative.
inline double root(double variance) { return std::sqrt(std::max(variance, 0.0)); }

/// Applies the formulas to targets with these design rows and offsets. For the kriging weights l, `sums` is l'[Q r],
/// and `unexplained` is s0 - l'c.
inline Prediction combine(const GeostatEstimates& fit, MatrixView x, VectorView offset, MatrixView sums,
                          Eigen::VectorXd unexplained) {
  Eigen::MatrixXd q = x.copy();
  view(q) -= sums.left_cols(x.cols());
  const Eigen::MatrixXd qv = multiply(q, fit.basis_covariance);
  for (Index i = 0; i < x.rows(); ++i) unexplained[i] = root(unexplained[i] + view(qv).row(i).dot(view(q).row(i)));
  return {(offset + sums.col(x.cols())) + multiply_vector(x, fit.basis_coefficients), std::move(unexplained)};
}

/// The trend is the prediction whose kriging weights and own variance are 0.
inline Prediction trend(const GeostatEstimates& fit, MatrixView x, VectorView offset) {
  const Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(x.rows(), x.cols() + 1);
  return combine(fit, x, offset, sums, Eigen::VectorXd::Zero(x.rows()));
}

inline Prediction from_all_rows(const FittedState& state, const Targets& targets, const KrigingOptions& options) {
  const CovarianceAssembly assembly{state.model()};
  const CovarianceFactor& factor = state.exact_factor();
  const Eigen::MatrixXd& weights = state.exact_weights();
  const Index m = targets.rows.size();
  Prediction result{Eigen::VectorXd(m), Eigen::VectorXd(m)};
  ProgressCounter progress{options.progress, "kriging", m};
  parallel_chunks(m, chunk_size(state.rows().size()), [&](Index first, Index end) {
    const Index count = end - first;
    Eigen::MatrixXd c(state.rows().size(), count);
    assembly.fill(state.rows(), targets.rows, first, c);
    const Eigen::MatrixXd sums = cross(c, weights);
    Eigen::VectorXd unexplained = Eigen::VectorXd::Zero(count);
    if (options.standard_errors) {
      const Eigen::MatrixXd white = factor.half_solve(std::move(c));
      for (Index j = 0; j < count; ++j)
        unexplained[j] = state.model().variance(targets.rows, first + j) - view(white).col(j).squared_norm();
    }
    const Prediction part = combine(state.estimates(), view(targets.x).middle_rows(first, count),
                                    view(targets.offset).segment(first, count), sums, unexplained);
    view(result.mean).segment(first, count).assign(part.mean);
    view(result.standard_error).segment(first, count).assign(part.standard_error);
    progress.advance(count);
  });
  return result;
}

/// The covariance of each of `rows` with the mean of the targets, without noise.
inline Eigen::VectorXd mean_covariances(const CovarianceAssembly& assembly, const CovarianceRows& rows,
                                        const CovarianceRows& targets, ProgressCounter& progress) {
  Eigen::VectorXd means(rows.size());
  parallel_chunks(rows.size(), chunk_size(targets.size()), [&](Index first, Index end) {
    Eigen::MatrixXd c(targets.size(), end - first);
    assembly.fill(targets, rows, first, c);
    for (Index i = first; i < end; ++i) means[i] = view(c).col(i - first).mean();
    progress.advance(end - first);
  });
  return means;
}

/// The variance that the noise gives to the mean of the targets.
inline double noise_of_mean(const CovarianceModel& model, const CovarianceRows& targets) {
  double sum = 0.0;
  for (Index j = 0; j < targets.size(); ++j) sum += model.noise(targets, j);
  return sum / square(static_cast<double>(targets.size()));
}

/// The mean distance of each observed row from the targets.
inline Eigen::VectorXd mean_distances(const FittedState& state, const CovarianceRows& targets) {
  const Eigen::MatrixXd from = state.model().isotropic_coordinates(state.rows().coordinates);
  const Eigen::MatrixXd to = state.model().isotropic_coordinates(targets.coordinates);
  Eigen::MatrixXd lags(to.rows(), to.cols());
  Eigen::VectorXd distances(to.rows());
  Eigen::VectorXd means(from.rows());
  for (Index i = 0; i < from.rows(); ++i) {
    for (Index d = 0; d < to.cols(); ++d) pairwise::subtract(view(lags).col(d), &to(0, d), from(i, d));
    pairwise::scaled_norms(distances, lags, 1.0);
    means[i] = view(distances).mean();
  }
  return means;
}

/// The kriging weights of a block whose mean covariances with the rows are `c`. They are 0 outside its neighbourhood,
/// which is the rows of least mean distance or of greatest mean covariance.
inline Eigen::VectorXd block_weights(const FittedState& state, const CovarianceRows& targets, VectorView c,
                                     Neighbourhood neighbourhood) {
  if (neighbourhood.rule == NeighbourRule::All)
    return view(state.exact_factor().solve(MatrixView{c}.copy())).col(0).copy();
  std::vector<Index> chosen =
      ascending_order(neighbourhood.rule == NeighbourRule::Distance ? mean_distances(state, targets) : -c);
  const Index size = std::min(neighbourhood.size, c.size());
  chosen.resize(size);

  check_dense_fits("GeostatFit::predict", size, size, 1, "choose a smaller neighbourhood");
  Eigen::MatrixXd factor(size, size);
  CovarianceAssembly{state.model()}.fill_lower(state.rows().select(chosen), 0, factor);
  if (const Index pivots = cholesky_in_place(factor); pivots < size)
    state.inputs().refuse_singular(state.model(), chosen[pivots]);
  Eigen::VectorXd local = c.gather(chosen);
  cholesky_solve(factor, local);
  Eigen::VectorXd weights = Eigen::VectorXd::Zero(c.size());
  view(weights).scatter(chosen, local);
  return weights;
}

inline Prediction block_mean(const FittedState& state, const Targets& targets, const KrigingOptions& options) {
  const GeostatEstimates& fit = state.estimates();
  const Eigen::VectorXd shares =
      Eigen::VectorXd::Constant(targets.rows.size(), 1.0 / static_cast<double>(targets.rows.size()));
  const Eigen::MatrixXd x = cross(shares, targets.x);
  const Eigen::VectorXd offset = cross_vector(shares, targets.offset);
  if (options.predictand == Predictand::Trend) return trend(fit, x, offset);

  const CovarianceAssembly assembly{state.model()};
  ProgressCounter progress{options.progress, "block kriging", state.rows().size() + targets.rows.size()};
  const Eigen::VectorXd c = mean_covariances(assembly, state.rows(), targets.rows, progress);
  const double variance = view(mean_covariances(assembly, targets.rows, targets.rows, progress)).mean() +
                          noise_of_mean(state.model(), targets.rows);
  const Eigen::VectorXd weights = block_weights(state, targets.rows, c, options.neighbourhood);
  const Eigen::MatrixXd sums = join_columns(cross(weights, state.basis()), cross(weights, fit.residuals));
  return combine(fit, x, offset, sums, Eigen::VectorXd::Constant(1, variance - view(weights).dot(c)));
}

inline Prediction by_rule(const FittedState& state, const Targets& targets, const KrigingOptions& options) {
  if (options.block) return block_mean(state, targets, options);
  if (options.predictand == Predictand::Trend) return trend(state.estimates(), targets.x, targets.offset);
  if (options.neighbourhood.rule == NeighbourRule::All) return from_all_rows(state, targets, options);
  if (options.neighbourhood.rule == NeighbourRule::Joint) return krige_jointly(state, {}, targets, options);
  return krige_from_neighbours(state, targets, options);
}

inline void add_own_noise(const Targets& targets, bool block, Prediction& prediction) {
  const VectorView noise = targets.own_noise;
  for (Index j = 0; noise.size() > 0 && j < prediction.standard_error.size(); ++j) {
    const double variance = block ? noise.mean() / static_cast<double>(noise.size()) : noise[j];
    prediction.standard_error[j] = std::sqrt(square(prediction.standard_error[j]) + variance);
  }
}

/// Whether standard errors agree with the exact ones at a sample of the targets.
inline bool agrees_with_exact(const FittedState& state, const Targets& targets, Predictand predictand,
                              VectorView errors) {
  constexpr Index sampled_targets = 64;  // So many cost little beside the thousands for which exact kriging is slow.
  constexpr double tolerance = 0.02;     // This moves the coverage of an interval by under half a point.
  const std::vector<Index> sample = spread_sample(errors.size(), sampled_targets);
  const Targets few{targets.rows.select(sample), view(targets.x).gather_rows(sample),
                    view(targets.offset).gather(sample)};
  const Eigen::VectorXd exact = from_all_rows(state, few, {}).standard_error;
  for (Index j = 0; j < exact.size(); ++j) {
    const double noise = predictand == Predictand::Signal ? state.model().noise(few.rows, j) : 0.0;
    const double wanted = root(square(exact[j]) - noise);
    if (!(std::abs(root(square(errors[sample[j]]) - noise) - wanted) <= tolerance * wanted)) return false;
  }
  return true;
}

/// For few rows and many targets, the means are exact, which takes O(n) for each. The standard errors are those of
/// joint kriging, unless a sample finds them wanting.
inline Prediction with_joint_errors(const FittedState& state, const Targets& targets, const KrigingOptions& options) {
  KrigingOptions changed = options;
  changed.neighbourhood = {NeighbourRule::Joint, Vecchia{}.neighbours};
  Prediction result{.neighbourhood = changed.neighbourhood};
  try {
    result.standard_error = krige_jointly(state, {}, targets, changed).standard_error;
  } catch (const NumericalError&) {
    result.standard_error = Eigen::VectorXd::Constant(targets.rows.size(), nan);
  }
  changed.standard_errors = !agrees_with_exact(state, targets, options.predictand, result.standard_error);
  Prediction exact = from_all_rows(state, targets, changed);
  exact.neighbourhood = options.neighbourhood;
  if (changed.standard_errors) return exact;
  result.mean = std::move(exact.mean);
  return result;
}

/// Settles the neighbourhood, and predicts Predictand::Observation or the trend.
inline Prediction predict(const FittedState& state, const Targets& targets, KrigingOptions options) {
  const Index m = targets.rows.size();
  const bool chooses = options.neighbourhood.rule == NeighbourRule::Automatic && m > 0 && !options.block &&
                       options.predictand != Predictand::Trend;
  Neighbourhood& used = options.neighbourhood;
  used = resolve_neighbourhood(state, used);
  if (chooses && used.rule != NeighbourRule::All) {
    used = approximate_neighbourhood(state, state.picker(), targets.rows, options.predictand, used.size);
  } else if (chooses && !exact_kriging_is_cheap(state, m)) {
    if (state.rows().size() > exact_limit) {
      used = joint_neighbourhood(state, m);
    } else if (options.standard_errors) {
      return with_joint_errors(state, targets, options);
    }
  }
  Prediction result = m > 0 ? by_rule(state, targets, options) : Prediction{};
  result.neighbourhood = used;
  return result;
}

}  // namespace kriging

SPATIALFIT_INLINE Prediction krige_jointly(const FittedState& state, std::span<const Index> pool,
                                           const Targets& targets, const KrigingOptions& options) {
  KrigingSums found = joint_kriging_sums(state, pool, targets.rows, options);
  return kriging::combine(state.estimates(), targets.x, targets.offset, found.sums, std::move(found.unexplained));
}

SPATIALFIT_INLINE Prediction krige(const FittedState& state, const Targets& targets, const KrigingOptions& options) {
  if (options.block && targets.rows.size() == 0)
    throw InvalidArgument("GeostatFit::predict: a block needs at least one target");
  if (options.block && options.neighbourhood.rule == NeighbourRule::Joint)
    throw InvalidArgument("GeostatFit::predict: a block cannot be kriged by NeighbourRule::Joint; choose another rule");
  Prediction result = kriging::predict(state, targets, options);
  if (!options.standard_errors) result.standard_error.resize(0);
  for (Index j = 0; options.predictand == Predictand::Signal && j < result.standard_error.size(); ++j) {
    const double noise =
        options.block ? kriging::noise_of_mean(state.model(), targets.rows) : state.model().noise(targets.rows, j);
    result.standard_error[j] = kriging::root(square(result.standard_error[j]) - noise);
  }
  if (options.predictand == Predictand::Observation) kriging::add_own_noise(targets, options.block, result);
  report_targets(state, targets, options, result);
  return result;
}

}  // namespace spatialfit::detail
