#pragma once

#include <cmath>
#include <utility>

#include <spatialfit/areal/detail/solution.hpp>
#include <spatialfit/areal/model_fits.hpp>

namespace spatialfit {
namespace detail::areal {

/// tr W G + tr W'G = tr((W + W') (A^-1 - I)) / rho. Off the diagonal, A^-1 keeps its digits however small rho is.
inline double lag_coupling(const ArealSolution& s, const SparseMatrix& both_ways) {
  const SparseMatrix& w = s.structure().lag_weights().matrix();
  if (std::abs(s.rho()) * w.norm() < epsilon) return both_ways.cwiseProduct(w).sum();
  return quotient_traces({both_ways}, s.structure().lag().matrix(s.theta.head(1)), Symmetry::General)[0] / s.rho();
}

}  // namespace detail::areal

SPATIALFIT_INLINE double ErrorFit::covariance_log_det() const {
  const auto n = static_cast<double>(observations());
  const double log_det_l =
      log_likelihood() - solution().problem->gaussian_part(sse()) + solution().structure().log_root_precision();
  return n * std::log(sigma2()) - 2.0 * log_det_l;
}

SPATIALFIT_INLINE Eigen::VectorXd ErrorFit::precision_product(VectorRef vector) const {
  const detail::ArealSolution& s = solution();
  const detail::ArealStructure& structure = s.structure();
  detail::check_same_rows("precision_product", "vector", vector.size(), "the fit", observations());
  detail::check_all_finite("precision_product", "vector", vector);
  Eigen::MatrixXd product = structure.scaled(vector / s.sigma2);
  if (structure.family() == detail::ErrorFamily::Sma) {
    return structure.scaled(s.error_factor().solve_transposed(s.error_factor().solve(product)));
  }
  const detail::SparseMatrix f = structure.errors().matrix(s.theta);
  product = f * product;
  if (structure.family() == detail::ErrorFamily::Sar) product = f.transpose() * product;
  return structure.scaled(std::move(product));
}

SPATIALFIT_INLINE TestResult SarLagFit::residual_autocorrelation_test() const {
  const detail::ArealSolution& s = solution();
  const std::string where = s.where("residual_autocorrelation_test");
  const Weights& w = s.structure().lag_weights();
  if (w.neighbours().has_self_links()) throw InvalidArgument(where + ": the test assumes that W has no self-links");
  double variance = detail::square(rho_standard_error());
  if (options().information != Information::Expected) {
    const auto expected = s.covariance_from(Information::Expected, s.columns().at(s.theta));
    variance = expected ? expected->diagonal()[s.beta.size()] : detail::nan;
  }
  const detail::SparseMatrix both_ways = w.matrix() + detail::SparseMatrix(w.matrix().transpose());
  const double alone = both_ways.squaredNorm() / 2.0;
  const double spread = alone - detail::square(detail::areal::lag_coupling(s, both_ways)) * variance;
  if (!(spread > 1e-10 * alone)) {
    throw NumericalError(where + ": the score has no variance: these regressors cannot tell a lag from an error");
  }
  const Eigen::VectorXd e = s.noise();
  return detail::chi_squared_test("LM residual autocorrelation", detail::square(e.dot(w.lag(e)) / s.sigma2) / spread,
                                  1);
}

/// The two estimates differ by U'e for the noise e, where U is what L Z leaves of L'^-1 P Z (Z'P Z)^-1. So the
/// statistic is the part of e that L'^-1 P Z explains beyond L Z, and no difference of covariance matrices has to be
/// inverted.
SPATIALFIT_INLINE TestResult SarErrorFit::hausman_test() const {
  const detail::ArealSolution& s = solution();
  const Index k = s.beta.size();
  const Eigen::MatrixXd basis = s.problem->space.basis().leftCols(k);
  Eigen::MatrixXd columns(observations(), 2 * k);
  columns.leftCols(k) = s.structure().errors().apply(s.theta, basis);
  columns.rightCols(k) = s.error_factor().solve_transposed(basis);
  const detail::ColumnSpace space{std::move(columns), 1e-11};
  const Index df = (space.triangle().diagonal().tail(k).array() > 0.0).count();
  if (df == 0) {
    throw NumericalError(s.where("hausman_test") + ": least squares gives the same coefficients by construction");
  }
  const double explained = (space.basis().rightCols(k).transpose() * s.noise()).squaredNorm();
  return detail::chi_squared_test("Spatial Hausman", explained / s.sigma2, df);
}

}  // namespace spatialfit
