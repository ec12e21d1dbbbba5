#pragma once

#include <algorithm>
#include <ostream>

#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/report/dependence_text.hpp>
#include <spatialfit/report/detail/summary_blocks.hpp>
#include <spatialfit/report/detail/text_layout.hpp>

namespace spatialfit {
namespace detail {

inline std::string dependence_p_line(double p, Alternative alternative, int digits) {
  const char* const side = alternative == Alternative::Greater ? "against positive autocorrelation"
                           : alternative == Alternative::Less  ? "against negative autocorrelation"
                                                               : "two-sided";
  return fact_line("p-value", message(format_p_value(p, digits), " (", side, ')'));
}

}  // namespace detail

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const DependenceTest& test) {
  using detail::fact_line, detail::format_number;
  const int digits = detail::stream_digits(out);
  return out << printable(test.name) << '\n'
             << fact_line("Statistic", detail::message(format_number(test.statistic, digits), " (expected ",
                                                       format_number(test.expected, digits), ", variance ",
                                                       format_number(test.variance, digits), ')'))
             << fact_line("z value", format_number(test.z, digits))
             << detail::dependence_p_line(test.p_value, test.alternative, digits);
}

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const PermutationTest& test) {
  const int digits = detail::stream_digits(out);
  return out << printable(test.name) << '\n'
             << detail::fact_line("Statistic", detail::format_number(test.statistic, digits))
             << detail::fact_line("Permutations", detail::message(test.simulated.size()))
             << detail::dependence_p_line(test.p_value, test.alternative, digits);
}

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const ScoreTests& tests) {
  return out << "Score (Lagrange multiplier) tests for spatial dependence\n"
             << std::vector{tests.error, tests.lag, tests.robust_error, tests.robust_lag, tests.joint}
             << detail::warning_block(tests.warnings);
}

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const LocalStatistics& local) {
  using detail::fact_line, detail::message;
  const std::vector<std::vector<Cluster>> classes{local.quadrants, local.clusters(),
                                                  local.clusters({.adjustment = Adjustment::FalseDiscovery})};
  std::vector<detail::TextColumn> columns{
      {{""}, false}, {{"Units"}, true}, {{"p <= 0.05"}, true}, {{"FDR <= 0.05"}, true}};
  for (int code = 0; code <= static_cast<int>(Cluster::Missing); ++code) {
    const auto kind = static_cast<Cluster>(code);
    const auto count = [&](std::size_t k) { return std::count(classes[k].begin(), classes[k].end(), kind); };
    if (count(0) == 0) continue;
    columns[0].cells.emplace_back(to_string(kind));
    for (std::size_t k = 0; k < classes.size(); ++k)
      columns[k + 1].cells.push_back(k == 0 || kind < Cluster::NotSignificant ? message(count(k)) : "");
  }
  const char* const side = local.alternative == Alternative::TwoSided  ? "two-sided"
                           : local.alternative == Alternative::Greater ? "upper tail"
                                                                       : "lower tail";
  const std::string source =
      local.permutations > 0 ? detail::counted(local.permutations, "permutation") : "the normal approximation";
  return out << printable(local.name) << '\n'
             << fact_line("Variable", local.variable) << fact_line("p-values", message(side, ", from ", source))
             << detail::lay_out_text(columns) << detail::warning_block(local.warnings);
}

}  // namespace spatialfit
