#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include <spatialfit/report/areal_text.hpp>
#include <spatialfit/report/detail/text_layout.hpp>
#include <spatialfit/report/side_by_side.hpp>

namespace spatialfit {
namespace detail {

inline std::vector<NamedFit::Figure> likelihood_figures(const Likelihood& likelihood) {
  return {{likelihood.restricted ? "Log-likelihood (REML)" : "Log-likelihood", likelihood.value},
          {likelihood.restricted ? "AIC (REML)" : "AIC", likelihood.aic()},
          {likelihood.restricted ? "BIC (REML)" : "BIC", likelihood.bic()}};
}

/// The cells of the table, which grows by a row when a name is first seen in a section.
class ComparisonRows {
 public:
  explicit ComparisonRows(std::size_t fits) : columns_(fits) {}

  void start_section() { first_row_.clear(); }

  void put(std::size_t fit, const std::string& name, const std::vector<std::string>& cells) {
    const auto [row, is_new] = first_row_.try_emplace(name, terms_.size());
    if (is_new) {
      terms_.push_back(name);
      terms_.resize(row->second + cells.size());
      for (std::vector<std::string>& column : columns_) column.resize(terms_.size());
    }
    std::copy(cells.begin(), cells.end(), &columns_[fit][row->second]);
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
  std::map<std::string, std::size_t> first_row_;
};

}  // namespace detail

SPATIALFIT_INLINE NamedFit::NamedFit(std::string heading, const ArealFit& fit)
    : name{std::move(heading)},
      parameters{{"sigma^2", fit.sigma2()}},
      statistics{detail::likelihood_figures(fit.likelihood())} {
  const CoefficientTable all = detail::all_estimates(fit);
  const Index k = fit.coefficients().size();
  const Index q = fit.spatial_parameters().size();
  coefficients = {fit.coefficient_names(), all.estimates.head(k), all.standard_errors.head(k), all.df};
  dependence = {fit.spatial_names(), all.estimates.tail(q), all.standard_errors.tail(q)};
  statistics.insert(statistics.begin(), {"Observations", static_cast<double>(fit.observations())});
}

SPATIALFIT_INLINE NamedFit::NamedFit(std::string heading, const GeostatFit& fit)
    : name{std::move(heading)}, coefficients{fit.coefficient_table()} {
  for (const ParameterEstimate& parameter : fit.parameter_estimates())
    parameters.push_back({parameter.name, parameter.value});
  statistics = has_likelihood(fit.options().method) ? detail::likelihood_figures(fit.likelihood())
                                                    : std::vector<Figure>{{"Loss", fit.loss()}};
  statistics.insert(statistics.begin(), {"Observations", static_cast<double>(fit.observations())});
}

SPATIALFIT_INLINE Table side_by_side(const std::vector<NamedFit>& fits, const SideBySideOptions& options) {
  std::set<std::string> headings{"", "term"};
  for (const NamedFit& fit : fits) {
    if (headings.insert(fit.name).second) continue;
    throw InvalidArgument(
        detail::message("side_by_side: the heading '", fit.name, "' is empty or taken; give each fit its own"));
  }
  detail::ComparisonRows rows{fits.size()};
  for (const auto section : {&NamedFit::coefficients, &NamedFit::dependence}) {
    rows.start_section();
    for (std::size_t k = 0; k < fits.size(); ++k) rows.put(k, fits[k].*section, options);
  }
  for (const auto section : {&NamedFit::parameters, &NamedFit::statistics}) {
    const auto format = section == &NamedFit::statistics ? detail::format_criterion : detail::format_significant;
    rows.start_section();
    for (std::size_t k = 0; k < fits.size(); ++k) {
      for (const NamedFit::Figure& figure : fits[k].*section)
        rows.put(k, figure.name, {format(figure.value, options.digits)});
    }
  }
  return rows.to_table(fits);
}

}  // namespace spatialfit
