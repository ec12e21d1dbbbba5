#pragma once

#include <cmath>

#include <spatialfit/areal/detail/ml/solution.hpp>
#include <spatialfit/areal/detail/ml/specification_tests.hpp>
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
  require_covariance();
  return detail::test_lag_model(solution());
}

SPATIALFIT_INLINE TestResult SarErrorFit::hausman_test() const { return detail::test_error_model(solution()); }

}  // namespace spatialfit
