/// This command summarises, draws and converts spatial weights.
#include <memory>
#include <numeric>
#include <sstream>

#include <spatialfit/io/weights_files.hpp>
#include <spatialfit/report/maps.hpp>
#include <spatialfit/report/weights_text.hpp>
#include <spatialfit/weights/graph.hpp>
#include <spatialfit/weights/spectrum.hpp>

#include "command.hpp"

namespace cli {
namespace {

struct SummaryArguments {
  sf::Missing missing = sf::Missing::Fail;
  bool eigenvalues = false;
};

void report_spectrum(const sf::Weights& w, Report& report) {
  const sf::Interval range = sf::eigenvalue_range(w);
  const sf::Interval feasible = sf::feasible_interval(range);
  report.text() << "\nThe eigenvalues have real parts from " << range.lower << " to " << range.upper
                << ", so rho may lie between " << feasible.lower << " and " << feasible.upper << ".\n";
  report.fact("least_eigenvalue", range.lower);
  report.fact("greatest_eigenvalue", range.upper);
  report.fact("feasible_lower", feasible.lower);
  report.fact("feasible_upper", feasible.upper);
}

void run_weights(const Arguments& arguments, const SummaryArguments& own, Report& report) {
  Input input{arguments.data.path, arguments.data};
  const WeightsInput links{arguments.weights, input, own.missing, report};
  require(!links.sources().empty(), "--weights is required");
  if (arguments.output.file.empty()) links.check_styles(report);  // A file gets the values in any style.
  const WeightsArguments& chosen = links.sources().front();
  sf::Neighbours neighbours = links.neighbours().front();
  std::vector<sf::Index> rows(neighbours.size());
  std::iota(rows.begin(), rows.end(), 0);
  if (chosen.islands == sf::Islands::Drop) {
    rows = sf::linked_rows(neighbours, rows);
    neighbours = neighbours.subset(rows);
  }
  // Islands are not refused, since to list them is the point of a summary.
  const sf::Weights w{neighbours, sf::parse_style(chosen.style), sf::Islands::ZeroLag};
  const sf::WeightsSummary summary = sf::summary(w);
  std::ostringstream text;
  text.precision(arguments.output.digits);
  text << summary;
  report.text() << sf::with_rows_from_one(text.str());
  if (own.eigenvalues) report_spectrum(w, report);
  report.table("summary", summary.to_table());
  if (!arguments.output.file.empty()) sf::write_weights(arguments.output.file, neighbours);
  if (arguments.output.plot.empty()) return;
  Eigen::VectorXd counts(w.size());
  for (sf::Index i = 0; i < w.size(); ++i) counts[i] = static_cast<double>(neighbours.of(i).size());
  const sf::MapOptions map{.plot = {.title = "Number of neighbours"}, .links = neighbours};
  sf::write_svg(arguments.output.plot, input.features() ? sf::map_plot(input.features()->select(rows), counts, map)
                                                        : sf::map_plot(input.sites().select(rows), counts, map));
}

}  // namespace

void add_weights_commands(Commands& commands) {
  Arguments& shared = commands.arguments();
  const auto own = std::make_shared<SummaryArguments>();
  CLI::App& command =
      commands.add("weights", "Areal data", "Summarise or convert spatial weights",
                   [own](const Arguments& arguments, Report& report) { run_weights(arguments, *own, report); });
  add_data_options(command, shared.data, false);
  add_weights_options(command, shared.weights, true);
  add_missing_option(command, own->missing);
  command.add_flag("--eigenvalues", own->eigenvalues, "Also find the extreme eigenvalues, and the feasible rho");
  add_output_options(command, shared.output, "the links, before any style, as .gal, .gwt or .mtx",
                     "a map of the links");
}

}  // namespace cli
