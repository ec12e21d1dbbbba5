#pragma once

#include <ostream>

#include <spatialfit/report/detail/summary_blocks.hpp>
#include <spatialfit/report/detail/text_layout.hpp>
#include <spatialfit/report/inference_text.hpp>

namespace spatialfit {

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const Design& design) {
  using detail::fact_line, detail::message;
  std::string columns;
  for (const std::string& name : design.names()) columns += message(columns.empty() ? "" : ", ", name);
  return out << fact_line("Formula", design.formula())
             << fact_line("Rows", message(design.rows(), " (", design.incomplete_rows().size(), " incomplete)"))
             << fact_line("Columns", columns);
}

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const CoefficientTable& table) {
  return out << detail::coefficient_block(table, detail::stream_digits(out));
}

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const TestResult& test) {
  const int digits = detail::stream_digits(out);
  return out << detail::message(detail::printable(test.name), ": chi-squared ",
                                detail::format_number(test.statistic, digits), " on ", test.df, " df, p-value ",
                                detail::format_p_value(test.p_value, digits), '\n');
}

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const std::vector<TestResult>& tests) {
  return out << detail::test_block(tests, detail::stream_digits(out));
}

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const Likelihood& likelihood) {
  using detail::fact_line, detail::message;
  const auto number = [digits = detail::stream_digits(out)](double value) {
    return detail::format_criterion(value, digits);
  };
  return out << fact_line("Log-likelihood",
                          message(number(likelihood.value), " (", likelihood.restricted ? "restricted, " : "",
                                  detail::counted(likelihood.parameters, "parameter"), ')'))
             << fact_line("AIC", number(likelihood.aic())) << fact_line("BIC", number(likelihood.bic()));
}

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const SearchSummary& search) {
  return out << detail::fact_line("Search", detail::search_text(search));
}

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const Interval& interval) {
  const int digits = detail::stream_digits(out);
  return out << detail::message('[', detail::format_number(interval.lower, digits), ", ",
                                detail::format_number(interval.upper, digits), ']');
}

}  // namespace spatialfit
