#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/core/detail/quantile.hpp>
#include <spatialfit/report/detail/summary_blocks.hpp>
#include <spatialfit/report/detail/text_layout.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE std::string fact_line(std::string_view label, std::string_view value) {
  if (value.empty()) return {};
  return message(label, ':', std::string(std::max<Index>(16 - std::ssize(label), 1), ' '), printable(value), '\n');
}

SPATIALFIT_INLINE std::string counted(Index count, std::string_view noun) {
  return message(count, ' ', noun, count == 1 ? "" : "s");
}

SPATIALFIT_INLINE std::string search_text(const SearchSummary& search) {
  std::string text{to_string(search.termination)};
  if (search.termination == Termination::NotNeeded) return text;
  text += " after " + counted(search.evaluations, "evaluation");
  if (search.factorisations > 0) text += message(" (", counted(search.factorisations, "factorisation"), ')');
  for (const std::string& name : search.on_bound) text += message("; ", name, " is on a bound");
  return text;
}

SPATIALFIT_INLINE std::string quartile_block(VectorRef values, int digits) {
  std::vector<double> sorted(values.begin(), values.end());
  std::erase_if(sorted, [](double value) { return std::isnan(value); });
  if (sorted.empty()) return {};
  std::sort(sorted.begin(), sorted.end());
  const Eigen::Map<const Eigen::VectorXd> ascending{sorted.data(), std::ssize(sorted)};
  Eigen::VectorXd quartiles = Eigen::VectorXd::LinSpaced(5, 0.0, 1.0);
  for (double& p : quartiles) p = percentile(ascending, p);
  const std::vector<std::string> cells = format_numbers(quartiles, std::max(digits - 2, 1));
  std::vector<TextColumn> columns;
  for (const char* name : {"Min", "1Q", "Median", "3Q", "Max"})
    columns.push_back({{name, cells[columns.size()]}, true});
  return lay_out_text(columns);
}

SPATIALFIT_INLINE std::string coefficient_block(const CoefficientTable& table, int digits) {
  if (table.names.empty()) return "(none)\n";
  const char statistic = std::isinf(table.df) ? 'z' : 't';
  std::vector<std::string> p_values;
  std::vector<std::string> stars;
  for (const double p : table.p_values()) {
    p_values.push_back(format_p_value(p, digits));
    stars.emplace_back(significance_stars(p));
  }
  const auto to_thousandths = [](double z) { return std::abs(z) < 1e9 ? std::round(z * 1000) / 1000 : z; };
  return lay_out_text({
      text_column("", table.names, false),
      text_column("Estimate", format_numbers(table.estimates, digits), true),
      text_column("Std. Error", format_numbers(table.standard_errors, digits), true),
      text_column(message(statistic, " value"), format_numbers(table.statistics().unaryExpr(to_thousandths), digits),
                  true),
      text_column(message("Pr(>|", statistic, "|)"), p_values, true),
      text_column("", stars, false),
  });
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
