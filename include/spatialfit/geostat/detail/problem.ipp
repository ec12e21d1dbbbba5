#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/geostat/detail/problem.hpp>

namespace spatialfit::detail {

namespace problem {

inline constexpr std::string_view where = "Geostat";

template <MessagePart... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  throw InvalidArgument(message(where, ": ", parts...));
}

inline void check_value(const CorrelationFunction& correlation, Parameter parameter, const std::string& name,
                        double value) {
  if (is_variance(parameter)) check_non_negative(where, name, value);
  if (parameter == Parameter::Range || parameter == Parameter::AxisRatio) check_positive(where, name, value);
  if (parameter == Parameter::AxisRatio) check_within(where, name, value, {0.0, 1.0});
  if (parameter == Parameter::Rotation) check_within(where, name, value, {0.0, std::numbers::pi});
  if (parameter == Parameter::Shape) check_shape(where, correlation.family(), value);
}

/// The values in `given`, by the number of their parameter. `field` is "known" or "start".
inline std::vector<std::optional<double>> by_parameter(const CovarianceValues& given, std::string_view field,
                                                       const std::vector<std::string>& terms) {
  std::vector<std::optional<double>> values(parameter_names.size() + terms.size());
  for (Index k = 0; k < std::ssize(parameter_names); ++k) values[k] = named_field(given, static_cast<Parameter>(k));
  const auto unspaced = [](std::string text) { return std::erase(text, ' '), text; };
  for (const auto& entry : given.random) {
    const std::string name = unspaced(entry.first.find('|') == std::string::npos ? "1|" + entry.first : entry.first);
    const auto term = std::find_if(terms.begin(), terms.end(), [&](const auto& t) { return unspaced(t) == name; });
    if (term == terms.end()) {
      refuse(field, ".random names ", quote(entry.first), ", which is not a random term of the model; ",
             terms.empty() ? "give the terms in the option random" : name_hint(entry.first, terms));
    }
    values[static_cast<Index>(random_parameter(term - terms.begin()))] = entry.second;
  }
  return values;
}

inline ParameterLayout make_layout(const GeostatOptions& options, std::vector<std::string> terms) {
  const auto known = by_parameter(options.known, "known", terms);
  const auto start = by_parameter(options.start, "start", terms);
  const CorrelationFunction& correlation = options.covariance;
  const bool estimates_axes = options.anisotropy || options.start.rotation || options.start.axis_ratio;
  const bool has_axes = estimates_axes || options.known.rotation || options.known.axis_ratio;

  ParameterLayout layout{.values = {.random = std::vector<double>(terms.size())}};
  layout.random_names = std::move(terms);
  for (Index k = 0; k < std::ssize(known); ++k) {
    const auto parameter = static_cast<Parameter>(k);
    const bool is_axis = parameter == Parameter::Rotation || parameter == Parameter::AxisRatio;
    const bool is_spatial = parameter != Parameter::Nugget && parameter < Parameter::FirstRandom;
    const std::string name = layout.name(parameter);
    if (known[k]) check_value(correlation, parameter, "known." + name, *known[k]);
    if (start[k]) check_value(correlation, parameter, "start." + name, *start[k]);
    if (known[k] && start[k]) refuse(name, " is both known and given a start; keep one of the two");
    // Values that a function lacks are passed over, so that one set of options can serve several functions.
    if ((is_spatial && !correlation.is_spatial()) || (is_axis && !has_axes)) continue;
    if (parameter == Parameter::Shape && !correlation.has_shape()) continue;

    layout.present.push_back(parameter);
    if (known[k] || start[k]) value_of(layout.values, parameter) = known[k] ? *known[k] : *start[k];
    if (!known[k] && (!is_axis || estimates_axes)) layout.free.push_back(parameter);
    if (start[k]) layout.started.push_back(parameter);
  }
  return layout;
}

inline void check_space(const GeostatProblem& problem) {
  const CorrelationFunction& correlation = problem.options.covariance;
  const Index dimension = problem.sites.dimension();
  const std::string_view sphere = problem.sites.sphere() ? " (they lie on a sphere)" : "";
  if (dimension > correlation.max_dimension()) {
    refuse("the ", correlation.name(), " covariance is valid up to dimension ", correlation.max_dimension(),
           ", but the sites have dimension ", dimension, sphere, "; choose another function");
  }
  const ParameterLayout& layout = problem.layout;
  const bool stretched = layout.estimates_axes() || layout.values.axis_ratio != 1.0;
  if (stretched && dimension != 2) {
    refuse("anisotropy needs sites in a plane, but these have dimension ", dimension, sphere,
           "; project or rescale the coordinates");
  }
}

/// The powered exponential is evaluated at h / range^(1 / shape). Below the shapes that are searched, that length
/// overflows for ordinary ranges.
inline void check_length(const GeostatProblem& problem) {
  const CorrelationFamily& family = problem.options.covariance.family();
  const CovarianceValues& known = problem.options.known;
  if (family.range_meaning != RangeMeaning::Power || !known.shape) return;
  if (*known.shape >= family.shape->searched.lower) return;
  if (known.range && std::abs(std::log10(*known.range)) <= 100.0 * *known.shape) return;
  refuse("with a shape of ", *known.shape, " the ", family.name, " covariance needs a known range for which ",
         "range^(1 / shape) lies between 1e-100 and 1e100; give a shape of at least ", family.shape->searched.lower);
}

/// The rows that have a response, after the checks that come before any use of the data.
inline std::vector<Index> observed_rows(const Design& design, const Sites& sites, const GeostatOptions& options) {
  check_same_rows(where, "the design", design.rows(), "sites", sites.size());
  check_positive(where, "search.tolerance", options.search.tolerance);
  check_at_least(where, "search.max_evaluations", options.search.max_evaluations, 1);
  if (!has_likelihood(options.method) && !trim(options.random).empty()) {
    refuse("random effects cannot be estimated by ", to_string(options.method), "; use REML or ML");
  }
  std::vector<Index> rows = design.rows_with_response();
  if (rows.empty()) refuse("no row has a value of the response ", design.response_name());
  return rows;
}

}  // namespace problem

