#pragma once

#include <array>
#include <string_view>

#include <spatialfit/areal/detail/sample.hpp>
#include <spatialfit/areal/residual_dependence.hpp>
#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/weights/summary.hpp>

namespace spatialfit {
namespace detail::dependence {

/// A least-squares fit, in the units of y that give the residuals norm 1.
struct Regression {
  Weights weights;
  std::vector<std::string> warnings;
  Eigen::MatrixXd basis{};  // orthonormal, for the columns of X
  Eigen::VectorXd residuals{};
  Eigen::VectorXd fitted{};

  /// M x. Projecting twice leaves no trace of a large fitted part.
  [[nodiscard]] Eigen::VectorXd residuals_of(Eigen::VectorXd x) const {
    for (int pass = 0; pass < 2; ++pass) x -= basis * (basis.transpose() * x).eval();
    return x;
  }
};

inline Regression regress(std::string_view where, const Design& given, const Weights& weights, Missing missing) {
  const ArealSample sample{{.name = where}, given, {weights}, {.missing = missing}};
  const Design& design = sample.design;
  check_at_least(where, "the number of rows", design.rows(), design.cols() + 2);
  check_weights(where, sample.weights[0]);

  Regression fit{sample.weights[0], sample.warnings, design.matrix()};
  if (design.cols() > 0) {
    const Eigen::MatrixXd r = qr_triangle(fit.basis);
    check_full_rank(where, r, design.names());
    solve_right(r, Triangle::Upper, Op::Plain, fit.basis);
    solve_right(qr_triangle(fit.basis), Triangle::Upper, Op::Plain, fit.basis);  // orthonormal however X is conditioned
  }
  fit.residuals = fit.residuals_of(design.response() - design.offset());
  const double norm = fit.residuals.stableNorm();
  if (!(norm > 1e-13 * design.response().stableNorm())) {
    throw InvalidArgument(message(where, ": the regressors fit ", design.response_name(),
                                  " perfectly, so there are no residuals to test"));
  }
  fit.fitted = (design.response() - fit.residuals) / norm;
  fit.residuals /= norm;
  return fit;
}

}  // namespace detail::dependence

SPATIALFIT_INLINE DependenceTest residual_moran_test(const Design& design, const Weights& weights,
                                                     const ResidualMoranOptions& options) {
  using detail::square;
  constexpr std::string_view where = "residual_moran_test";
  const detail::dependence::Regression fit = detail::dependence::regress(where, design, weights, options.missing);
  const Eigen::SparseMatrix<double>& w = fit.weights.sparse_matrix();
  const double scale = static_cast<double>(w.rows()) / detail::dependence::weight_total(where, fit.weights);
  const auto df = static_cast<double>(fit.basis.rows() - fit.basis.cols());

  // With U = W + W' and M = I - QQ': tr MWMW' + tr MWMW = tr(MUMU) / 2 = s1 - |UQ|^2 + |Q'UQ|^2 / 2.
  Eigen::MatrixXd uq = fit.weights.lag(fit.basis);
  for (Index j = 0; j < uq.cols(); ++j) uq.col(j).noalias() += w.transpose() * fit.basis.col(j);
  const Eigen::MatrixXd quq = detail::cross(fit.basis, uq);
  const double trace = -0.5 * quq.trace();
  const double traces_of_squares = weight_sums(fit.weights).s1 - uq.squaredNorm() + 0.5 * quq.squaredNorm();
  const double expected = scale * trace / df;
  return detail::dependence::standardised(
      where,
      {.name = "Moran's I of least-squares residuals",
       .statistic = scale * fit.residuals.dot(fit.weights.lag(fit.residuals)),
       .expected = expected,
       .variance = square(scale) * (traces_of_squares + square(trace)) / (df * (df + 2)) - square(expected),
       .alternative = options.alternative,
       .warnings = fit.warnings},
      1.0);
}

SPATIALFIT_INLINE ScoreTests score_tests(const Design& design, const Weights& weights,
                                         const ScoreTestOptions& options) {
  using detail::square;
  constexpr std::string_view where = "score_tests";
  const detail::dependence::Regression fit = detail::dependence::regress(where, design, weights, options.missing);
  const auto n = static_cast<double>(fit.weights.size());  // which is 1 / v
  const double t = weight_sums(fit.weights).s1;
  if (!(t > 0.0)) throw InvalidArgument(detail::message(where, ": W + W' is zero, so the scores have no variance"));
  const Eigen::VectorXd lagged = fit.weights.lag(fit.fitted);
  const Eigen::VectorXd unexplained = fit.residuals_of(lagged);
  const double d = n * unexplained.squaredNorm();
  const double error = n * fit.residuals.dot(fit.weights.lag(fit.residuals));
  const double gap = n * fit.residuals.dot(unexplained);  // d_lag - d_error
  const double robust_lag = square(gap) / d;

  // The residuals have norm 1, so rounding leaves about this much even of a fit that is zero.
  const bool separable = square(1e13) * d > n * lagged.squaredNorm() + t;
  const auto robust = [&](const std::string& name, double statistic, Index df) {
    return separable ? detail::chi_squared_test(name, statistic, df) : TestResult{name, detail::nan, df, detail::nan};
  };
  ScoreTests tests{.error = detail::chi_squared_test("LM error", square(error) / t, 1),
                   .lag = detail::chi_squared_test("LM lag", square(error + gap) / (d + t), 1),
                   .robust_error = robust("Robust LM error", square(error * d - gap * t) / (t * d * (d + t)), 1),
                   .robust_lag = robust("Robust LM lag", robust_lag, 1),
                   .joint = robust("LM error and lag", square(error) / t + robust_lag, 2),
                   .warnings = fit.warnings};
  if (!separable) {
    tests.warnings.emplace_back(
        "the lag of the fitted values is a combination of the regressors, as with an intercept alone, so the lag and "
        "error models cannot be told apart: the robust and joint tests are not defined");
  }
  return tests;
}

SPATIALFIT_INLINE Table ScoreTests::to_table() const {
  return spatialfit::to_table(std::array{error, lag, robust_error, robust_lag, joint});
}

}  // namespace spatialfit
