#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/core/detail/quantile.hpp>
#include <spatialfit/report/detail/summary_blocks.hpp>
#include <spatialfit/report/detail/text_layout.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE std::string fact_line(std::string_view label, std::string_view value) {
  constexpr Index label_width = 16;
  if (value.empty()) return {};
  return message(label, ':', std::string(std::max<Index>(label_width - std::ssize(label), 1), ' '), printable(value),
                 '\n');
}

SPATIALFIT_INLINE std::string quartile_block(const Eigen::VectorXd& values, int digits) {
  Eigen::VectorXd sorted = without_missing(values);
  if (sorted.size() == 0) return {};
  std::sort(sorted.data(), sorted.data() + sorted.size());
  Eigen::VectorXd quartiles(5);
  for (Index k = 0; k < quartiles.size(); ++k) quartiles[k] = percentile(sorted, static_cast<double>(k) / 4);
  const std::vector<std::string> cells = format_numbers(quartiles, std::max(digits - 2, 1));
  std::vector<TextColumn> columns;
  for (const char* name : {"Min", "1Q", "Median", "3Q", "Max"})
    columns.push_back({{name, cells[columns.size()]}, true});
  return lay_out_text(columns);
}

SPATIALFIT_INLINE std::string coefficient_block(const CoefficientTable& table, int digits) {
  if (table.names.empty()) return "(none)\n";
  const char statistic = std::isinf(table.df) ? 'z' : 't';
  const Eigen::VectorXd p = table.p_values();
  std::vector<std::string> p_values(p.size()), stars(p.size());
  for (Index j = 0; j < p.size(); ++j) {
    p_values[j] = format_p_value(p[j], digits);
    stars[j] = significance_stars(p[j]);
  }
  const auto to_thousandths = [](double z) { return std::abs(z) < 1e9 ? std::round(z * 1000) / 1000 : z; };
  return lay_out_text({
      text_column("", table.names, false),
      text_column("Estimate", format_numbers(table.estimates, digits), true),
      text_column("Std. Error", format_numbers(table.standard_errors, digits), true),
      text_column(message(statistic, " value"),
                  format_numbers(VectorView{table.statistics()}.map(to_thousandths), digits), true),
      text_column(message("Pr(>|", statistic, "|)"), p_values, true),
      text_column("", stars, false),
  });
}

SPATIALFIT_INLINE std::string estimate_block(const FitSummary& summary, int digits) {
  if (!summary.has_standard_errors) {
    const CoefficientTable all = summary.all_estimates();
    return '\n' + lay_out_text({text_column("", all.names, false),
                                text_column("Estimate", format_numbers(all.estimates, digits), true)});
  }
  std::string text = "\nCoefficients:\n" + coefficient_block(summary.coefficients, digits);
  if (!summary.dependence.names.empty())
    text += "\nSpatial dependence:\n" + coefficient_block(summary.dependence, digits);
  return text + "Signif. codes: 0 '***' 0.001 '**' 0.01 '*' 0.05 '.' 0.1\n";
}

SPATIALFIT_INLINE std::string parameter_block(const Table& parameters, int digits) {
  std::vector<std::string> statuses = parameters.labels("status");
  std::vector<std::string> estimates(statuses.size()), errors(statuses.size());
  for (Index i = 0; i < parameters.rows(); ++i) {
    estimates[i] = format_number(parameters.numbers("estimate")[i], digits);
    if (const double error = parameters.numbers("standard_error")[i]; !std::isnan(error))
      errors[i] = format_number(error, digits);
    if (statuses[i] == "estimated") statuses[i].clear();
  }
  return lay_out_text({text_column("", parameters.labels("parameter"), false), text_column("Estimate", estimates, true),
                       text_column("Std. Error", errors, true), text_column("", statuses, false)});
}

SPATIALFIT_INLINE std::string test_block(std::span<const TestResult> tests, int digits) {
  std::vector<TextColumn> columns{
      {{""}, false}, {{"Statistic"}, true}, {{"df"}, true}, {{"p-value"}, true}, {{""}, false}};
  Eigen::VectorXd statistics(std::ssize(tests));
  for (Index i = 0; i < statistics.size(); ++i) {
    statistics[i] = tests[i].statistic;
    columns[0].cells.push_back(printable(tests[i].name));
    columns[2].cells.push_back(message(tests[i].df));
    columns[3].cells.push_back(format_p_value(tests[i].p_value, digits));
    columns[4].cells.emplace_back(significance_stars(tests[i].p_value));
  }
  columns[1] = text_column("Statistic", format_numbers(statistics, std::max(digits - 1, 1)), true);
  return lay_out_text(columns);
}

SPATIALFIT_INLINE std::string warning_block(const std::vector<std::string>& warnings) {
  std::string text = warnings.empty() ? "" : "\n";
  for (const std::string& warning : warnings) text += message("Warning: ", printable(warning), '\n');
  return text;
}

}  // namespace spatialfit::detail
