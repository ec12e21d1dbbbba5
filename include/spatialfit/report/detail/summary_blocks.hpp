/// The blocks that summaries are made of. Each is whole lines of text.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/inference/coefficient_table.hpp>
#include <spatialfit/inference/test_result.hpp>
#include <spatialfit/optimize/search.hpp>

namespace spatialfit::detail {

inline constexpr std::string_view stars_legend = "Signif. codes: 0 '***' 0.001 '**' 0.01 '*' 0.05 '.' 0.1\n";

/// "label: value", with the values of consecutive lines in line. Nothing if the value is empty.
[[nodiscard]] std::string fact_line(std::string_view label, std::string_view value);

/// "1 row", "2 rows".
[[nodiscard]] std::string counted(Index count, std::string_view noun);

/// Such as "converged after 9 evaluations".
[[nodiscard]] std::string search_text(const SearchSummary& search);

/// The extremes and the quartiles of the values that are not missing.
[[nodiscard]] std::string quartile_block(VectorRef values, int digits);

/// Estimates with their standard errors, tests and stars.
[[nodiscard]] std::string coefficient_block(const CoefficientTable& table, int digits);

[[nodiscard]] std::string test_block(std::span<const TestResult> tests, int digits);

/// After a blank line; nothing without warnings.
[[nodiscard]] std::string warning_block(const std::vector<std::string>& warnings);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/detail/summary_blocks.ipp>
#endif
