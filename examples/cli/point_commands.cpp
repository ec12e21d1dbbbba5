/// These commands are for point data.
#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>

#include <spatialfit/geostat/comparison.hpp>
#include <spatialfit/geostat/semivariogram.hpp>
#include <spatialfit/report/geostat_plots.hpp>
#include <spatialfit/report/geostat_text.hpp>

#include "command.hpp"
#include "covariance_options.hpp"
#include "kriging_options.hpp"
#include "targets.hpp"

namespace cli {
namespace {

struct GeostatArguments {
  sf::GeostatOptions options;
  std::vector<std::string> covariances{"exponential"};
  TargetArguments targets;
  KrigingArguments kriging;
  std::optional<double> direction;  ///< The semivariogram keeps the pairs within `angle` of this.
  double angle = sf::SemivariogramOptions{}.tolerance;
  bool predict_missing = false;
};

/// Covariances are compared in this many blocks, as sf::Ranking::SpatialFolds does, unless other folds are given.
constexpr sf::Index default_spatial_folds = 10;

/// Returns the cells of the grid, or else the targets of a file or the rows without a response.
std::optional<Targets> kriging_targets(const GeostatArguments& geostat, const Input& input, const sf::Design& design) {
  const GridArguments& grid = geostat.kriging.grid;
  if (grid.cells.empty())
    return read_targets(geostat.targets, geostat.predict_missing, input, design, sf::Missing::Exclude);
  const Input source = input.targets_at(grid_table(grid, input.sites()));
  static_cast<void>(design.encode(source.table()));  // It refuses absent columns and unknown levels.
  return Targets{source.table(), source.sites(), source};
}

/// Returns the fit of the one covariance function, or the best of several.
sf::GeostatFit fit_and_report(const GeostatArguments& geostat, const sf::Design& design, const sf::Sites& sites,
                              ProgressBar& bar, Report& report) {
  sf::GeostatOptions options = geostat.options;
  options.progress = bar.callback();
  std::vector<sf::CorrelationFunction> functions;
  for (const std::string& name : geostat.covariances) functions.push_back(sf::correlation_named(name));
  if (functions.size() == 1) {
    options.covariance = functions[0];
    sf::GeostatFit fit = sf::Geostat{design, sites, options}.fit();
    report.fit(sf::summarise(fit));
    return fit;
  }
  const KrigingArguments& kriging = geostat.kriging;
  sf::CrossValidationOptions folds = kriging.validation;
  if (!folds.folds)
    folds = {.folds = default_spatial_folds, .method = sf::FoldMethod::Spatial, .neighbourhood = folds.neighbourhood};
  folds.progress = options.progress;
  sf::GeostatComparison comparison =
      sf::compare_covariances(design, sites, functions, options, kriging.ranking.value_or(sf::Ranking::Aicc));
  if (!kriging.ranking) comparison = sf::GeostatComparison{comparison.fits(), folds};
  report.fit(sf::summarise(comparison.best()));
  report.text() << "\nThe functions compared, the best first:\n" << comparison;
  report.table("comparison", comparison.to_table());
  return comparison.best();
}

void run_geostat(const Arguments& arguments, const GeostatArguments& geostat, Report& report) {
  const OutputArguments& output = arguments.output;
  const Input input{arguments.data.path, arguments.data};
  const sf::Design design{arguments.data.formula, input.table()};
  const std::optional<Targets> targets = kriging_targets(geostat, input, design);
  report.warn(input.warnings(), false);
  if (targets && !geostat.predict_missing) report.warn(targets->source.warnings(), false);
  report.expect_rows(targets ? targets->source : input);
  static_cast<void>(prediction_table(geostat.kriging, design, {}));  // It refuses --data-scale without a logarithm.

  ProgressBar bar;
  const sf::GeostatFit fit = fit_and_report(geostat, design, input.sites(), bar, report);
  sf::KrigingOptions kriging = geostat.kriging.options;
  kriging.progress = bar.callback();
  sf::Table held_out;
  if (geostat.kriging.cross_validate) {
    sf::CrossValidationOptions folds = geostat.kriging.validation;
    folds.progress = bar.callback();
    const sf::CrossValidation validation = fit.cross_validate(folds);
    report_cross_validation(validation, report);
    held_out.add("fold", validation.to_table().column("fold"));
    held_out = joined(held_out, prediction_table(geostat.kriging, design, validation.prediction));
  }
  if (!targets) {
    if (!output.file.empty())
      report.rows("diagnostics", joined(joined(fit.design().data(), fit.diagnostics()), held_out), input);
    if (!output.plot.empty()) sf::write_svg(output.plot, sf::diagnostic_plots(fit));
    return;
  }
  const sf::Prediction prediction = fit.predict(targets->table, targets->sites, kriging);
  report.warn(prediction.warnings, false);
  report.rows("predictions", joined(targets->table, prediction_table(geostat.kriging, design, prediction)),
              targets->source);
  if (!output.plot.empty())
    sf::write_svg(output.plot, sf::kriging_plot(targets->sites, prediction, {.marks = fit.sites()}));
}

/// Returns the design without the response of each row that lacks a predictor, a coordinate or its partition.
sf::Design without_incomplete_rows(const sf::Design& design, const sf::Sites& sites, const std::string& partition) {
  Eigen::VectorXd y = design.response();
  for (const sf::Index row : design.incomplete_rows()) y[row] = std::nan("");
  for (const sf::Index row : sites.incomplete_rows()) y[row] = std::nan("");
  for (sf::Index row = 0; row < y.size() && !partition.empty(); ++row) {
    if (design.data().column(partition).is_missing(row)) y[row] = std::nan("");
  }
  return design.with_response(y);
}

void run_semivariogram(const Arguments& arguments, const GeostatArguments& geostat, Report& report) {
  const Input input{arguments.data.path, arguments.data};
  const sf::Sites sites = input.sites();
  const sf::GeostatOptions& options = geostat.options;
  sf::Design design{arguments.data.formula, input.table()};
  report.warn(design.warnings(), false);
  if (options.missing != sf::Missing::Fail) design = without_incomplete_rows(design, sites, options.partition);
  ProgressBar bar;
  const sf::Semivariogram semivariogram = sf::semivariogram(design, sites,
                                                            {.bins = options.semivariogram.bins,
                                                             .cutoff = options.semivariogram.cutoff,
                                                             .robust = options.semivariogram.robust,
                                                             .partition = options.partition,
                                                             .direction = geostat.direction,
                                                             .tolerance = geostat.angle,
                                                             .progress = bar.callback()});
  report.warn(input.warnings(), false);
  report.warn(sites.warnings(), false);
  report.text() << semivariogram;
  report.fact("cutoff", semivariogram.cutoff);
  report.table("semivariogram", semivariogram.to_table());
  if (!arguments.output.file.empty()) report.rows("semivariogram", semivariogram.to_table());
  if (!arguments.output.plot.empty()) sf::write_svg(arguments.output.plot, sf::semivariogram_plot(semivariogram));
}

void add_semivariogram_options(CLI::App& app, sf::GeostatOptions& options) {
  app.add_option("--partition", options.partition, "Rows that differ in this column are independent")
      ->type_name("COLUMN");
  app.option_defaults()->group("Semivariogram");
  app.add_option("--bins", options.semivariogram.bins, "The number of distance classes")->capture_default_str();
  app.add_option("--cutoff", options.semivariogram.cutoff, "The largest distance");
  app.add_flag("--robust", options.semivariogram.robust, "Cressie and Hawkins' estimator");
}

void add_covariance_options(CLI::App& app, GeostatArguments& geostat) {
  sf::GeostatOptions& options = geostat.options;
  app.option_defaults()->group("Model");
  app.add_option("--covariance", geostat.covariances,
                 "exponential (default), matern, gaussian+exponential, ...; of several, the best")
      ->delimiter(',')
      ->type_name("NAMES");
  add_choice(app, "--method", options.method,
             {{"reml", sf::Estimation::Reml},
              {"ml", sf::Estimation::Ml},
              {"sv-wls", sf::Estimation::SemivariogramWls},
              {"sv-cl", sf::Estimation::CompositeLikelihood}},
             "Of estimation");
  app.add_flag("--anisotropy", options.anisotropy,
               "Estimate a rotation and an axis ratio, or of three coordinates a vertical range");
  add_richer_covariance_options(app, options);
  add_parameters(app, "--known", options.known,
                 "Parameters to hold fixed, as nugget=0,shape=1.5,range_2=30; rotation is in radians");
  add_parameters(app, "--start", options.start, "Starting values");
  app.add_option("--random", options.random, "Random effects, as \"~ farm/plot + (depth | crew)\"");
  const auto vecchia = [&options](sf::Index m) { options.approximation = sf::Vecchia{.neighbours = m}; };
  const auto blocks = [&options](sf::Index size) { options.approximation = sf::LocalBlocks{.size = size}; };
  const auto exact = [&options] { options.approximation = sf::Exact{}; };
  CLI::Option* first =
      app.add_flag_callback("--exact", exact, "Exact even above " + std::to_string(sf::exact_limit) + " rows");
  CLI::Option* second =
      app.add_option_function<sf::Index>("--vecchia", vecchia, "Approximate by this many neighbours")->excludes(first);
  app.add_option_function<sf::Index>("--blocks", blocks, "Approximate by local blocks of this size")
      ->excludes(first)
      ->excludes(second);
  add_semivariogram_options(app, options);
}

}  // namespace

void add_point_commands(Commands& commands) {
  Arguments& shared = commands.arguments();
  const auto own = std::make_shared<GeostatArguments>();
  GeostatArguments& geostat = *own;
  CLI::App& model =
      commands.add("geostat", "Point data", "Spatial linear model, with kriging",
                   [own](const Arguments& arguments, Report& report) { run_geostat(arguments, *own, report); });
  add_data_options(model, shared.data, true);
  add_covariance_options(model, geostat);
  model.option_defaults()->group("Prediction");
  CLI::Option* predict = add_target_options(model, geostat.targets);
  CLI::Option* missing =
      model.add_flag("--predict-missing", geostat.predict_missing, "Krige the rows that have no response")
          ->excludes(predict);
  add_kriging_options(model, geostat.kriging, {predict, missing});
  add_output_options(model, shared.output,
                     "the predictions, or else each row's diagnostics and any held-out prediction",
                     "the kriged map, or else diagnostics");

  CLI::App& variogram =
      commands.add("semivariogram", "Point data", "Empirical semivariogram of the residuals",
                   [own](const Arguments& arguments, Report& report) { run_semivariogram(arguments, *own, report); });
  add_data_options(variogram, shared.data, true);
  add_missing_option(variogram, geostat.options.missing);
  variogram.option_defaults()->group("Semivariogram");
  add_semivariogram_options(variogram, geostat.options);
  CLI::Option* direction =
      variogram
          .add_option("--direction", geostat.direction,
                      "Keep the pairs along this line, in radians anticlockwise from the x axis")
          ->check(CLI::Validator{[](const std::string& text) {
                                   const bool radians =
                                       std::abs(sf::to_number(text).value_or(0.0)) <= 2.0 * std::numbers::pi;
                                   return std::string{radians ? "" : "give radians, anticlockwise from the x axis"};
                                 },
                                 ""});
  variogram.add_option("--tolerance", geostat.angle, "To within this many radians; the default is pi / 8")
      ->needs(direction);
  add_output_options(variogram, shared.output, "the table", "it");
}

}  // namespace cli
