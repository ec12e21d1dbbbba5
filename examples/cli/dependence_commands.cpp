/// This command tests for spatial dependence.
#include <memory>

#include <spatialfit/report/areal_plots.hpp>
#include <spatialfit/report/areal_text.hpp>
#include <spatialfit/report/dependence_text.hpp>
#include <spatialfit/weights/description.hpp>

#include "areal_input.hpp"

namespace cli {
namespace {

struct DependenceArguments {
  ArealArguments areal;
  std::optional<sf::Index> permutations;
};

void run_tests(const Arguments& arguments, const DependenceArguments& own, Report& report) {
  const ArealInput data{arguments, own.areal, report};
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
  if (const std::optional<sf::Index> count = own.permutations) {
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

}  // namespace

void add_dependence_commands(Commands& commands) {
  Arguments& shared = commands.arguments();
  const auto own = std::make_shared<DependenceArguments>();
  CLI::App& tests =
      commands.add("tests", "Areal data", "Moran, Geary and score tests of spatial dependence",
                   [own](const Arguments& arguments, Report& report) { run_tests(arguments, *own, report); });
  add_data_options(tests, shared.data, true);
  add_weights_options(tests, shared.weights, true);
  add_missing_option(tests, own->areal.options.missing);
  tests.add_option("--permutations", own->permutations, "Also rank Moran's I among this many permutations");
  add_output_options(tests, shared.output, "", "the Moran scatterplot");
}

}  // namespace cli
