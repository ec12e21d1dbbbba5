/// This command is for counts, presences and proportions, on points or on areas.
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/latent/spatial_glm.hpp>
#include <spatialfit/report/diagnostic_plots.hpp>
#include <spatialfit/report/latent_plots.hpp>

#include "command.hpp"
#include "covariance_options.hpp"
#include "targets.hpp"

namespace cli {
namespace {

struct GlmArguments {
  sf::SpatialGlmOptions options;
  std::string family;
  std::string covariance = "exponential";
  bool conditional = true;
  TargetArguments targets;
  bool predict_missing = false;
  bool smooth = false;
  bool without_offset = false;
  std::optional<double> threshold;
  bool cross_validate = false;
  sf::CrossValidationOptions validation;
};

sf::SpatialGlmFit fit_glm(const GlmArguments& glm, const sf::Design& design, const Input& input,
                          const std::optional<sf::Weights>& weights, ProgressBar& bar) {
  sf::SpatialGlmOptions options = glm.options;
  options.family = sf::family_named(glm.family);
  options.covariance = sf::correlation_named(glm.covariance);
  options.progress = bar.callback();
  if (!weights) return sf::SpatialGlm{design, input.sites(), options}.fit();
  if (glm.conditional) return sf::SpatialGlm{design, sf::CarField{*weights}, options}.fit();
  return sf::SpatialGlm{design, sf::SarField{*weights}, options}.fit();
}

/// Maps a prediction for some rows of the input on all its shapes or sites. The other rows are grey.
sf::Plot map_of_rows(const Input& input, const std::vector<sf::Index>& rows, sf::GlmPrediction prediction,
                     std::optional<double> threshold) {
  for (Eigen::VectorXd* values : {&prediction.link.mean, &prediction.link.standard_error}) {
    Eigen::VectorXd all = Eigen::VectorXd::Constant(input.table().rows(), std::nan(""));
    for (sf::Index i = 0; i < values->size(); ++i) all[rows[i]] = (*values)[i];
    *values = all;
  }
  return input.features() ? sf::response_plot(*input.features(), prediction, threshold)
                          : sf::response_plot(input.sites(), prediction, threshold);
}

void run_glm(const Arguments& arguments, const GlmArguments& glm, Report& report) {
  const OutputArguments& output = arguments.output;
  Input input{arguments.data.path, arguments.data};
  const WeightsInput links{arguments.weights, input, glm.options.missing, report};
  std::optional<sf::Weights> weights;
  if (!links.sources().empty()) weights = links.weights({}, report).front();
  const sf::Design design{arguments.data.formula, input.table()};
  const bool at_new_rows = !glm.targets.path.empty();
  const bool predicts = at_new_rows || glm.predict_missing || glm.smooth;
  require(weights || input.has_sites(), "give --coords for a field on sites, or --weights for one on areas");
  require(!weights || !at_new_rows,
          "--predict needs sites; on areas, leave the response empty and use --predict-missing");
  require(predicts || !(glm.threshold || glm.without_offset),
          "--exceed and --no-offset need --predict, --predict-missing or --smooth");
  require(!glm.threshold || !std::isnan(sf::family_named(glm.family).link(*glm.threshold)),
          "--exceed is a value that the mean of this family cannot take");
  require(!glm.predict_missing || !design.rows_without_response().empty(),
          "--predict-missing: every row has a response");
  require(!predicts || output.plot.empty() || input.has_sites(),
          "--plot needs shapes or --coords to map the predictions");
  const std::optional<Targets> targets = read_targets(glm.targets, false, input, design);
  report.warn(input.warnings(), false);
  if (targets) report.warn(targets->source.warnings(), false);
  report.expect_rows(targets ? targets->source : input);

  ProgressBar bar;
  const sf::SpatialGlmFit fit = fit_glm(glm, design, input, weights, bar);
  report.fit(sf::summarise(fit));
  if (glm.cross_validate) {
    sf::CrossValidationOptions folds = glm.validation;
    folds.progress = bar.callback();
    const sf::GlmCrossValidation validation = fit.cross_validate(folds);
    report_cross_validation(validation, report);
    report.text() << "\nThe log score is " << validation.log_score() << ".\n";
    report.fact("log_score", validation.log_score());
  }
  if (!predicts) {
    if (!output.file.empty()) report.rows("diagnostics", joined(fit.design().data(), fit.diagnostics()), input);
    if (output.plot.empty()) return;
    const sf::Dataset map = input.with_shapes(fit.design().data());
    sf::write_svg(output.plot,
                  map.has_features() ? sf::diagnostic_plots(fit, map.features()) : sf::diagnostic_plots(fit));
    return;
  }

  const sf::GlmPredictionOptions options{.offset = !glm.without_offset};
  const std::vector<sf::Index>& rows = glm.smooth ? fit.observed_rows() : fit.missing_rows();
  const sf::GlmPrediction prediction = targets      ? fit.predict(targets->table, targets->sites, options)
                                       : glm.smooth ? fit.predict_observed(options)
                                                    : fit.predict_missing(options);
  sf::Table table = prediction.to_table();
  if (glm.threshold) table.add("exceedance", prediction.exceedance(*glm.threshold));
  report.rows("predictions", joined(targets ? targets->table : input.table().select(rows), table),
              targets ? targets->source : input);
  if (output.plot.empty()) return;
  sf::write_svg(output.plot, targets
                                 ? sf::response_plot(targets->sites, prediction, glm.threshold, {.marks = fit.sites()})
                                 : map_of_rows(input, rows, prediction, glm.threshold));
}

void add_glm_model_options(CLI::App& app, GlmArguments& glm) {
  sf::SpatialGlmOptions& options = glm.options;
  add_missing_option(app, options.missing);
  app.add_option("--family", glm.family, "poisson, nbinomial, binomial, beta, Gamma, inverse.gaussian or gaussian")
      ->type_name("NAME")
      ->required();
  app.add_option("--trials", options.trials, "The numbers of trials of a binomial response")->type_name("COLUMN");
  add_choice(app, "--field", glm.conditional, {{"car", true}, {"sar", false}}, "On --weights, with car as the default")
      ->needs(app.get_option("--weights"));
  app.add_option("--covariance", glm.covariance, "On sites: exponential (default), matern, spherical, ...")
      ->type_name("NAME");
  add_choice(app, "--method", options.method, {{"reml", sf::Estimation::Reml}, {"ml", sf::Estimation::Ml}},
             "Of estimation");
  app.add_flag("--anisotropy", options.anisotropy, "Estimate a rotation and an axis ratio");
  add_parameters(app, "--known", options.known, "Parameters to hold fixed, as nugget=0,dispersion=2");
  add_parameters(app, "--start", options.start, "Starting values");
  app.add_option("--random", options.random, "Random effects, as \"~ farm/plot + (depth | crew)\"");
  app.add_option("--partition", options.partition, "Rows that differ in this column are independent")
      ->type_name("COLUMN");
  add_axis_options(app, options.horizontal_anisotropy, options.time);
  const auto vecchia = [&options](sf::Index m) { options.approximation = sf::Vecchia{.neighbours = m}; };
  const auto exact = [&options] { options.approximation = sf::Exact{}; };
  CLI::Option* first =
      app.add_flag_callback("--exact", exact, "Exact even above " + std::to_string(sf::exact_limit) + " rows");
  app.add_option_function<sf::Index>("--vecchia", vecchia, "Approximate by this many neighbours")->excludes(first);
}

}  // namespace

void add_latent_commands(Commands& commands) {
  Arguments& shared = commands.arguments();
  const auto own = std::make_shared<GlmArguments>();
  CLI::App& model =
      commands.add("glm", "Point or areal data", "Spatial generalised linear model, for counts and proportions",
                   [own](const Arguments& arguments, Report& report) { run_glm(arguments, *own, report); });
  add_data_options(model, shared.data, true);
  add_weights_options(model, shared.weights, false);
  add_glm_model_options(model, *own);
  model.option_defaults()->group("Prediction");
  CLI::Option* predict = add_target_options(model, own->targets);
  CLI::Option* missing =
      model.add_flag("--predict-missing", own->predict_missing, "Predict the rows that have no response")
          ->excludes(predict);
  model.add_flag("--smooth", own->smooth, "Predict the rows that have a response, from all the data")
      ->excludes(predict)
      ->excludes(missing);
  model.add_flag("--no-offset", own->without_offset, "Leave the offset out of the predictions, as for relative risks");
  model.add_option("--exceed", own->threshold, "Add the probability that the mean is above this");
  CLI::Option* validate = model.add_flag("--cross-validate", own->cross_validate, "Predict each row from the others");
  CLI::Option* random =
      model.add_option("--folds", own->validation.folds, "In this many random folds, not one row at a time");
  random->needs(validate);
  const auto spatial = [own](sf::Index count) {
    own->validation.folds = count;
    own->validation.method = sf::FoldMethod::Spatial;
  };
  model.add_option_function<sf::Index>("--spatial-folds", spatial, "In this many compact blocks of sites")
      ->needs(validate)
      ->excludes(random)
      ->excludes(model.get_option("--weights"));
  add_output_options(model, shared.output, "the predictions, or else each row's diagnostics",
                     "maps of the predictions, or else diagnostics");
}

}  // namespace cli
