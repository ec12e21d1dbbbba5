#pragma once

#include <algorithm>
#include <ostream>

#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/report/detail/summary_blocks.hpp>
#include <spatialfit/report/detail/text_layout.hpp>
#include <spatialfit/report/inference_text.hpp>

namespace spatialfit {

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const FitSummary& summary) {
  using detail::fact_line, detail::format_number;
  constexpr int measure_digits = 4;  // A measure such as R^2 is read, not computed with.
  const int digits = detail::stream_digits(out);
  out << printable(summary.title) << "\n\n";
  for (const FitSummary::Line& line : summary.description) out << fact_line(line.label, line.text);
  if (summary.residuals.size() > 0) out << "\nResiduals:\n" << detail::quartile_block(summary.residuals, digits);
  out << detail::estimate_block(summary, digits);
  if (summary.parameters.cols() > 0) {
    out << "\nCovariance parameters:\n" << detail::parameter_block(summary.parameters, digits);
  }
  out << '\n';
  if (summary.sigma2) out << fact_line("sigma^2", format_number(*summary.sigma2, digits));
  if (summary.likelihood) out << *summary.likelihood;
  if (summary.loss) out << fact_line("Loss", format_number(*summary.loss, digits));
  for (const FitSummary::Measure& measure : summary.measures) {
    out << fact_line(measure.label, format_number(measure.value, std::min(digits, measure_digits)));
  }
  if (!summary.tests.empty()) out << "\nTests:\n" << summary.tests;
  for (const std::string& reason : summary.untested) out << "Not tested: " << printable(reason) << '\n';
  return out << detail::warning_block(summary.warnings);
}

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
  return out << detail::message(printable(test.name), ": chi-squared ", detail::format_number(test.statistic, digits),
                                " on ", test.df, " df, p-value ", detail::format_p_value(test.p_value, digits), '\n');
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
