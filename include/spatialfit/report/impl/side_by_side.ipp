#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/report/detail/text_layout.hpp>
#include <spatialfit/report/side_by_side.hpp>

namespace spatialfit {
namespace detail {

/// It holds the cells of the table, which grows when a name is first seen in a section.
class ComparisonRows {
 public:
  explicit ComparisonRows(std::size_t fits) : columns_(fits) {}

  /// In the new section, each name takes `height` rows.
  void start_section(Index height) {
    names_ = {};
    top_ = std::ssize(terms_);
    height_ = height;
  }

  void put(std::size_t fit, const std::string& name, const std::vector<std::string>& cells) {
    if (names_.add(name)) {
      terms_.push_back(name);
      terms_.resize(terms_.size() + height_ - 1);
      for (std::vector<std::string>& column : columns_) column.resize(terms_.size());
    }
    std::copy(cells.begin(), cells.end(), &columns_[fit][top_ + height_ * names_.find(name)]);
  }

  void put(std::size_t fit, const CoefficientTable& table, const SideBySideOptions& options) {
    if (table.names.empty()) return;
    const Eigen::VectorXd p = table.p_values();
    for (Index j = 0; j < p.size(); ++j) {
      const double error = table.standard_errors[j];
      const std::string_view stars = options.stars && p[j] < 0.05 ? significance_stars(p[j]) : "";
      put(fit, table.names[j],
          {message(format_significant(table.estimates[j], options.digits), stars),
           std::isnan(error) ? "" : message('(', format_significant(error, options.digits), ')')});
    }
  }

  [[nodiscard]] Table to_table(const std::vector<NamedFit>& fits) const {
    Table table;
    table.add("term", terms_);
    for (std::size_t k = 0; k < fits.size(); ++k) table.add(fits[k].name, columns_[k]);
    return table;
  }

 private:
  std::vector<std::string> terms_;
  std::vector<std::vector<std::string>> columns_;
  NameIndex names_;
  Index top_ = 0;
  Index height_ = 1;
};

}  // namespace detail

SPATIALFIT_INLINE NamedFit::NamedFit(std::string heading, const FitSummary& summary)
    : name{std::move(heading)},
      coefficients{summary.coefficients},
      dependence{summary.dependence},
      statistics{{"Observations", static_cast<double>(summary.observations)}} {
  for (Index i = 0; i < summary.parameters.rows(); ++i) {
    parameters.push_back({summary.parameters.column("parameter").label(i), summary.parameters.numbers("estimate")[i]});
  }
  if (summary.sigma2) parameters.push_back({"sigma^2", *summary.sigma2});
  if (const std::optional<Likelihood>& likelihood = summary.likelihood) {
    const std::string kind = likelihood->restricted ? " (REML)" : "";
    statistics.push_back({"Log-likelihood" + kind, likelihood->value});
    statistics.push_back({"AIC" + kind, likelihood->aic()});
    statistics.push_back({"BIC" + kind, likelihood->bic()});
  }
  if (summary.loss) statistics.push_back({"Loss", *summary.loss});
}

SPATIALFIT_INLINE Table side_by_side(const std::vector<NamedFit>& fits, const SideBySideOptions& options) {
  detail::NameIndex headings;
  for (const NamedFit& fit : fits) {
    if (!fit.name.empty() && fit.name != "term" && headings.add(fit.name)) continue;
    throw InvalidArgument(
        detail::message("side_by_side: the heading '", fit.name, "' is empty or taken; give each fit its own"));
  }
  detail::ComparisonRows rows{fits.size()};
  for (const auto section : {&NamedFit::coefficients, &NamedFit::dependence}) {
    rows.start_section(2);
    for (std::size_t k = 0; k < fits.size(); ++k) rows.put(k, fits[k].*section, options);
  }
  for (const auto section : {&NamedFit::parameters, &NamedFit::statistics}) {
    const auto format = section == &NamedFit::statistics ? detail::format_criterion : detail::format_significant;
    rows.start_section(1);
    for (std::size_t k = 0; k < fits.size(); ++k) {
      for (const NamedFit::Figure& figure : fits[k].*section)
        rows.put(k, figure.name, {format(figure.value, options.digits)});
    }
  }
  return rows.to_table(fits);
}

}  // namespace spatialfit
