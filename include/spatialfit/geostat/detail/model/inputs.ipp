#pragma once

#include <cmath>
#include <memory>
#include <numbers>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/covariance/detail/public_parameters.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/geostat/detail/model/inputs.hpp>

namespace spatialfit::detail {
namespace geostat_inputs {

inline constexpr std::string_view where = "Geostat";
/// A length within 1e-100 and 1e100 leaves room to square a distance over it.
inline constexpr double most_length_digits = 100.0;

[[noreturn]] inline void refuse(const std::string& reason) { throw InvalidArgument(message(where, ": ", reason)); }

/// `option` is "known" or "start".
inline void require_valid(const CovarianceValues& given, const std::string& option,
                          const CorrelationFunction& correlation) {
  if (given.partial_sill) check_non_negative(where, option + ".partial_sill", *given.partial_sill);
  if (given.nugget) check_non_negative(where, option + ".nugget", *given.nugget);
  if (given.range) check_positive(where, option + ".range", *given.range);
  if (given.shape) check_shape(where, correlation.family(), *given.shape);
  if (given.rotation) check_within(where, option + ".rotation", *given.rotation, {0.0, std::numbers::pi});
  if (given.axis_ratio) check_positive(where, option + ".axis_ratio", *given.axis_ratio);
  if (given.axis_ratio) check_within(where, option + ".axis_ratio", *given.axis_ratio, {0.0, 1.0});
}

/// The random term that the caller means, who may leave out the spaces and the "1 |" of an intercept.
inline const std::string& random_term_named(const std::string& name, const std::string& option,
                                            const std::vector<std::string>& terms) {
  const auto unspaced = [](std::string text) { return std::erase(text, ' '), text; };
  for (const std::string& term : terms) {
    if (unspaced(term) == unspaced(name.find('|') == std::string::npos ? "1|" + name : name)) return term;
  }
  refuse(message(option, ".random names ", quote(name), ", which is not a random term of the model; ",
                 terms.empty() ? "give the terms in the option random" : name_hint(name, terms)));
}

[[noreturn]] inline void refuse_known_and_started(std::string_view name) {
  refuse(message(name, " is both known and given a start; keep one of the two"));
}

/// Holds or starts the parameters for which values are given. Values that the model lacks are passed over, so that one
/// set of options can serve several correlation functions.
inline void set_values(CovarianceModel& model, const CovarianceValues& given, ParameterStatus status,
                       const std::vector<std::string>& terms) {
  const std::string option = status == ParameterStatus::Known ? "known" : "start";
  for (const NamedParameter& named : named_parameters) {
    const Index k = model.find(named.name);
    if (k != absent && given.*named.given) model.set(k, *(given.*named.given), status);
  }
  for (const auto& [name, value] : given.random) {
    const std::string& term = random_term_named(name, option, terms);
    check_non_negative(where, message(option, ".", term), value);
    if (status == ParameterStatus::Started && !model.is_free(model.find(term))) refuse_known_and_started(term);
    model.set(model.find(term), value, status);
  }
}

inline CovarianceModel make_model(const GeostatOptions& options, Index dimension,
                                  const std::vector<std::string>& terms) {
  require_valid(options.known, "known", options.covariance);
  require_valid(options.start, "start", options.covariance);
  for (const NamedParameter& named : named_parameters) {
    if (options.known.*named.given && options.start.*named.given) refuse_known_and_started(named.name);
  }
  const bool estimates_axes = options.anisotropy || options.start.rotation || options.start.axis_ratio;
  const bool has_axes = estimates_axes || options.known.rotation || options.known.axis_ratio;
  CovarianceModel model = make_covariance_model(options.covariance, dimension,
                                                {.random = std::vector<double>(terms.size())}, has_axes, terms);
  for (const Index k : model.free()) {
    if (model.parameter(k).is_axis() && !estimates_axes) model.set(k, model.theta()[k], ParameterStatus::Known);
  }
  set_values(model, options.known, ParameterStatus::Known, terms);
  set_values(model, options.start, ParameterStatus::Started, terms);
  return model;
}

inline void require_valid_in_space(const CovarianceModel& model, const Sites& sites) {
  const std::string_view sphere = sites.sphere() ? " (they lie on a sphere)" : "";
  for (const FieldTerm* field : model.fields()) {
    const CorrelationFunction& correlation = field->correlation();
    const Index dimension = field->metric().count();
    if (dimension > correlation.max_dimension()) {
      refuse(message("the ", correlation.name(), " covariance is valid up to dimension ", correlation.max_dimension(),
                     ", but the sites have dimension ", dimension, sphere, "; choose another function"));
    }
    if (dimension != 2 && (model.estimates_axes() || !field->metric().is_euclidean(model.theta()))) {
      refuse(message("anisotropy needs sites in a plane, but these have dimension ", dimension, sphere,
                     "; project or rescale the coordinates"));
    }
  }
}

/// The powered exponential is evaluated at h / range^(1 / shape). Below the shapes that are searched, that length
/// overflows for ordinary ranges.
inline void require_finite_length(const CorrelationFamily& family, const CovarianceValues& known) {
  if (family.range_meaning != RangeMeaning::Power || !known.shape || *known.shape >= family.shape->searched.lower)
    return;
  if (known.range && std::abs(std::log10(*known.range)) <= most_length_digits * *known.shape) return;
  refuse(message("with a shape of ", *known.shape, " the ", family.name, " covariance needs a known range for which ",
                 "range^(1 / shape) lies between 1e-100 and 1e100; give a shape of at least ",
                 family.shape->searched.lower));
}

/// The rows that have a response, after the checks that come before any use of the data.
inline std::vector<Index> observed_rows(const Design& design, const Sites& sites, const GeostatOptions& options) {
  check_same_rows(where, "the design", design.rows(), "sites", sites.size());
  check_positive(where, "search.tolerance", options.search.tolerance);
  check_at_least(where, "search.max_evaluations", options.search.max_evaluations, 1);
  if (!has_likelihood(options.method) && !trim(options.random).empty()) {
    refuse(message("random effects cannot be estimated by ", to_string(options.method), "; use REML or ML"));
  }
  std::vector<Index> rows = design.rows_with_response();
  if (rows.empty()) refuse(message("no row has a value of the response ", design.response_name()));
  return rows;
}

}  // namespace geostat_inputs

SPATIALFIT_INLINE GeostatInputs::GeostatInputs(const Design& given_design, Sites given_sites,
                                               GeostatOptions given_options)
    : options{std::move(given_options)},
      full_design{given_design},
      full_sites{std::move(given_sites)},
      observed{geostat_inputs::observed_rows(full_design, full_sites, options)},
      missing{full_design.rows_without_response()},
      design{missing.empty() ? full_design : full_design.select(observed)},
      sites{missing.empty() ? full_sites : full_sites.select(observed)},
      coder{geostat_inputs::where, design.data(), options.random, options.partition},
      rows{std::make_shared<const CovarianceRows>(
          coder.code(geostat_inputs::where, design.data(), sites.cartesian(geostat_inputs::where)))},
      covariance{geostat_inputs::make_model(options, rows->dimension(), coder.term_names())} {
  using namespace geostat_inputs;
  design.require_predictors(where, "fill it in, or remove the row or its response");
  if (design.rows() <= design.cols()) {
    refuse(message("there are ", design.rows(), " observed rows for ", design.cols(),
                   " coefficients; a fit needs more rows than coefficients"));
  }
  require_valid_in_space(covariance, sites);
  require_finite_length(options.covariance.family(), options.known);
}

SPATIALFIT_INLINE std::string GeostatInputs::describe_row(Index i) const {
  const Table& table = full_design.data();
  return table.cols() > 0 ? table.describe_row(observed[i]) : message("row ", observed[i]);
}

SPATIALFIT_INLINE void GeostatInputs::refuse_singular(const CovarianceModel& model, Index row) const {
  const MatrixView points = rows->coordinates;
  Index twin = 0;
  while (twin < points.rows() && (twin == row || !same_values(points.row(twin).copy(), points.row(row).copy()))) ++twin;
  const std::string cause =
      twin < points.rows() ? " shares its site with " + describe_row(twin) : " is determined by the rows near it";
  const CovarianceParameters at = public_parameters(model);
  throw NumericalError(message(
      "Geostat: the ", options.covariance.name(), " covariance matrix is singular with a nugget of ", at.nugget,
      " and a range of ", at.range, ", as ", describe_row(row), cause, "; estimate the nugget, or give a larger one"));
}

}  // namespace spatialfit::detail
