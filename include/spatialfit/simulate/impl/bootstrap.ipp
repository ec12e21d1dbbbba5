#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/core/detail/quantile.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/simulate/bootstrap.hpp>

namespace spatialfit {
SPATIALFIT_INLINE std::vector<Estimate> detail::list_estimates(const FitSummary& summary) {
  std::vector<Estimate> estimates;
  const CoefficientTable all = summary.all_estimates();
  for (Index j = 0; j < all.estimates.size(); ++j) {
    estimates.push_back({all.estimates[j]});
    if (summary.has_standard_errors) estimates.back().standard_error = all.standard_errors[j];
  }
  const Table& parameters = summary.parameters;
  for (Index i = 0; i < parameters.rows(); ++i) {
    if (parameters.column("status").label(i) == "known") continue;
    estimates.push_back({parameters.numbers("estimate")[i], parameters.numbers("standard_error")[i]});
  }
  if (summary.sigma2) estimates.push_back({*summary.sigma2});
  return estimates;
}

SPATIALFIT_INLINE std::vector<std::string> detail::estimate_names(const FitSummary& summary) {
  std::vector<std::string> names = summary.coefficients.names;
  const auto add = [&names](const std::string& name) {
    names.push_back(std::find(names.begin(), names.end(), name) == names.end() ? name : name + " (parameter)");
  };
  for (const std::string& name : summary.dependence.names) add(name);
  const Table& parameters = summary.parameters;
  for (Index i = 0; i < parameters.rows(); ++i) {
    if (parameters.column("status").label(i) != "known") add(parameters.column("parameter").label(i));
  }
  if (summary.sigma2) add("sigma2");
  return names;
}

SPATIALFIT_INLINE Bootstrap::Bootstrap(StudyResult study) : study_{std::move(study)} {
  if (study_.successes().size() >= 2) return;
  throw NumericalError(detail::message("bootstrap: it needs two replicates that succeed, and has ",
                                       study_.successes().size(),
                                       study_.failures().empty() ? "" : "; " + study_.warnings().back()));
}

SPATIALFIT_INLINE Eigen::MatrixXd Bootstrap::covariance() const {
  Eigen::MatrixXd draws = study_.estimates();
  for (Index q = 0; q < draws.cols(); ++q) detail::view(draws).col(q) -= detail::view(draws).col(q).mean();
  Eigen::MatrixXd products = detail::gram(draws);
  detail::view(products) *= 1 / static_cast<double>(draws.rows() - 1);
  return products;
}

SPATIALFIT_INLINE Eigen::VectorXd Bootstrap::standard_errors() const {
  return detail::view(covariance()).diagonal().sqrt();
}

SPATIALFIT_INLINE Eigen::MatrixXd Bootstrap::confidence_intervals(double level) const {
  detail::check_level("Bootstrap::confidence_intervals", "level", level);
  Eigen::MatrixXd draws = study_.estimates();
  Eigen::MatrixXd ends(draws.cols(), 2);
  for (Index q = 0; q < draws.cols(); ++q) {
    const detail::VectorSpan column = detail::view(draws).col(q);
    std::sort(column.data(), column.data() + column.size());
    ends(q, 0) = detail::percentile(column, (1 - level) / 2);
    ends(q, 1) = detail::percentile(column, (1 + level) / 2);
  }
  return ends;
}

SPATIALFIT_INLINE Table Bootstrap::to_table() const {
  const Table summary = study_.to_table();
  const Eigen::MatrixXd ends = confidence_intervals(study_.level());
  Table table;
  table.add("term", summary.column("quantity")).add("estimate", summary.column("truth"));
  table.add("bias", summary.column("bias")).add("standard_error", summary.column("sd"));
  return table.add("lower", detail::view(ends).col(0)).add("upper", detail::view(ends).col(1));
}

}  // namespace spatialfit
