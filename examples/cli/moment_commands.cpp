/// These commands fit areal models by instruments and moments.
#include <memory>

#include <spatialfit/report/diagnostic_plots.hpp>

#include "moment_commands.hpp"

namespace cli {
namespace {

struct MomentArguments {
  ArealArguments areal;
  bool lag = false;     ///< It is for gmm, which has no lag by default.
  bool no_lag = false;  ///< It is for two-stage, which has one.
  std::string endogenous;
  std::string instruments;
  sf::Index instrument_lags = sf::TwoStageOptions{}.instrument_lags;
  bool unlagged_instruments = false;
  sf::Variances variances = sf::Variances::Any;
};

template <class Options>
Options equation_options(bool lag, const MomentArguments& own, const ArealInput& data) {
  require(data.options.precision_weights.size() + data.options.variance_weights.size() == 0,
          "two-stage and gmm take no --precision or --variance");
  return {.lag = lag,
          .endogenous = own.endogenous,
          .instruments = own.instruments,
          .durbin = data.options.durbin,
          .instrument_lags = own.instrument_lags,
          .lag_instruments = !own.unlagged_instruments,
          .missing = data.options.missing};
}

sf::MomentFit fit_two_stage(const MomentArguments& own, const ArealInput& data) {
  auto options = equation_options<sf::TwoStageOptions>(!own.no_lag, own, data);
  options.inference = data.options.inference;
  if (data.weights) return sf::TwoStage{data.design, *data.weights, options}.fit();
  require(!own.endogenous.empty(), "two-stage needs --weights for a spatial lag, or --endogenous");
  return sf::TwoStage{data.design, options}.fit();
}

sf::MomentFit fit_gmm(const MomentArguments& own, const ArealInput& data) {
  auto options = equation_options<sf::GmmOptions>(own.lag, own, data);
  options.variances = own.variances;
  if (data.matrices.size() > 1) {
    require((own.lag || options.durbin.any()) && data.matrices.size() == 2,
            "gmm takes a second --weights, for the errors, only with --lag or --durbin");
    return sf::Gmm{data.design, data.matrices[0], data.matrices[1], options}.fit();
  }
  return sf::Gmm{data.design, data.weights.value(), options}.fit();
}

void run_moments(const Arguments& arguments, const MomentArguments& own, Report& report) {
  const ArealInput data{arguments, own.areal, report};
  report.expect_rows(data.input);
  const sf::MomentFit fit = arguments.command == "gmm" ? fit_gmm(own, data) : fit_two_stage(own, data);
  report.fit(sf::summarise(fit));
  if (!fit.first_stage().names.empty()) report.table("first_stage", fit.first_stage().to_table());
  const bool lagged = !fit.spatial_names().empty() && fit.spatial_names()[0] == "rho";
  report_impacts(fit, lagged || data.options.durbin.any(), own.areal.marginal, report);
  if (!arguments.output.file.empty()) report.rows("fitted", fitted_rows(data, fit), data.input);
  if (arguments.output.plot.empty()) return;
  const sf::Dataset map = data.input.located();
  sf::write_svg(arguments.output.plot, map.has_features()
                                           ? sf::diagnostic_plots(fit, map.features(), fit.omitted_rows())
                                           : sf::diagnostic_plots(fit));
}

}  // namespace

std::optional<sf::MomentFit> fit_by_moments(const std::string& model, const ArealInput& data) {
  MomentArguments defaults;
  defaults.lag = model == "gmm-sac";
  require(data.options.absorb.empty() || !(model == "two-stage" || model.starts_with("gmm")),
          "--absorb is not for " + model + "; put the factor in the formula");
  if (model == "two-stage") return fit_two_stage(defaults, data);
  if (model == "gmm" || model == "gmm-sac") return fit_gmm(defaults, data);
  return std::nullopt;
}

void add_moment_commands(Commands& commands) {
  Arguments& shared = commands.arguments();
  const auto own = std::make_shared<MomentArguments>();
  for (const bool gmm : {false, true}) {
    CLI::App& command = commands.add(
        gmm ? "gmm" : "two-stage", "Areal data",
        gmm ? "Error or SAC model by moments, for any variances" : "Lag model or endogenous regressors, by instruments",
        [own](const Arguments& arguments, Report& report) { run_moments(arguments, *own, report); });
    add_data_options(command, shared.data, true);
    add_weights_options(command, shared.weights, gmm, gmm);
    add_regressor_options(command, own->areal);
    if (gmm) {
      command.add_flag("--lag", own->lag, "Add the lag of the response, which gives the SAC model");
      add_choice(command, "--variances", own->variances, {{"any", sf::Variances::Any}, {"equal", sf::Variances::Equal}},
                 "The variances of the noise");
    } else {
      command.add_flag("--no-lag", own->no_lag, "Leave out the lag of the response");
      add_inference_options(command, own->areal.inference);
    }
    command.add_option("--endogenous", own->endogenous, "Further regressors that are correlated with the errors")
        ->type_name("TERMS");
    command.add_option("--instruments", own->instruments, "Their instruments, as in 'cost + log(tax)'")
        ->type_name("TERMS");
    command.add_option("--instrument-lags", own->instrument_lags,
                       "The highest power of W in an instrument; default: 2");
    command.add_flag("--unlagged-instruments", own->unlagged_instruments, "Lag the regressors, but not --instruments");
    command.add_flag("--marginal", own->areal.marginal, "Give each variable's average marginal effects, as for log(x)");
    add_output_options(command, shared.output, "fitted values and residuals", "diagnostics");
  }
}

}  // namespace cli
