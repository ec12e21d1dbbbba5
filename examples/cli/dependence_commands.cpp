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
  sf::DependenceOptions test;
  std::optional<sf::Index> permutations;
  std::optional<sf::Index> geary_permutations;
  std::optional<std::uint64_t> seed;
};

void run_tests(const Arguments& arguments, const DependenceArguments& own, Report& report) {
  const ArealInput data{arguments, own.areal, report};
  if (data.options.missing == sf::Missing::Fail)
    data.design.require_complete("tests", "give --missing omit to drop such rows");
  const std::vector<sf::Index> complete = data.usable_rows();
  const sf::Design design = data.design.select(complete);
  const sf::Weights w = data.weights.value().subset(complete);
  require(!own.seed || own.permutations || own.geary_permutations, "--seed is for permutations");
  report.fact("observations", static_cast<double>(design.rows()));
  report.text() << "Formula:         " << sf::printable(design.formula()) << "\nWeights:         " << sf::describe(w)
                << '\n';

  std::vector<sf::Table> tables;
  const auto show = [&](const auto& test) {
    report.text() << '\n' << test;
    tables.push_back(test.to_table());
  };
  show(sf::moran_test(design.response(), w, own.test));
  show(sf::geary_test(design.response(), w, own.test));
  ProgressBar bar;
  const auto permuting = [&](sf::Index count) {
    return sf::PermutationOptions{.permutations = count,
                                  .alternative = own.test.alternative,
                                  .seed = own.seed.value_or(sf::default_seed),
                                  .progress = bar.callback()};
  };
  if (own.permutations) show(sf::moran_permutation_test(design.response(), w, permuting(*own.permutations)));
  if (own.geary_permutations)
    show(sf::geary_permutation_test(design.response(), w, permuting(*own.geary_permutations)));
  show(sf::residual_moran_test(design, w, {.alternative = own.test.alternative}));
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
  tests.add_option("--geary-permutations", own->geary_permutations, "Also rank Geary's C among this many permutations");
  tests.add_option("--seed", own->seed, "The seed of the permutations");
  add_choice(tests, "--alternative", own->test.alternative,
             {{"greater", sf::Alternative::Greater},
              {"less", sf::Alternative::Less},
              {"two-sided", sf::Alternative::TwoSided}},
             "The tail of the Moran and Geary tests");
  add_choice(tests, "--assumption", own->test.assumption,
             {{"randomisation", sf::Assumption::Randomisation}, {"normality", sf::Assumption::Normality}},
             "For their variance");
  add_output_options(tests, shared.output, "", "the Moran scatterplot");
}

}  // namespace cli
