#include <algorithm>
#include <charconv>

#include <spatialfit/weights/contiguity.hpp>
#include <spatialfit/weights/graph.hpp>
#include <spatialfit/weights/grid.hpp>
#include <spatialfit/weights/points.hpp>

#include "weights_file.hpp"
#include "weights_input.hpp"

namespace cli {
namespace {

std::optional<sf::Index> to_integer(const std::string& text) {
  sf::Index value = 0;
  const auto [end, failure] =
      std::from_chars(text.data() + (text.starts_with('+') ? 1 : 0), text.data() + text.size(), value);
  return failure == std::errc{} && end == text.data() + text.size() ? std::optional{value} : std::nullopt;
}

template <std::regular Number>
Number rule_value(std::optional<Number> value, const std::string& rule) {
  require(value.has_value(), "--weights " + quote(rule) + " is not complete; write knn:6, band:2.5 or grid:20x30");
  return value.value_or(0);
}

std::optional<sf::Neighbours> neighbours_by_rule(const WeightsArguments& arguments, const Input& input) {
  const std::string rule = lower_case(arguments.source);
  const std::string name = rule.substr(0, rule.find(':'));
  const std::string value = rule.substr(std::min(name.size() + 1, rule.size()));
  const bool contiguity = rule == "queen" || rule == "rook";
  require(!arguments.snap || contiguity, "--snap is for --weights queen and rook");
  require(!arguments.power || name == "knn" || name == "band", "--power is for --weights knn and band");
  const double power = arguments.power.value_or(0.0);
  if (contiguity) {
    if (!input.features())
      throw sf::InvalidArgument("--weights " + rule + " needs polygons: a shapefile or GeoJSON as --data");
    return sf::contiguity_neighbours(*input.features(), rule == "queen" ? sf::Contiguity::Queen : sf::Contiguity::Rook,
                                     {.snap = arguments.snap.value_or(sf::ContiguityOptions{}.snap)});
  }
  if (name == "knn")
    return sf::nearest_neighbours(input.sites(), rule_value(to_integer(value), rule), {.power = power});
  if (name == "band")
    return sf::band_neighbours(input.sites(), rule_value(sf::to_number(value), rule), {.power = power});
  if (name != "grid") return std::nullopt;
  const std::size_t cross = value.find('x');
  return sf::grid_neighbours(rule_value(to_integer(value.substr(0, cross)), rule),
                             rule_value(to_integer(cross == std::string::npos ? "" : value.substr(cross + 1)), rule));
}

sf::Neighbours neighbours_from_file(const WeightsArguments& arguments, Input& input, Report& report) {
  sf::Neighbours neighbours = read_weights_file(arguments, input.table());
  if (input.table().cols() == 0) return neighbours;
  if (!input.table().has_ids() && input.table().has(neighbours.id_name())) input.set_id(neighbours.id_name());
  if (input.table().has_ids() && neighbours.has_ids()) return neighbours.aligned_to(input.table().ids());
  report.warn({"the rows of the data are taken to be in the order of " + arguments.source +
               (neighbours.has_ids() ? "; give --id to match them by id" : ", which has no ids")},
              false);
  return neighbours;
}

}  // namespace

void add_weights_options(CLI::App& app, WeightsArguments& weights, bool required) {
  app.option_defaults()->group("Weights");
  app.add_option("--weights", weights.source, "A file of weights, or queen, rook, knn:6, band:2.5, grid:20x30")
      ->type_name("SOURCE")
      ->required(required);
  app.add_option("--style", weights.style, "row (default), binary, raw, global, unit-sum, variance-stabilising, minmax")
      ->type_name("WORD");
  add_choice(app, "--islands", weights.islands, {{"refuse", sf::Islands::Refuse}, {"zero-lag", sf::Islands::ZeroLag}},
             "Units without neighbours");
  add_choice(app, "--self-links", weights.self_links,
             {{"refuse", sf::SelfLinks::Refuse}, {"drop", sf::SelfLinks::Drop}, {"keep", sf::SelfLinks::Keep}},
             "Links from a unit to itself");
  add_choice(
      app, "--gwt-values", weights.gwt_values,
      {{"as-given", sf::GwtValues::AsGiven}, {"inverse", sf::GwtValues::Inverse}, {"binary", sf::GwtValues::Binary}},
      "The weight that a value in the file gives");
  app.add_option("--weights-sheet", weights.sheet, "The sheet of a workbook of weights")->type_name("NAME");
  app.add_option("--snap", weights.snap, "queen, rook: vertices this close count as one");
  app.add_option("--power", weights.power, "knn, band: weight links by distance to the minus this");
  app.add_option("--order", weights.order, "Link the units within this many steps");
  app.add_flag("--symmetric", weights.symmetric, "Add each absent reverse link");
}

sf::Weights build_weights(const WeightsArguments& arguments, Input& input, Report& report) {
  require(!arguments.source.empty(), "--weights is required");
  const sf::Style style = sf::parse_style(arguments.style);
  std::optional<sf::Neighbours> by_rule = neighbours_by_rule(arguments, input);
  sf::Neighbours neighbours = by_rule ? *by_rule : neighbours_from_file(arguments, input, report);
  require(input.table().cols() == 0 || input.table().rows() == neighbours.size(),
          "--weights: the table has " + std::to_string(input.table().rows()) + " rows but W has " +
              std::to_string(neighbours.size()));
  if (arguments.symmetric) neighbours = sf::symmetrised(neighbours);
  if (arguments.order) neighbours = sf::higher_order(neighbours, *arguments.order, {.cumulative = true});
  return {neighbours, style, arguments.islands};
}

}  // namespace cli
