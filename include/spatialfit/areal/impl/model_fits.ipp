#pragma once

#include <cmath>

#include <spatialfit/areal/detail/ml/solution.hpp>
#include <spatialfit/areal/detail/results/residual_tests.hpp>
#include <spatialfit/areal/model_fits.hpp>

namespace spatialfit {

SPATIALFIT_INLINE double ErrorFit::covariance_log_det() const {
  const detail::ErrorModel& errors = model().structure.errors();
  const double log_det_l =
      errors.log_jacobian(model().process.error_filter()) + errors.case_weights().log_det_of_root();
  return static_cast<double>(observations()) * std::log(sigma2()) - 2.0 * log_det_l;
}

SPATIALFIT_INLINE Eigen::VectorXd ErrorFit::precision_product(VectorRef vector) const {
  detail::check_same_rows("precision_product", "vector", vector.size(), "the fit", observations());
  detail::check_all_finite("precision_product", "vector", detail::MatrixView{vector});
  return model().structure.errors().precision_product(model().process.error_filter(),
                                                      (1.0 / sigma2()) * detail::view(vector));
}

SPATIALFIT_INLINE TestResult SarLagFit::residual_autocorrelation_test() const {
  if (model().structure.lag_weights().neighbours().has_self_links()) {
    throw InvalidArgument(model().where("residual_autocorrelation_test") +
                          ": the test assumes that W has no self-links");
  }
  double variance = detail::square(rho_standard_error());
  if (options().information != Information::Expected) {
    const detail::LeastSquares fit = solution().likelihood().regression(spatial_parameters()).fit(rho());
    const std::optional<Eigen::MatrixXd> expected = solution().expected_covariance(fit, {});
    variance = expected ? detail::view(*expected).diagonal()[coefficients().size()] : detail::nan;
  }
  return detail::residual_autocorrelation_test(model(), variance);
}

SPATIALFIT_INLINE TestResult SarErrorFit::hausman_test() const {
  return detail::hausman_test(model(),
                              detail::view(solution().problem->space.basis()).left_cols(coefficients().size()));
}

}  // namespace spatialfit