SPATIALFIT_INLINE bool ParameterLayout::is_free(Parameter parameter) const {
  return std::find(free.begin(), free.end(), parameter) != free.end();
}

SPATIALFIT_INLINE std::vector<Parameter> ParameterLayout::free_variances() const {
  std::vector<Parameter> variances = free;
  std::erase_if(variances, [](Parameter parameter) { return !is_variance(parameter); });
  return variances;
}

SPATIALFIT_INLINE std::string ParameterLayout::name(Parameter parameter) const {
  if (random_term(parameter) >= 0) return random_names[random_term(parameter)];
  return std::string{parameter_names[static_cast<Index>(parameter)]};
}

SPATIALFIT_INLINE CovarianceParameters ParameterLayout::known_metric() const {
  return estimates_axes() ? CovarianceParameters{} : values;
}

SPATIALFIT_INLINE GeostatProblem::GeostatProblem(const Design& given_design, Sites given_sites,
                                                 GeostatOptions given_options)
    : options{std::move(given_options)},
      full_design{given_design},
      full_sites{std::move(given_sites)},
      observed{problem::observed_rows(full_design, full_sites, options)},
      missing{full_design.rows_without_response()},
      design{missing.empty() ? full_design : full_design.select(observed)},
      sites{missing.empty() ? full_sites : full_sites.select(observed)},
      coder{problem::where, design.data(), options.random, options.partition},
      rows{coder.code(problem::where, design.data(), sites.cartesian(problem::where))},
      layout{problem::make_layout(options, coder.term_names())} {
  design.require_predictors(problem::where, "fill it in, or remove the row or its response");
  if (design.rows() <= design.cols()) {
    problem::refuse("there are ", design.rows(), " observed rows for ", design.cols(),
                    " coefficients; a fit needs more rows than coefficients");
  }
  problem::check_space(*this);
  problem::check_length(*this);
}

SPATIALFIT_INLINE Eigen::MatrixXd GeostatProblem::known_isotropic_coordinates() const {
  const CovarianceParameters metric = layout.known_metric();
  return isotropic_coordinates(rows.coordinates, metric.rotation, metric.axis_ratio);
}

SPATIALFIT_INLINE std::string GeostatProblem::describe_row(Index i) const {
  const Table& table = full_design.data();
  return table.cols() > 0 ? table.describe_row(observed[i]) : message("row ", observed[i]);
}

}  // namespace spatialfit::detail
