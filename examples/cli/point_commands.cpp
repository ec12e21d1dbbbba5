#include <spatialfit/geostat/comparison.hpp>
#include <spatialfit/geostat/semivariogram.hpp>
#include <spatialfit/report/geostat_plots.hpp>
#include <spatialfit/report/geostat_text.hpp>

#include "input.hpp"
#include "point_commands.hpp"

namespace cli {
namespace {

/// Targets are the rows to predict, with their sites.
struct Targets {
  sf::Table table;
  sf::Sites sites;
};

/// Targets are read and checked before the fit, which may take long.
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

/// Returns the fit of the one covariance function, or the best of several.
sf::GeostatFit fit_and_report(const GeostatArguments& geostat, const sf::Design& design, const sf::Sites& sites,
                              ProgressBar& bar, Report& report) {
  sf::GeostatOptions options = geostat.options;
  options.progress = bar.callback();
  std::vector<sf::CorrelationFunction> functions;
  for (const std::string& name : geostat.covariances) functions.emplace_back(sf::covariance_named(name));
  if (functions.size() == 1) {
    options.covariance = functions[0];
    sf::GeostatFit fit = sf::Geostat{design, sites, options}.fit();
    report.fit(sf::summarise(fit));
    return fit;
  }
  const sf::GeostatComparison comparison = sf::compare_covariances(design, sites, functions, options);
  report.fit(sf::summarise(comparison.best()));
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
