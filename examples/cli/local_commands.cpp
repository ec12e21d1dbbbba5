/// This command finds where a variable clusters.
#include <memory>

#include <spatialfit/report/cluster_map.hpp>
#include <spatialfit/report/dependence_text.hpp>

#include "command.hpp"

namespace cli {
namespace {

using LocalStatistic = sf::LocalStatistics (*)(const sf::Table&, std::string_view, const sf::Weights&,
                                               const sf::LocalOptions&);

struct LocalArguments {
  std::string variable;
  LocalStatistic statistic = sf::local_moran;
  sf::LocalOptions options;
  sf::Significance significance;
};

void run_local(const Arguments& arguments, const LocalArguments& own, Report& report) {
  Input input{arguments.data.path, arguments.data};
  require(arguments.output.plot.empty() || input.has_sites(), "--plot needs --coords, or data with a geometry");
  report.expect_rows(input);
  const WeightsInput links{arguments.weights, input, own.options.missing, report};
  require(!links.sources().empty(), "--weights is required");
  std::vector<sf::Index> dropped;
  for (sf::Index row = 0; row < input.table().rows() && own.options.missing != sf::Missing::Fail; ++row) {
    if (input.table().column(own.variable).is_missing(row)) dropped.push_back(row);
  }
  const sf::Weights weights = links.weights(dropped, report).front();
  ProgressBar bar;
  sf::LocalOptions options = own.options;
  options.progress = bar.callback();
  const sf::LocalStatistics local = own.statistic(input.table(), own.variable, weights, options);
  report.text() << local;
  report.warn(local.warnings, true);
  report.fact("permutations", static_cast<double>(local.permutations));

  // The data name each row, so the table's own numbers and ids are left out.
  const sf::Table all = local.to_table(own.significance);
  sf::Table figures;
  for (const std::string& name : all.names()) {
    if (name != "row" && name != "id") figures.add(name, all.column(name));
  }
  if (!arguments.output.file.empty() || arguments.output.format != Format::Text)
    report.rows("units", joined(input.table().select(local.rows), figures), input);
  if (arguments.output.plot.empty()) return;
  sf::write_svg(arguments.output.plot, input.features() ? sf::cluster_map(*input.features(), local, own.significance)
                                                        : sf::cluster_map(input.sites(), local, own.significance));
}

}  // namespace

void add_local_commands(Commands& commands) {
  Arguments& shared = commands.arguments();
  const auto own = std::make_shared<LocalArguments>();
  CLI::App& command =
      commands.add("local", "Areal data", "Local Moran and Getis-Ord statistics, and the cluster map",
                   [own](const Arguments& arguments, Report& report) { run_local(arguments, *own, report); });
  add_data_options(command, shared.data, false);
  command.add_option("--variable", own->variable, "The values")->type_name("COLUMN")->required();
  add_weights_options(command, shared.weights, true);
  add_missing_option(command, own->options.missing);
  add_choice<LocalStatistic>(command, "--statistic", own->statistic,
                             {{"moran", sf::local_moran}, {"g", sf::getis_ord}, {"g-star", sf::getis_ord_star}},
                             "The statistic");
  command.add_option("--permutations", own->options.permutations, "Default: 999; 0 gives the normal approximation");
  command.add_option("--seed", own->options.seed, "The seed of the permutations");
  add_choice(command, "--alternative", own->options.alternative,
             {{"two-sided", sf::Alternative::TwoSided},
              {"greater", sf::Alternative::Greater},
              {"less", sf::Alternative::Less}},
             "The tail of the p-values");
  command.add_option("--level", own->significance.level,
                     "The level of the clusters in --output and --plot; default: 0.05");
  add_choice(command, "--adjust", own->significance.adjustment,
             {{"none", sf::Adjustment::None},
              {"fdr", sf::Adjustment::FalseDiscovery},
              {"bonferroni", sf::Adjustment::Bonferroni}},
             "How those clusters allow for many tests");
  add_output_options(command, shared.output, "each unit's statistic and cluster", "the cluster map");
}

}  // namespace cli
