/// This command summarises, draws and converts spatial weights.
#include <spatialfit/io/weights_files.hpp>
#include <spatialfit/report/maps.hpp>
#include <spatialfit/report/weights_text.hpp>

#include "command.hpp"

namespace cli {
namespace {

void run_weights(const Arguments& arguments, Report& report) {
  Input input{arguments.data.path, arguments.data};
  WeightsArguments chosen = arguments.weights;
  chosen.islands = sf::Islands::ZeroLag;  // To list them is the point of a summary.
  const sf::Weights w = build_weights(chosen, input, report);
  const sf::Neighbours& neighbours = w.neighbours();
  const sf::WeightsSummary summary = sf::summary(w);
  report.warn(input.warnings(), false);
  report.warn(neighbours.warnings(), false);
  report.text() << summary;
  report.table("summary", summary.to_table());
  if (!arguments.output.file.empty()) sf::write_weights(arguments.output.file, neighbours);
  if (arguments.output.plot.empty()) return;
  Eigen::VectorXd counts(w.size());
  for (sf::Index i = 0; i < w.size(); ++i) counts[i] = static_cast<double>(neighbours.of(i).size());
  const sf::MapOptions map{.plot = {.title = "Number of neighbours"}, .links = neighbours};
  sf::write_svg(arguments.output.plot, input.features() ? sf::map_plot(*input.features(), counts, map)
                                                        : sf::map_plot(input.sites(), counts, map));
}

}  // namespace

void add_weights_commands(Commands& commands) {
  Arguments& shared = commands.arguments();
  CLI::App& command = commands.add("weights", "Areal data", "Summarise or convert spatial weights", run_weights);
  add_data_options(command, shared.data, false);
  add_weights_options(command, shared.weights, true);
  add_output_options(command, shared.output, "the links, before any style, as .gal, .gwt or .mtx",
                     "a map of the links");
}

}  // namespace cli
