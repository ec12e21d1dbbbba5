/// Tests on the residuals of an estimated model. The public fits say what each one tests.
#pragma once

#include <spatialfit/areal/detail/model/estimates.hpp>
#include <spatialfit/inference/test_result.hpp>

namespace spatialfit::detail {

[[nodiscard]] TestResult breusch_pagan_test(const EstimatedModel& model, bool studentised);

/// The score test in a lag model, given the variance of rho from the expected information.
[[nodiscard]] TestResult residual_autocorrelation_test(const EstimatedModel& model, double rho_variance);

/// The Hausman test in a model with simultaneously autoregressive errors. `basis` is orthonormal and spans P^1/2 Z.
[[nodiscard]] TestResult hausman_test(const EstimatedModel& model, MatrixView basis);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/results/residual_tests.ipp>
#endif
