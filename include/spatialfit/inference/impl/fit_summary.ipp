#pragma once

#include <cmath>
#include <utility>

#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/inference/fit_summary.hpp>
#include <spatialfit/linalg/detail/dense/vector_view.hpp>

namespace spatialfit {

SPATIALFIT_INLINE std::string detail::search_text(const SearchSummary& search) {
  std::string text{to_string(search.termination)};
  if (search.termination == Termination::NotNeeded) return text;
  text += " after " + counted(search.evaluations, "evaluation");
  if (search.factorisations > 0) text += message(" (", counted(search.factorisations, "factorisation"), ')');
  for (const std::string& name : search.on_bound) text += message("; ", name, " is on a bound");
  return text;
}

SPATIALFIT_INLINE Eigen::VectorXd detail::without_missing(const Eigen::VectorXd& values) {
  std::vector<Index> present;
  for (Index i = 0; i < values.size(); ++i) {
    if (!std::isnan(values[i])) present.push_back(i);
  }
  return view(values).gather(present);
}

SPATIALFIT_INLINE void detail::add_cell(Table& row, std::string name, std::string_view text) {
  row.add(std::move(name), std::vector{std::string{text}});
}

SPATIALFIT_INLINE void detail::add_cell(Table& row, std::string name, double number) {
  row.add(std::move(name), std::vector{number});
}

SPATIALFIT_INLINE CoefficientTable FitSummary::all_estimates() const {
  const auto stacked = [](const Eigen::VectorXd& top, const Eigen::VectorXd& bottom) {
    Eigen::VectorXd both(top.size() + bottom.size());
    detail::view(both).head(top.size()).assign(top);
    detail::view(both).tail(bottom.size()).assign(bottom);
    return both;
  };
  CoefficientTable all{coefficients.names, stacked(coefficients.estimates, dependence.estimates),
                       stacked(coefficients.standard_errors, dependence.standard_errors), coefficients.df};
  for (const std::string& name : dependence.names) all.names.push_back(name);
  return all;
}

SPATIALFIT_INLINE Table FitSummary::to_table() const {
  using detail::add_cell;
  Table row = settings;
  if (search) {
    add_cell(row, "termination", to_string(search->termination));
    add_cell(row, "evaluations", search->evaluations);
  }
  if (sigma2) add_cell(row, "sigma2", *sigma2);
  if (likelihood) {
    add_cell(row, "log_likelihood", likelihood->value);
    add_cell(row, "parameters", static_cast<double>(likelihood->parameters));
    add_cell(row, "aic", likelihood->aic());
    add_cell(row, "bic", likelihood->bic());
  }
  if (loss) add_cell(row, "loss", *loss);
  for (const Measure& measure : measures) add_cell(row, measure.name, measure.value);
  return row;
}

}  // namespace spatialfit
