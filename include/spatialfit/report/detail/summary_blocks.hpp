/// Summaries are made of these blocks, each of which is whole lines of text.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/inference/fit_summary.hpp>

namespace spatialfit::detail {

/// Returns "label: value", with the values of consecutive lines aligned, or nothing if the value is empty.
[[nodiscard]] std::string fact_line(std::string_view label, std::string_view value);

/// Shows the extremes and the quartiles of the values that are not missing.
[[nodiscard]] std::string quartile_block(const Eigen::VectorXd& values, int digits);

/// Shows estimates with their standard errors, tests and stars.
[[nodiscard]] std::string coefficient_block(const CoefficientTable& table, int digits);

/// Shows the coefficients and the parameters of dependence, with or without standard errors.
[[nodiscard]] std::string estimate_block(const FitSummary& summary, int digits);

/// Shows FitSummary::parameters. They have different units, so each is formatted by itself.
[[nodiscard]] std::string parameter_block(const Table& parameters, int digits);

[[nodiscard]] std::string test_block(std::span<const TestResult> tests, int digits);

/// Shows the warnings after a blank line, or nothing if there are none.
[[nodiscard]] std::string warning_block(const std::vector<std::string>& warnings);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/detail/summary_blocks.ipp>
#endif
