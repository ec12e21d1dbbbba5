/// Summaries of areal fits and of their impacts.
#pragma once

#include <iosfwd>
#include <string>
#include <vector>

#include <spatialfit/areal/model_fits.hpp>
#include <spatialfit/report/inference_text.hpp>

namespace spatialfit {

/// With the tests that every spatial parameter is 0.
std::ostream& operator<<(std::ostream& out, const ArealFit& fit);
/// Also with the test for autocorrelation in the residuals.
std::ostream& operator<<(std::ostream& out, const SarLagFit& fit);
/// Also with the Hausman test.
std::ostream& operator<<(std::ostream& out, const SarErrorFit& fit);
std::ostream& operator<<(std::ostream& out, const Impacts& impacts);

namespace detail {

/// The tests of a summary, and why any cannot be made.
struct SummaryTests {
  std::vector<TestResult> results{};
  std::vector<std::string> omissions{};
};

[[nodiscard]] SummaryTests summary_tests(const ArealFit& fit);
[[nodiscard]] SummaryTests summary_tests(const SarLagFit& fit);
[[nodiscard]] SummaryTests summary_tests(const SarErrorFit& fit);

/// The coefficients and then the spatial parameters; without a covariance, the standard errors are NaN.
[[nodiscard]] CoefficientTable all_estimates(const ArealFit& fit);

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/areal_text.ipp>
#endif
