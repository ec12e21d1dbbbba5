/// These commands fit the areal models, one at a time or side by side.
#include <initializer_list>
#include <limits>
#include <memory>

#include <spatialfit/areal/models.hpp>
#include <spatialfit/report/areal_plots.hpp>
#include <spatialfit/report/areal_text.hpp>
#include <spatialfit/report/side_by_side.hpp>

#include "areal_input.hpp"
#include "areal_results.hpp"
#include "moment_commands.hpp"

namespace cli {
namespace {

struct ModelArguments {
  ArealArguments areal;
  ResultArguments results;
  std::vector<std::string> models{"ols", "lag", "error"};
};

/// `make` builds a model from the weights or a Jacobian, and options.
template <std::invocable<sf::Weights, sf::ArealOptions> Make>
sf::ArealFit fit_by_method(const ArealInput& data, const Make& make) {
  ProgressBar bar;
  sf::ArealOptions options = data.options;
  options.search.callback = bar.search_callback();
  const sf::Weights& w = data.weights.value();
  if (data.method == JacobianMethod::Eigenvalues) return make(sf::EigenvalueJacobian{w}, options).fit();
  if (data.method == JacobianMethod::Cholesky) return make(sf::SparseCholeskyJacobian{w}, options).fit();
  if (data.method == JacobianMethod::Lu) return make(sf::SparseLuJacobian{w}, options).fit();
  return make(w, options).fit();
}

/// Least squares has no weights, so the rows that those drop lose their response. That keeps the fits comparable.
sf::ArealFit fit_least_squares(const ArealInput& data) {
  const std::vector<sf::Index> rows = data.usable_rows();
  const auto complete = std::ssize(data.design.complete_rows());
  const bool refused = data.options.missing == sf::Missing::Fail && complete < data.design.rows();
  if (refused || std::ssize(rows) == complete) return sf::Ols{data.design, data.options}.fit();
  Eigen::VectorXd y = Eigen::VectorXd::Constant(data.design.rows(), std::numeric_limits<double>::quiet_NaN());
  for (const sf::Index row : rows) y[row] = data.design.response()[row];
  sf::ArealOptions options = data.options;
  if (options.missing == sf::Missing::Fail) options.missing = sf::Missing::Omit;
  return sf::Ols{data.design.with_response(y), options}.fit();
}

sf::ArealFit fit_several_matrices(const std::string& model, const ArealInput& data) {
  if (model == "error") {
    require(data.method == JacobianMethod::Automatic, "an error model with several --weights takes no --method");
    return sf::SarError{data.design, data.matrices, data.options}.fit();
  }
  require(data.matrices.size() == 2, "sac takes --weights twice at most: for the lag, and then for the errors");
  return fit_by_method(data, [&]<class Jacobian>(const Jacobian& lag, const sf::ArealOptions& options) {
    return sf::Sac{data.design, lag, Jacobian{data.matrices[1]}, options};
  });
}

void warn_of_idle_options(const std::string& model, const ArealInput& data, Report& report) {
  if (model != "ols" && model != "slx") return;
  const sf::SearchOptions& search = data.options.search;
  if (data.method != JacobianMethod::Automatic) report.no_effect("--method", model + " has no log-determinant");
  if (search.interval || search.start || search.tolerance != sf::SearchOptions{}.tolerance ||
      search.max_evaluations != sf::SearchOptions{}.max_evaluations) {
    report.no_effect("an option of the search", model + " needs none");
  }
  if (model == "ols" && data.weights && !data.options.durbin.any() &&
      data.usable_rows() == data.design.complete_rows()) {
    report.no_effect("--weights", "ols uses them for --durbin alone");
  }
}

sf::ArealFit fit_model(const std::string& model, const ArealInput& data) {
  const sf::Design& design = data.design;
  if (data.matrices.size() > 1) return fit_several_matrices(model, data);
  if (model == "lag")
    return fit_by_method(data, [&](const auto& w, const auto& o) { return sf::SarLag{design, w, o}; });
  if (model == "error")
    return fit_by_method(data, [&](const auto& w, const auto& o) { return sf::SarError{design, w, o}; });
  if (model == "sac") return fit_by_method(data, [&](const auto& w, const auto& o) { return sf::Sac{design, w, o}; });
  if (model == "car") return fit_by_method(data, [&](const auto& w, const auto& o) { return sf::Car{design, w, o}; });
  if (model == "sma") return fit_by_method(data, [&](const auto& w, const auto& o) { return sf::Sma{design, w, o}; });
  if (model == "ols" && !data.options.durbin.any()) return fit_least_squares(data);
  if (!data.weights) throw sf::InvalidArgument("--durbin needs --weights");
  return sf::Slx{design, *data.weights, data.options}.fit();
}

void run_areal_model(const Arguments& arguments, const ModelArguments& own, Report& report) {
  const ArealArguments& areal = own.areal;
  const ArealInput data{arguments, areal, report};
  report.expect_rows(data.input);
  const std::string& model = arguments.command;
  warn_of_idle_options(model, data, report);
  const sf::ArealFit fit = fit_model(model, data);
  report.fit(sf::summarise(fit));
  const bool spills_over = model == "lag" || model == "sac" || model == "slx" || data.options.durbin.any();
  report_impacts(fit, spills_over, areal.marginal, report);
  report_results(own.results, fit, report);
  if (areal.predict_missing) {
    const sf::ArealPrediction prediction = fit.predict_missing();
    report.warn(prediction.warnings, false);
    report.rows("predictions", joined(data.input.table().select(prediction.rows), prediction.to_table()), data.input);
  } else if (!arguments.output.file.empty()) {
    report.rows("fitted", fitted_rows(data, fit), data.input);
  }
  if (arguments.output.plot.empty()) return;
  const sf::Dataset map = data.input.located();
  sf::write_svg(arguments.output.plot,
                map.has_features() ? sf::diagnostic_plots(fit, map.features()) : sf::diagnostic_plots(fit));
}

void run_compare(const Arguments& arguments, const ModelArguments& own, Report& report) {
  const ArealInput data{arguments, own.areal, report};
  std::vector<sf::NamedFit> fits;
  for (const std::string& model : own.models) {
    const std::optional<sf::MomentFit> by_moments = fit_by_moments(model, data);
    const sf::FitSummary fit = by_moments ? sf::summarise(*by_moments, sf::SummaryDepth::Description)
                                          : sf::summarise(fit_model(model, data), sf::SummaryDepth::Description);
    for (const std::string& warning : fit.warnings) report.warn({(model + ": ").append(warning)}, false);
    fits.emplace_back(model, fit);
  }
  const sf::Table table = sf::side_by_side(fits, {.digits = arguments.output.digits});
  report.text() << table;
  report.table("models", table);
}

}  // namespace

void add_areal_commands(Commands& commands) {
  Arguments& shared = commands.arguments();
  const auto own = std::make_shared<ModelArguments>();
  const auto add_command = [&](const std::string& name, const std::string& help,
                               const Commands::Handler& handler) -> CLI::App& {
    CLI::App& command = commands.add(name, "Areal data", help, handler);
    add_data_options(command, shared.data, true);
    add_weights_options(command, shared.weights, name != "ols", name == "sac" || name == "error");
    add_areal_options(command, own->areal);
    add_inference_options(command, own->areal.inference);
    return command;
  };
  const Commands::Handler fit = [own](const Arguments& arguments, Report& report) {
    run_areal_model(arguments, *own, report);
  };
  for (const auto& [name, help] : std::initializer_list<std::pair<std::string, std::string>>{
           {"lag", "Spatial lag model: y = rho W y + X beta + e"},
           {"error", "Spatial error model: y = X beta + u, u = lambda W u + e"},
           {"sac", "Both a lag and autoregressive errors"},
           {"car", "Conditional autoregressive errors"},
           {"sma", "Moving-average errors"},
           {"slx", "Least squares with the lags of the regressors"},
           {"ols", "Least squares"}}) {
    CLI::App& model = add_command(name, help, fit);
    model.add_flag("--predict-missing", own->areal.predict_missing, "Predict the rows that lack only the response");
    model.add_flag("--marginal", own->areal.marginal, "Give each variable's average marginal effects, as for log(x)");
    add_result_options(model, own->results);
    add_output_options(model, shared.output, "fitted values and residuals, or the predictions", "diagnostics");
  }
  CLI::App& compare =
      add_command("compare", "Several of those models side by side",
                  [own](const Arguments& arguments, Report& report) { run_compare(arguments, *own, report); });
  compare.add_option("--models", own->models, "Default: ols,lag,error")
      ->delimiter(',')
      ->check(CLI::IsMember({"lag", "error", "sac", "car", "sma", "slx", "ols", "two-stage", "gmm", "gmm-sac"}));
  add_output_options(compare, shared.output, "", "");
}

}  // namespace cli
