#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/function_ref.hpp>
#include <spatialfit/covariance/detail/public_parameters.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/geostat/detail/model/covariance_options.hpp>
#include <spatialfit/geostat/detail/model/inputs.hpp>

namespace spatialfit::detail {
namespace geostat_inputs {

[[noreturn]] inline void refuse(std::string_view where, const std::string& reason) {
  throw InvalidArgument(message(where, ": ", reason));
}

/// The columns of the table that the options name.
inline std::vector<std::string> columns_named(const GeostatOptions& options) {
  std::vector<std::string> names{options.partition, options.time.column(), options.precision, options.error_variance};
  if (const auto* blocks = std::get_if<LocalBlocks>(&options.approximation)) names.push_back(blocks->column);
  for (const RandomFormulaTerm& term : parse_random_terms(options.random)) {
    names.push_back(term.slope);
    for (const std::string& factor : term.factors) names.push_back(factor);
  }
  std::erase(names, "");
  return names;
}

/// The rows that have a response, the predictors, the coordinates and every column that the options name.
inline std::vector<Index> complete_rows(const Design& design, const Sites& sites, const GeostatOptions& options) {
  std::vector<Index> rows = design.complete_rows();
  const auto drop = [&rows](FunctionRef<bool(Index)> is_missing) { std::erase_if(rows, is_missing); };
  for (Index c = 0; c < sites.coordinates().cols(); ++c)
    drop([&](Index i) { return std::isnan(sites.coordinates()(i, c)); });
  if (design.data().cols() == 0) return rows;
  for (const std::string& name : columns_named(options))
    drop([&column = design.data().column(name)](Index i) { return column.is_missing(i); });
  return rows;
}

/// The rows that are fitted, after the checks that come before any use of the data.
inline std::vector<Index> observed_rows(std::string_view where, const Design& design, const Sites& sites,
                                        const GeostatOptions& options) {
  check_same_rows(where, "the design", design.rows(), "sites", sites.size());
  check_positive(where, "search.tolerance", options.search.tolerance);
  check_at_least(where, "search.max_evaluations", options.search.max_evaluations, 1);
  if (!has_likelihood(options.method) && !trim(options.random).empty()) {
    refuse(where, message("random effects cannot be estimated by ", to_string(options.method), "; use REML or ML"));
  }
  std::vector<Index> rows = design.rows_with_response();
  if (rows.empty()) refuse(where, message("no row has a value of the response ", design.response_name()));
  check_time(where, options.time);
  if (options.missing == Missing::Fail) return rows;
  rows = complete_rows(design, sites, options);
  if (rows.empty()) refuse(where, "every row that has a response misses another value that the model uses");
  return rows;
}

inline std::vector<Index> omitted_rows(const Design& design, const std::vector<Index>& observed) {
  std::vector<Index> rows;
  for (Index i = 0, next = 0; i < design.rows(); ++i) {
    if (next < std::ssize(observed) && observed[next] == i) {
      ++next;
    } else if (!std::isnan(design.response()[i])) {
      rows.push_back(i);
    }
  }
  return rows;
}

}  // namespace geostat_inputs

SPATIALFIT_INLINE GeostatInputs::GeostatInputs(const Design& given_design, Sites given_sites,
                                               GeostatOptions given_options, std::string_view given_caller)
    : caller{given_caller},
      options{std::move(given_options)},
      full_design{given_design},
      full_sites{std::move(given_sites)},
      observed{geostat_inputs::observed_rows(caller, full_design, full_sites, options)},
      missing{full_design.rows_without_response()},
      omitted{geostat_inputs::omitted_rows(full_design, observed)},
      design{missing.empty() && omitted.empty() ? full_design : full_design.select(observed)},
      sites{missing.empty() && omitted.empty() ? full_sites : full_sites.select(observed)},
      coder{caller, design.data(), options.random, options.partition, options.time.column()},
      rows{std::make_shared<const CovarianceRows>(coder.code(caller, design.data(), sites.cartesian(caller)))},
      covariance{model_of_options(caller, options, design.data(), sites, *rows, coder.term_names())} {
  using namespace geostat_inputs;
  require_complete(design, caller,
                   Message{"fill it in, remove the row or its response, or ",
                           mention("set the option missing to Missing::Omit", "missing", "Omit", "give ")});
  if (design.rows() <= design.cols()) {
    refuse(caller, message("there are ", design.rows(), " observed rows for ", design.cols(),
                           " coefficients; a fit needs more rows than coefficients"));
  }
}

SPATIALFIT_INLINE std::string GeostatInputs::describe_row(Index i) const {
  const Table& table = full_design.data();
  return table.cols() > 0 ? table.describe_row(observed[i]) : message("row ", observed[i]);
}

SPATIALFIT_INLINE Eigen::VectorXd GeostatInputs::spread(VectorView values) const {
  Eigen::VectorXd all = Eigen::VectorXd::Constant(full_design.rows(), nan);
  view(all).scatter(observed, values);
  return all;
}

SPATIALFIT_INLINE void GeostatInputs::refuse_singular(const CovarianceModel& model, Index row) const {
  const MatrixView points = rows->coordinates;
  Index twin = 0;
  while (twin < points.rows() && (twin == row || !same_row(points, twin, row))) ++twin;
  const std::string cause =
      twin < points.rows() ? " shares its site with " + describe_row(twin) : " is determined by the rows near it";
  const CovarianceParameters at = public_parameters(model);
  throw NumericalError(message(
      "Geostat: the ", options.covariance.name(), " covariance matrix is singular with a nugget of ", at.nugget,
      " and a range of ", at.range, ", as ", describe_row(row), cause, "; estimate the nugget, or give a larger one"));
}

}  // namespace spatialfit::detail
