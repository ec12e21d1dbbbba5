#include <spatialfit/geostat/comparison.hpp>
#include <spatialfit/geostat/semivariogram.hpp>
#include <spatialfit/report/geostat_plots.hpp>
#include <spatialfit/report/geostat_text.hpp>

#include "input.hpp"
#include "point_commands.hpp"

namespace cli {
namespace {

/// The rows to predict, and where they are.
struct Targets {
  sf::Table table;
  sf::Sites sites;
};

/// Read and checked before the fit, which may take long.
std::optional<Targets> read_targets(const Arguments& arguments, const Input& input, const sf::Design& design) {
  if (arguments.predict_missing) {
    const std::vector<sf::Index> rows = design.rows_without_response();
    if (rows.empty()) throw sf::InvalidArgument("--predict-missing: every row has a response");
    return Targets{input.table().select(rows), input.sites().select(rows)};
  }
  const GeostatArguments& geostat = arguments.geostat;
  if (geostat.targets.empty()) return std::nullopt;
  DataArguments data = arguments.data;
  data.csv = extension(geostat.targets) == extension(data.path)
                 ? sf::CsvOptions{.decimal = data.csv.decimal, .missing = data.csv.missing}
                 : sf::CsvOptions{};
  if (!geostat.target_coordinates.empty()) data.coordinates = geostat.target_coordinates;
  const Input file{geostat.targets, data};
  if (!file.has_sites()) throw sf::InvalidArgument(geostat.targets + " has no geometry; give --predict-coords x,y");
  design.encode(file.table()).require_predictors("--predict", "fill it in or remove the row");
  return Targets{file.table(), file.sites()};
}

void report_fit(const sf::GeostatFit& fit, Report& report) {
  report.text() << fit;
  report.fact("formula", fit.design().formula());
  report.fact("observations", static_cast<double>(fit.observations()));
  report.fact("covariance", fit.options().covariance.name());
  report.fact("method", sf::to_string(fit.options().method));
  report.fact("computation", fit.approximation_text());
  report.facts(fit.search());
  if (sf::has_likelihood(fit.options().method)) {
    report.facts(fit.likelihood());
  } else {
    report.fact("loss", fit.loss());
  }
  report.fact("pseudo_r_squared", fit.pseudo_r_squared());
  report.table("coefficients", fit.coefficient_table().to_table());
  report.table("covariance_parameters", fit.parameter_table());
  report.warn(fit.warnings(), true);
}

/// The fit of the one covariance function, or the best of several.
sf::GeostatFit fit_and_report(const GeostatArguments& geostat, const sf::Design& design, const sf::Sites& sites,
                              ProgressBar& bar, Report& report) {
  sf::GeostatOptions options = geostat.options;
  options.progress = bar.callback();
  std::vector<sf::CorrelationFunction> functions;
  for (const std::string& name : geostat.covariances) functions.emplace_back(sf::covariance_named(name));
  if (functions.size() == 1) {
    options.covariance = functions[0];
    sf::GeostatFit fit = sf::Geostat{design, sites, options}.fit();
    report_fit(fit, report);
    return fit;
  }
  const sf::GeostatComparison comparison = sf::compare_covariances(design, sites, functions, options);
  report_fit(comparison.best(), report);
  report.text() << "\nThe functions compared, the best first:\n" << comparison;
  report.table("comparison", comparison.to_table());
  return comparison.best();
}

void report_cross_validation(const sf::CrossValidation& validation, Report& report) {
  report.text() << '\n' << validation;
  sf::Table table;
  table.add("bias", std::vector{validation.bias()}).add("rmspe", std::vector{validation.root_mean_squared_error()});
  table.add("squared_correlation", std::vector{validation.squared_correlation()});
  report.table("cross_validation", table.add("coverage", std::vector{validation.coverage()}));
}

}  // namespace

void run_geostat(const Arguments& arguments, Report& report) {
  const GeostatArguments& geostat = arguments.geostat;
  const OutputArguments& output = arguments.output;
  const Input input{arguments.data.path, arguments.data};
  const sf::Design design{arguments.data.formula, input.table()};
  const std::optional<Targets> targets = read_targets(arguments, input, design);
  report.warn(input.warnings(), false);

  ProgressBar bar;
  const sf::GeostatFit fit = fit_and_report(geostat, design, input.sites(), bar, report);
  sf::KrigingOptions kriging = geostat.kriging;
  kriging.progress = bar.callback();
  if (geostat.cross_validate) {
    report_cross_validation(
        fit.cross_validate(
            {.folds = geostat.folds, .neighbourhood = kriging.neighbourhood, .progress = bar.callback()}),
        report);
  }
  if (!targets) {
    if (!output.file.empty()) report.rows("diagnostics", joined(fit.design().data(), fit.diagnostics()));
    if (!output.plot.empty()) sf::write_svg(output.plot, sf::diagnostic_plots(fit));
    return;
  }
  const sf::Prediction prediction = fit.predict(targets->table, targets->sites, kriging);
  report.rows("predictions", joined(targets->table, prediction.to_table()));
  if (!output.plot.empty())
    sf::write_svg(output.plot, sf::kriging_plot(targets->sites, prediction, {.marks = fit.sites()}));
}

void run_semivariogram(const Arguments& arguments, Report& report) {
  const Input input{arguments.data.path, arguments.data};
  const sf::Sites sites = input.sites();
  const sf::GeostatOptions& options = arguments.geostat.options;
  ProgressBar bar;
  const sf::Semivariogram semivariogram = sf::semivariogram(sf::Design{arguments.data.formula, input.table()}, sites,
                                                            {.bins = options.semivariogram.bins,
                                                             .cutoff = options.semivariogram.cutoff,
                                                             .robust = options.semivariogram.robust,
                                                             .partition = options.partition,
                                                             .progress = bar.callback()});
  report.warn(input.warnings(), false);
  report.warn(sites.warnings(), false);
  report.text() << semivariogram;
  report.fact("cutoff", semivariogram.cutoff);
  report.table("semivariogram", semivariogram.to_table());
  if (!arguments.output.file.empty()) report.rows("semivariogram", semivariogram.to_table());
  if (!arguments.output.plot.empty()) sf::write_svg(arguments.output.plot, sf::semivariogram_plot(semivariogram));
}

}  // namespace cli
