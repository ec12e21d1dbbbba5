/// All of a spatial generalised linear model that does not depend on the response, and is therefore shared by its
/// refits.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <spatialfit/areal/detail/data/sample.hpp>
#include <spatialfit/covariance/detail/public_parameters.hpp>
#include <spatialfit/geostat/detail/model/prepared_model.hpp>
#include <spatialfit/latent/detail/fields/areal.hpp>
#include <spatialfit/latent/detail/fields/dense.hpp>
#include <spatialfit/latent/detail/fields/vecchia.hpp>
#include <spatialfit/latent/detail/laplace/observations.hpp>
#include <spatialfit/latent/detail/model/parameters.hpp>
#include <spatialfit/weights/spectrum.hpp>

namespace spatialfit::detail {
namespace latent_model {

inline constexpr std::string_view where = "SpatialGlm";
/// Above the exact limit each site gets this many neighbours. The cost of the factorisation grows quickly with them.
inline constexpr Index default_neighbours = 15;
/// Up to this many rows, the search is cheap enough to look for its starts on the Laplace likelihood itself.
inline constexpr Index most_rows_without_pilot = 400;
/// The pilots condition each row on this many others.
inline constexpr Index pilot_neighbours = 15;
/// The odds of rho are searched up to these. The precision of a SAR loses digits with the square of the odds.
inline constexpr double greatest_car_odds = 1e8;
inline constexpr double greatest_sar_odds = 1e5;
/// Where no eigenvalue bounds rho, it is searched up to this many times the inverse of the norm of W.
inline constexpr double unbounded_rho = 10.0;

[[noreturn]] inline void refuse(const std::string& reason) { throw InvalidArgument(message(where, ": ", reason)); }

/// Returns the rows that have a response, after the checks of the options that every field shares.
inline std::vector<Index> observed_rows(const Design& design, const SpatialGlmOptions& options) {
  if (!has_likelihood(options.method)) refuse(message("it fits by REML or ML, and not by ", to_string(options.method)));
  if (std::holds_alternative<LocalBlocks>(options.approximation))
    refuse("local blocks serve Gaussian fits by Geostat alone; choose Exact or Vecchia");
  check_positive(where, "search.tolerance", options.search.tolerance);
  check_at_least(where, "search.max_evaluations", options.search.max_evaluations, 1);
  std::vector<Index> rows = design.rows_with_response();
  if (rows.empty()) refuse(message("no row has a value of the response ", design.response_name()));
  return rows;
}

/// The options of the Gaussian model that has the same covariance. Its solvers serve as the pilots of the search.
inline GeostatOptions gaussian_options(const SpatialGlmOptions& options, Index rows) {
  return {.covariance = options.covariance,
          .method = options.method,
          .known = options.known,
          .start = options.start,
          .anisotropy = options.anisotropy,
          .random = options.random,
          .partition = options.partition,
          .approximation = rows > most_rows_without_pilot ? Approximation{Vecchia{pilot_neighbours}} : Exact{},
          .search = options.search,
          .progress = options.progress,
          .time = options.time,
          .horizontal_anisotropy = options.horizontal_anisotropy};
}

/// Returns the design without the response of each row that options.missing sets aside. `sites` is null on areas.
inline Design without_incomplete_rows(const Design& design, const Sites* sites, const SpatialGlmOptions& options) {
  if (options.missing == Missing::Fail) return design;
  Eigen::VectorXd y = design.response();
  for (const Index row : design.incomplete_rows()) y[row] = nan;
  const Eigen::VectorXd& trials = options.trials.empty() ? options.trial_counts : design.data().numbers(options.trials);
  for (Index row = 0; row < std::min(trials.size(), y.size()); ++row) {
    if (std::isnan(trials[row])) y[row] = nan;
  }
  if (sites == nullptr) return design.with_response(y);
  check_same_rows(where, "the design", design.rows(), "sites", sites->size());
  GeostatOptions omitting = gaussian_options(options, design.rows());
  omitting.missing = Missing::Omit;
  const GeostatInputs inputs{design.with_response(y), *sites, omitting, where};
  for (const Index row : inputs.omitted) y[row] = nan;
  return design.with_response(y);
}

/// Holds or starts the parameter of this name, if the model has it. A value must lie in the open interval `allowed`, or
/// be a variance of 0.
inline void set_value(CovarianceModel& model, std::string_view name, std::optional<double> CovarianceValues::*member,
                      const SpatialGlmOptions& options, Interval allowed, bool allows_zero = false) {
  const Index k = model.find(name);
  const std::optional<double>& known = options.known.*member;
  const std::optional<double>& given = known ? known : options.start.*member;
  if (k == absent || !given) return;
  if (known && options.start.*member) refuse(message(name, " is both known and given a start; keep one of the two"));
  if (!allowed.strictly_contains(*given) && !(allows_zero && *given == 0.0)) {
    refuse(message(known ? "known." : "start.", name, " is ", *given, "; it must lie between ", allowed.lower, " and ",
                   allowed.upper));
  }
  model.set(k, *given, known ? ParameterStatus::Known : ParameterStatus::Started);
}

inline Interval rho_interval(const Weights& w) {
  const double norm = view(multiply_absolute(w.matrix(), VectorView{Eigen::VectorXd::Ones(w.size())})).largest();
  const Interval feasible = feasible_interval(w);
  return {std::isfinite(feasible.lower) ? feasible.lower : -unbounded_rho / norm,
          std::isfinite(feasible.upper) ? feasible.upper : unbounded_rho / norm};
}

/// The terms of this model only tell the search which parameters are variances. AutoregressiveField gives their
/// meaning.
inline LatentParameters areal_parameters(const Weights& w, bool conditional, const SpatialGlmOptions& options) {
  const Interval feasible = rho_interval(w);
  const double odds = conditional ? greatest_car_odds : greatest_sar_odds;
  CovarianceModel model{1};
  const Index rho = model.add_parameter("rho", Transform::Log, 0.0, {1.0 / odds, odds});
  model.add_noise("partial_sill", 0.0);
  model.add_noise("nugget", 0.0);
  if (!w.islands().empty()) model.add_noise("island", 0.0);
  set_value(model, "rho", &CovarianceValues::rho, options, feasible);
  set_value(model, "partial_sill", &CovarianceValues::partial_sill, options, {0.0, infinity}, true);
  set_value(model, "nugget", &CovarianceValues::nugget, options, {0.0, infinity}, true);
  set_value(model, "island", &CovarianceValues::island, options, {0.0, infinity}, true);
  std::vector<Index> reported = model.variances(TermKind::Noise);
  reported.insert(reported.begin() + 2, rho);
  return {.field = model, .reported = std::move(reported), .rho = rho, .feasible = feasible};
}

}  // namespace latent_model

struct LatentModel {
  /// Either `sites` or `units` is given. Throws on anything that is wrong with the data or the options.
  LatentModel(const Design& given_design, const Sites* sites, const ArealField* units, SpatialGlmOptions given_options)
      : options{std::move(given_options)},
        full_design{latent_model::without_incomplete_rows(given_design, sites, options)},
        observed{latent_model::observed_rows(full_design, options)},
        missing{full_design.rows_without_response()},
        design{missing.empty() ? full_design : full_design.select(observed)} {
    using namespace latent_model;
    require_complete(design, where,
                     Message{"fill it in, remove the response of the row, or ",
                             mention("set the option missing to Missing::Omit", "missing", "Omit", "give ")});
    if (design.rows() <= design.cols()) {
      refuse(message("there are ", design.rows(), " observed rows for ", design.cols(),
                     " coefficients; a fit needs more rows than coefficients"));
    }
    columns = ColumnSpace{design.matrix()};
    columns.require_full_rank(where, design.names());
    read_trials();
    if (sites != nullptr) lay_on_sites(*sites);
    if (units != nullptr) lay_on_units(*units);
    for (const std::string& doubt : given_design.warnings()) warnings.push_back(doubt);
    if (!options.family.has_dispersion()) return;
    parameters.dispersion = parameters.all.theta().size();
    parameters.all.add_noise("dispersion", 1.0);
    parameters.reported.push_back(parameters.dispersion);
    set_value(parameters.all, "dispersion", &CovarianceValues::dispersion, options, {0.0, infinity});
    Eigen::VectorXd weights = Eigen::VectorXd::Ones(parameters.dispersion + 1);
    view(weights).head(parameters.dispersion).assign(scales.weights);
    scales.weights = std::move(weights);
  }

