#pragma once

#include <array>
#include <cmath>
#include <string_view>
#include <utility>

#include <spatialfit/areal/detail/data/sample.hpp>
#include <spatialfit/areal/residual_dependence.hpp>
#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/linalg/detail/dense/column_space.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/weights/summary.hpp>

namespace spatialfit {
namespace detail::dependence {

SPATIALFIT_INLINE double residual_norm(std::string_view where, const Design& design, VectorView residuals) {
  const double norm = stable_norm(residuals);
  if (!is_perfect_fit(norm, stable_norm(design.response()) + stable_norm(design.offset()))) return norm;
  throw InvalidArgument(
      message(where, ": the regressors fit ", design.response_name(), " perfectly, so there are no residuals to test"));
}

/// A least-squares fit, in the units of y that give the residuals norm 1.
struct Regression {
  Weights weights;
  std::vector<std::string> warnings;
  ColumnSpace space;
  Eigen::VectorXd residuals{};
  Eigen::VectorXd fitted{};

  /// e'We for the residuals e.
  [[nodiscard]] double lag_product() const { return view(residuals).dot(multiply_vector(weights.matrix(), residuals)); }
};

inline Regression regress(std::string_view where, const Design& given, const Weights& weights, Missing missing) {
  const ArealSample sample{where, given, {weights}, missing};
  const Design& design = sample.design;
  check_at_least(where, "the number of rows", design.rows(), design.cols() + 2);
  require_testable(where, sample.weights[0]);

  Regression fit{sample.weights[0], sample.warnings, ColumnSpace{design.matrix()}};
  fit.space.require_full_rank(where, design.names());
  fit.residuals = fit.space.residual(view(design.response()) - design.offset());
  const double norm = residual_norm(where, design, fit.residuals);
  fit.fitted = view(design.response()) - fit.residuals;
  view(fit.fitted) /= norm;
  view(fit.residuals) /= norm;
  return fit;
}

}  // namespace detail::dependence

SPATIALFIT_INLINE DependenceTest residual_moran_test(const Design& design, const Weights& weights,
                                                     const ResidualMoranOptions& options) {
  using namespace detail;
  constexpr std::string_view where = "residual_moran_test";
  const dependence::Regression fit = dependence::regress(where, design, weights, options.missing);
  const SparseMatrix& w = fit.weights.sparse_matrix();
  const double scale = static_cast<double>(w.rows()) / dependence::weight_total(where, fit.weights);
  const MatrixView q = fit.space.basis();
  const auto df = static_cast<double>(q.rows() - q.cols());

  // With U = W + W' and M = I - QQ', tr MWMW' + tr MWMW = tr(MUMU) / 2 = s1 - |UQ|^2 + |Q'UQ|^2 / 2.
  Eigen::MatrixXd uq = multiply(w, q);
  for (Index j = 0; j < uq.cols(); ++j) view(uq).col(j) += cross_vector(w, q.col(j));
  const Eigen::MatrixXd quq = cross(q, uq);
  const double trace = -0.5 * view(quq).diagonal().sum();
  const double traces_of_squares = weight_sums(fit.weights).s1 - view(uq).dot(uq) + 0.5 * view(quq).dot(quq);
  const double expected = scale * trace / df;
  return dependence::standardised(
      where,
      {.name = "Moran's I of least-squares residuals",
       .statistic = scale * fit.lag_product(),
       .expected = expected,
       .variance = square(scale) * (traces_of_squares + square(trace)) / (df * (df + 2)) - square(expected),
       .alternative = options.alternative,
       .warnings = fit.warnings},
      1.0);
}

SPATIALFIT_INLINE ScoreTests detail::dependence::score_tests_from(std::string_view where, const ColumnSpace& space,
                                                                  VectorView residuals, VectorView lagged_residuals,
                                                                  VectorView lagged_fit, double n, NullMoments moments,
                                                                  std::vector<std::string> warnings) {
  const double t = moments.variance;
  if (!(t > 0.0)) throw InvalidArgument(message(where, ": W + W' is zero, so the scores have no variance"));
  const Eigen::VectorXd unexplained = space.residual(lagged_fit);
  const double d = n * view(unexplained).squared_norm();
  const double error = n * residuals.dot(lagged_residuals) - moments.mean;
  const double gap = n * residuals.dot(unexplained);  // This is d_lag - d_error.
  const double robust_lag = square(gap) / d;

  // The models differ unless X fits the lag perfectly. T enters its size since rounding leaves something of a zero fit.
  const bool separable = !is_perfect_fit(std::sqrt(d), std::sqrt(n * lagged_fit.squared_norm() + t));
  const auto robust = [&](const std::string& name, double statistic, Index df) {
    return separable ? chi_squared_test(name, statistic, df) : TestResult{name, detail::nan, df, detail::nan};
  };
  ScoreTests tests{.error = chi_squared_test("LM error", square(error) / t, 1),
                   .lag = chi_squared_test("LM lag", square(error + gap) / (d + t), 1),
                   .robust_error = robust("Robust LM error", square(error * d - gap * t) / (t * d * (d + t)), 1),
                   .robust_lag = robust("Robust LM lag", robust_lag, 1),
                   .joint = robust("LM error and lag", square(error) / t + robust_lag, 2),
                   .warnings = std::move(warnings)};
  if (!separable) {
    tests.warnings.emplace_back(
        "the lag of the fitted values is a combination of the regressors, as with an intercept alone, so the lag and "
        "error models cannot be told apart: the robust and joint tests are not defined");
  }
  return tests;
}

SPATIALFIT_INLINE ScoreTests score_tests(const Design& design, const Weights& weights,
                                         const ScoreTestOptions& options) {
  using namespace detail;
  constexpr std::string_view where = "score_tests";
  const dependence::Regression fit = dependence::regress(where, design, weights, options.missing);
  const SparseMatrix& w = fit.weights.matrix();
  return dependence::score_tests_from(where, fit.space, fit.residuals, multiply_vector(w, fit.residuals),
                                      multiply_vector(w, fit.fitted), static_cast<double>(w.rows()),
                                      {0.0, weight_sums(fit.weights).s1}, fit.warnings);
}

SPATIALFIT_INLINE Table ScoreTests::to_table() const {
  return spatialfit::to_table(std::array{error, lag, robust_error, robust_lag, joint});
}

}  // namespace spatialfit
