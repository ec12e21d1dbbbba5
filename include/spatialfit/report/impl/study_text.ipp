#pragma once

#include <algorithm>
#include <cmath>
#include <ostream>

#include <spatialfit/report/detail/summary_blocks.hpp>
#include <spatialfit/report/detail/text_layout.hpp>
#include <spatialfit/report/study_text.hpp>

namespace spatialfit {
namespace detail {

inline std::string study_heading(std::string_view title, const StudyResult& study) {
  const std::vector<ReplicateFailure>& failures = study.failures();
  const std::string first =
      failures.empty() ? "" : message("replicate ", failures[0].replicate, ": ", failures[0].message);
  return message(title, "\n\n",
                 fact_line("Replicates", message(study.successes().size(), " succeeded, ", failures.size(), " failed")),
                 fact_line("First failure", first), fact_line("Level", number_text(study.level())), '\n');
}

/// Returns text such as "0.943 (0.0073)", or nothing if the figure could not be had.
inline std::string figure_text(const MonteCarloFigure& figure, int digits) {
  if (std::isnan(figure.value)) return {};
  return message(format_number(figure.value, digits),
                 std::isnan(figure.error) ? "" : message(" (", format_number(figure.error, 2), ')'));
}

}  // namespace detail

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const StudyResult& study) {
  const int digits = std::max(detail::stream_digits(out) - 2, 1);
  std::vector<detail::TextColumn> columns{{{""}, false}};
  for (const char* name : {"Truth", "Mean", "Bias", "SD", "Mean SE", "RMSE", "Coverage", "Rejection"})
    columns.push_back({{name}, true});
  for (const Quantity& quantity : study.quantities()) {
    const Performance found = study.performance(quantity.name);
    columns[0].cells.push_back(printable(quantity.name));
    auto column = columns.begin();
    for (const MonteCarloFigure& figure :
         {MonteCarloFigure{quantity.truth.value_or(detail::nan)}, MonteCarloFigure{found.mean.value}, found.bias,
          MonteCarloFigure{found.standard_deviation}, MonteCarloFigure{found.mean_standard_error}, found.rmse,
          found.coverage, found.rejection}) {
      (++column)->cells.push_back(detail::figure_text(figure, digits));
    }
  }
  return out << detail::study_heading("Monte Carlo study", study) << detail::lay_out_text(columns)
             << "Monte Carlo standard errors are in parentheses.\n"
             << detail::warning_block(study.warnings());
}

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const Bootstrap& resampled) {
  return out << detail::study_heading("Parametric bootstrap, with percentile intervals", resampled.study())
             << resampled.to_table() << detail::warning_block(resampled.warnings());
}

}  // namespace spatialfit