  [[nodiscard]] bool restricted() const { return options.method == Estimation::Reml; }

  [[nodiscard]] std::string covariance_name() const {
    return !areas ? options.covariance.name() : areas->conditional() ? "car" : "sar";
  }

  /// Names an observed row for a message.
  [[nodiscard]] std::string describe_row(Index i) const {
    const Table& table = full_design.data();
    return table.cols() > 0 ? table.describe_row(observed[i]) : message("row ", observed[i]);
  }

  /// The result refers to `y`, which has a value for each observed row.
  [[nodiscard]] Observations observations(VectorView y, double dispersion) const {
    return {&options.family, y, trials, design.offset(), columns.basis(), dispersion};
  }

  SpatialGlmOptions options;
  Design full_design;  ///< It includes the rows without a response.
  std::vector<Index> observed;
  std::vector<Index> missing;
  Design design;  ///< This and the next two cover the observed rows alone.
  ColumnSpace columns;
  Eigen::VectorXd trials;

  std::shared_ptr<const PreparedModel> gaussian;  ///< On sites, it is the Gaussian model of the same covariance.
  std::optional<ArealField> areas;
  LatentParameters parameters{CovarianceModel{1}};
  DataScales scales;
  std::unique_ptr<const LatentField> field;
  Approximation approximation = Exact{};
  std::string computation;  ///< It says in plain words how the field is treated.
  std::vector<std::string> warnings;

