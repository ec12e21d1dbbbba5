#include <spatialfit/areal/models.hpp>
#include <spatialfit/io/gal.hpp>
#include <spatialfit/io/matrix_market.hpp>
#include <spatialfit/report/areal_plots.hpp>
#include <spatialfit/report/areal_text.hpp>
#include <spatialfit/report/dependence_text.hpp>
#include <spatialfit/report/maps.hpp>
#include <spatialfit/report/side_by_side.hpp>
#include <spatialfit/report/weights_text.hpp>
#include <spatialfit/weights/description.hpp>

#include "areal_commands.hpp"
#include "input.hpp"

namespace cli {
namespace {

/// It holds the data, the weights and the options of an areal command, row for row.
struct ArealInput {
  ArealInput(const Arguments& arguments, Report& report)
      : input{arguments.data.path, arguments.data},
        weights{arguments.weights.source.empty() ? std::nullopt : std::optional{input.weights(arguments.weights)}},
        design{arguments.data.formula, input.table()},
        options{arguments.areal.options},
        method{arguments.areal.jacobian} {
    report.warn(input.warnings(), false);
    const std::string& precision = arguments.areal.precision_column;
    if (!precision.empty()) options.precision_weights = input.table().numbers(precision);
    if (arguments.predict_missing && options.missing == sf::Missing::Fail) options.missing = sf::Missing::Omit;
  }

