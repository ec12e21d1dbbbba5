#pragma once

#include <ostream>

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

}  // namespace spatialfit