 private:
  void read_trials() {
    using namespace latent_model;
    const bool by_column = !options.trials.empty();
    const bool by_vector = options.trial_counts.size() > 0;
    trials = Eigen::VectorXd::Ones(design.rows());
    if (!by_column && !by_vector) return;
    if (!options.family.has_trials()) refuse(message("the ", options.family.name(), " family has no trials"));
    if (by_column && by_vector) refuse("both trials and trial_counts are given; keep one of the two");
    const Eigen::VectorXd& given = by_column ? full_design.data().numbers(options.trials) : options.trial_counts;
    check_same_rows(where, "trial_counts", given.size(), "the design", full_design.rows());
    trials = view(given).gather(observed);
    for (Index i = 0; i < trials.size(); ++i) {
      if (trials[i] >= 1.0 && std::isfinite(trials[i]) && trials[i] == std::floor(trials[i])) continue;
      refuse(message("the number of trials ", options.trials, by_column ? " " : "", "of the ", options.family.name(),
                     " response ", design.response_name(), " is ",
                     std::isnan(trials[i]) ? "missing" : message(trials[i]), " in ", describe_row(i),
                     "; it must be a whole number from 1 up"));
    }
  }

  void lay_on_sites(const Sites& sites) {
    using namespace latent_model;
    check_same_rows(where, "the design", full_design.rows(), "sites", sites.size());
    gaussian = prepare_model(full_design, sites, gaussian_options(options, design.rows()), where);
    const GeostatInputs& inputs = gaussian->inputs;
    const CovarianceModel& model = inputs.covariance;
    parameters = {.field = model, .reported = reported_order(model)};
    scales = gaussian->scales;
    warnings = inputs.sites.warnings();

    const auto* asked = std::get_if<Vecchia>(&options.approximation);
    const bool automatic = std::holds_alternative<Automatic>(options.approximation) && design.rows() > exact_limit;
    if (model.terms().size() == 1) {
      field = std::unique_ptr<const LatentField>{new IndependentField};
      computation = "exact, on independent rows";
    } else if (model.fields().empty() && design.rows() > most_rows_without_pilot) {
      field = std::unique_ptr<const LatentField>{new VecchiaField{inputs.rows, model, {}, options.progress}};
      computation = "exact, on a sparse factorisation";
    } else if (model.fields().empty() || (asked == nullptr && !automatic)) {
      field = std::unique_ptr<const LatentField>{new DenseField{inputs.rows}};
      computation = "exact, on a dense factorisation";
    } else {
      Vecchia used = asked != nullptr ? *asked : Vecchia{default_neighbours};
      const auto* const sparse = new VecchiaField{inputs.rows, model.before_fit(), used, options.progress};
      field.reset(sparse);
      used.neighbours = sparse->neighbours();
      approximation = used;
      computation = message("Vecchia's approximation of the field, with each site given its ", used.neighbours,
                            " nearest earlier sites in max-min order",
                            automatic ? message("; chosen as there are more than ", exact_limit, " rows") : "");
    }
  }

  void lay_on_units(const ArealField& units) {
    using namespace latent_model;
    if (options.covariance.named() != Covariance::Exponential || options.anisotropy || !options.random.empty() ||
        !options.partition.empty() || options.time || options.horizontal_anisotropy ||
        std::holds_alternative<Vecchia>(options.approximation)) {
      refuse(
          "a CAR or SAR field takes no covariance function, anisotropy, time, random effects, partition or "
          "approximation");
    }
    require_every_unit(where, units.weights());
    const Weights w = matched_weights(where, full_design, units.weights(), options.missing, &warnings);
    require_links(where, {w});
    const auto* const sparse = new AutoregressiveField{w, units.conditional(), observed};
    field.reset(sparse);
    areas = units;
    parameters = areal_parameters(w, units.conditional(), options);
    scales = {.rows = design.rows(), .weights = Eigen::VectorXd::Ones(parameters.field.theta().size())};
    scales.weights[parameters.field.find("partial_sill")] = sparse->sill_weight();
    warnings = areal::weight_warnings({w}, warnings);
    computation = "exact, on a sparse factorisation";
  }
};

using SharedLatentModel = std::shared_ptr<const LatentModel>;

[[nodiscard]] inline SharedLatentModel make_latent_model(const Design& design, const Sites* sites,
                                                         const ArealField* units, SpatialGlmOptions options) {
  return std::make_shared<const LatentModel>(design, sites, units, std::move(options));
}

}  // namespace spatialfit::detail