  Input input;
  std::optional<sf::Weights> weights;
  sf::Design design;
  sf::ArealOptions options;
  JacobianMethod method;
};

/// `make` builds a model from the weights or a Jacobian, and options.
template <std::invocable<sf::Weights, sf::ArealOptions> Make>
sf::ArealFit fit_by_method(const ArealInput& data, const Make& make) {
  ProgressBar bar;
  sf::ArealOptions options = data.options;
  options.search.callback = [&bar, done = sf::Index{0}](const sf::Evaluation&) mutable {
    bar.show({"evaluations", ++done});
  };
  const sf::Weights& w = data.weights.value();
  if (data.method == JacobianMethod::Eigenvalues) return make(sf::EigenvalueJacobian{w}, options).fit();
  if (data.method == JacobianMethod::Cholesky) return make(sf::SparseCholeskyJacobian{w}, options).fit();
  if (data.method == JacobianMethod::Lu) return make(sf::SparseLuJacobian{w}, options).fit();
  return make(w, options).fit();
}

sf::ArealFit fit_model(const std::string& model, const ArealInput& data) {
  const sf::Design& design = data.design;
  if (model == "lag")
    return fit_by_method(data, [&](const auto& w, const auto& o) { return sf::SarLag{design, w, o}; });
  if (model == "error")
    return fit_by_method(data, [&](const auto& w, const auto& o) { return sf::SarError{design, w, o}; });
  if (model == "sac") return fit_by_method(data, [&](const auto& w, const auto& o) { return sf::Sac{design, w, o}; });
  if (model == "car") return fit_by_method(data, [&](const auto& w, const auto& o) { return sf::Car{design, w, o}; });
  if (model == "sma") return fit_by_method(data, [&](const auto& w, const auto& o) { return sf::Sma{design, w, o}; });
  if (model == "ols" && !data.options.durbin.any()) return sf::Ols{design, data.options}.fit();
  if (!data.weights) throw sf::InvalidArgument("--durbin needs --weights");
  return sf::Slx{design, *data.weights, data.options}.fit();
}

/// Returns the rows of the data that fitted() runs over, with their values.
sf::Table fitted_rows(const ArealInput& data, const sf::ArealFit& fit) {
  const sf::Table rows = data.options.missing == sf::Missing::Exclude ? data.input.table() : fit.design().data();
  return joined(rows,
                sf::Table{}.add("trend", fit.trend()).add("fitted", fit.fitted()).add("residual", fit.residuals()));
}

void write_links(const std::string& path, const sf::Neighbours& neighbours) {
  const std::string kind = extension(path);
  if (kind == ".gal") return sf::write_gal(path, neighbours);
  if (kind == ".gwt") return sf::write_gwt(path, neighbours);
  if (kind == ".mtx") return sf::write_matrix_market(path, neighbours);
  throw sf::InvalidArgument("--output must end in .gal, .gwt or .mtx");
}

}  // namespace

void run_areal_model(const Arguments& arguments, Report& report) {
  const ArealInput data{arguments, report};
  const std::string& model = arguments.command;
  const sf::ArealFit fit = fit_model(model, data);
  report.fit(sf::summarise(fit));
  const bool spills_over = model == "lag" || model == "sac" || model == "slx" || data.options.durbin.any();
  if (spills_over && fit.has_covariance()) {
    const sf::Impacts impacts = fit.impacts();
    report.text() << impacts;
    report.table("impacts", impacts.to_table());
  }
  if (arguments.predict_missing) {
    const sf::ArealPrediction prediction = fit.predict_missing();
    report.warn(prediction.warnings, false);
    report.rows("predictions", joined(data.input.table().select(prediction.rows), prediction.to_table()));
  } else if (!arguments.output.file.empty()) {
    report.rows("fitted", fitted_rows(data, fit));
  }
  if (!arguments.output.plot.empty()) sf::write_svg(arguments.output.plot, sf::diagnostic_plots(fit));
}

void run_compare(const Arguments& arguments, Report& report) {
  const ArealInput data{arguments, report};
  std::vector<sf::NamedFit> fits;
  for (const std::string& model : arguments.areal.models) {
    const sf::ArealFit fit = fit_model(model, data);
    for (const std::string& warning : fit.warnings()) report.warn({(model + ": ").append(warning)}, false);
    fits.emplace_back(model, fit);
  }
  const sf::Table table = sf::side_by_side(fits, {.digits = arguments.output.digits});
  report.text() << table;
  report.table("models", table);
}

void run_tests(const Arguments& arguments, Report& report) {
  const ArealInput data{arguments, report};
  if (data.options.missing == sf::Missing::Fail)
    data.design.require_complete("tests", "give --missing omit to drop such rows");
  const std::vector<sf::Index> complete = data.design.complete_rows();
  const sf::Design design = data.design.select(complete);
  const sf::Weights w = data.weights.value().subset(complete);
  report.warn(w.neighbours().warnings(), false);
  report.fact("observations", static_cast<double>(design.rows()));
  report.text() << "Formula:         " << sf::printable(design.formula()) << "\nWeights:         " << sf::describe(w)
                << '\n';

  std::vector<sf::Table> tables;
  const auto show = [&](const auto& test) {
    report.text() << '\n' << test;
    tables.push_back(test.to_table());
  };
  show(sf::moran_test(design.response(), w));
  show(sf::geary_test(design.response(), w));
  if (const std::optional<sf::Index> count = arguments.areal.permutations) {
    ProgressBar bar;
    show(sf::moran_permutation_test(design.response(), w, {.permutations = *count, .progress = bar.callback()}));
  }
  show(sf::residual_moran_test(design, w));
  const sf::ScoreTests scores = sf::score_tests(design, w);
  show(scores);
  report.table("tests", stacked(tables));
  report.warn(scores.warnings, true);
  if (arguments.output.plot.empty()) return;
  sf::write_svg(arguments.output.plot, sf::moran_plot(design.response(), w, {.x_label = design.response_name()}));
}

void run_weights(const Arguments& arguments, Report& report) {
  Input input{arguments.data.path, arguments.data};
  WeightsArguments chosen = arguments.weights;
  chosen.islands = sf::Islands::ZeroLag;  // To list them is the point of a summary.
  const sf::Weights w = input.weights(chosen);
  const sf::Neighbours& neighbours = w.neighbours();
  const sf::WeightsSummary summary = sf::summary(w);
  report.warn(input.warnings(), false);
  report.warn(neighbours.warnings(), false);
  report.text() << summary;
  report.table("summary", summary.to_table());
  if (!arguments.output.file.empty()) write_links(arguments.output.file, neighbours);
  if (arguments.output.plot.empty()) return;
  Eigen::VectorXd counts(w.size());
  for (sf::Index i = 0; i < w.size(); ++i) counts[i] = static_cast<double>(neighbours.of(i).size());
  const sf::MapOptions map{.plot = {.title = "Number of neighbours"}, .links = neighbours};
  sf::write_svg(arguments.output.plot, input.features() ? sf::map_plot(*input.features(), counts, map)
                                                        : sf::map_plot(input.sites(), counts, map));
}

}  // namespace cli
