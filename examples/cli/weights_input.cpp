#include <algorithm>
#include <filesystem>

#include <spatialfit/weights/graph.hpp>
#include <spatialfit/weights/matching.hpp>

#include "weights_file.hpp"
#include "weights_input.hpp"
#include "weights_rules.hpp"

namespace cli {
namespace {

void add_matrix_options(CLI::App& app, WeightsArguments& weights) {
  app.add_option("--style", weights.style, "row (default), binary, raw, global, unit-sum, variance-stabilising, minmax")
      ->type_name("WORD");
  add_choice(app, "--islands", weights.islands,
             {{"refuse", sf::Islands::Refuse}, {"zero-lag", sf::Islands::ZeroLag}, {"drop", sf::Islands::Drop}},
             "Units without neighbours");
  add_choice(app, "--self-links", weights.self_links,
             {{"refuse", sf::SelfLinks::Refuse}, {"drop", sf::SelfLinks::Drop}, {"keep", sf::SelfLinks::Keep}},
             "Links from a unit to itself");
  add_choice(
      app, "--gwt-values", weights.gwt_values,
      {{"as-given", sf::GwtValues::AsGiven}, {"inverse", sf::GwtValues::Inverse}, {"binary", sf::GwtValues::Binary}},
      "The weight that a value in the file gives");
  app.add_option("--weights-sheet", weights.sheet, "The sheet of a workbook of weights")->type_name("NAME");
  app.add_option("--snap", weights.snap, "queen, rook: boundaries this close count as touching");
  app.add_flag("--edges", weights.edges, "queen, rook: compare whole edges, as a GIS does, not only vertices");
  app.add_option("--power", weights.power, "knn, band, delaunay: weight links by distance to the minus this");
  add_choice(app, "--ties", weights.ties, {{"lower-row", sf::Ties::LowerRow}, {"all", sf::Ties::All}},
             "knn: which sites at one distance to link");
  app.add_option("--order", weights.order, "Link the units within this many steps");
  app.add_flag("--exact-order", weights.exact_order, "Link only the units that are exactly --order steps away");
  app.add_flag("--symmetric", weights.symmetric, "Add each absent reverse link");
}

/// Returns `shared` for one source, overridden by the options that follow it.
WeightsArguments with_own_options(WeightsArguments shared, const std::string& source) {
  shared.source = bare_source(source);
  if (shared.source == source) return shared;
  CLI::App app;
  app.set_help_flag();
  add_matrix_options(app, shared);
  try {
    app.parse(source.substr(shared.source.size()));
  } catch (const CLI::ParseError& error) {
    throw sf::InvalidArgument("--weights " + quote(source) + ": " + error.what());
  }
  return shared;
}

/// Refuses, or warns of, each option that none of the sources has a use for.
void check_options_apply(const WeightsArguments& options, const std::vector<WeightsArguments>& sources,
                         Report& report) {
  const auto any_of = [&](std::initializer_list<std::string_view> rules) {
    return std::any_of(sources.begin(), sources.end(), [&](const WeightsArguments& each) {
      return std::find(rules.begin(), rules.end(), rule_name(each.source)) != rules.end();
    });
  };
  require(!options.snap || any_of({"queen", "rook"}), "--snap is for --weights queen and rook");
  require(!options.edges || any_of({"queen", "rook"}), "--edges is for --weights queen and rook");
  require(!options.power || any_of({"knn", "band", "delaunay"}), "--power is for --weights knn, band and delaunay");
  require(!options.ties || any_of({"knn"}), "--ties is for --weights knn");
  if (any_of({""})) return;
  if (options.gwt_values) report.no_effect("--gwt-values", "it is for a file of weights");
  if (options.self_links != sf::SelfLinks::Refuse) report.no_effect("--self-links", "it is for a file of weights");
  if (!options.sheet.empty()) report.no_effect("--weights-sheet", "it is for a file of weights");
}

/// Warns of an option that gives the links values, which `eraser` then replaces by 1.
void warn_of_lost_values(const WeightsArguments& arguments, const std::string& eraser, Report& report) {
  const std::string rule = rule_name(arguments.source);
  const std::string why = eraser + " gives every link the value 1";
  if (rule == "kernel") {
    report.no_effect("the shape of the kernel", why);
  } else if (measures_distance(rule) && arguments.power.value_or(0.0) != 0.0) {
    report.no_effect("--power", why);
  } else if (rule.empty() && arguments.gwt_values == sf::GwtValues::Inverse) {
    report.no_effect("--gwt-values inverse", why);
  }
}

/// Tells whether the ids are 0, 1, 2, ... or 1, 2, 3, ..., so that the file itself means its units by position.
bool ids_are_positions(const std::vector<std::string>& ids) {
  for (std::size_t k = 0; k < ids.size(); ++k) {
    if (ids[k] != std::to_string(ids[0] == "0" ? k : k + 1)) return false;
  }
  return true;
}

/// Returns the unit of the file that each row of the input is, or nothing if they are in step.
std::vector<sf::Index> units_of_rows(const sf::Neighbours& file, const std::string& path, Input& input,
                                     sf::Missing missing, Report& report) {
  if (!input.table().has_ids() && input.table().has(file.id_name())) input.set_id(file.id_name());
  const sf::RowMatch match = sf::match_rows(input.table(), file, missing);
  report.warn(match.warnings, false);
  if (!match.units.empty()) input.set_id(match.column);
  const bool unchecked = match.column.empty() && match.warnings.empty() && input.table().rows() == file.size();
  if (unchecked && !ids_are_positions(file.ids())) {
    report.warn({"no column holds the ids of " + path + ", such as " + quote(file.ids()[0]) +
                 ", so the rows of the data are taken to be in its order; add such a column to be sure"},
                false);
  }
  return match.units;
}

sf::Neighbours build_neighbours(const WeightsArguments& arguments, Input& input, sf::Missing missing, Report& report) {
  require(arguments.order || !arguments.exact_order, "--exact-order needs --order");
  const bool from_file = rule_name(arguments.source).empty();
  sf::Neighbours neighbours =
      from_file ? read_weights_file(arguments, input.table()) : neighbours_by_rule(arguments, input, missing);
  report.warn(neighbours.warnings(), false);
  if (arguments.gwt_values && extension(arguments.source) == ".gal")
    report.no_effect("--gwt-values", "a GAL file has no values");
  if (arguments.symmetric) neighbours = sf::symmetrised(neighbours);
  if (arguments.order) {
    neighbours = sf::higher_order(neighbours, *arguments.order, {.cumulative = !arguments.exact_order});
    warn_of_lost_values(arguments, "--order", report);
  }
  if (input.table().cols() == 0) return neighbours;
  if (from_file) {
    const std::vector<sf::Index> units = units_of_rows(neighbours, arguments.source, input, missing, report);
    if (!units.empty()) neighbours = neighbours.subset(units);
  }
  const bool could_be_part = neighbours.has_ids() && input.table().rows() < neighbours.size();
  require(input.table().rows() == neighbours.size(),
          "--weights: the table has " + std::to_string(input.table().rows()) + " rows but W has " +
              std::to_string(neighbours.size()) +
              (could_be_part ? "; to fit the part that has data, give --id and --missing omit" : ""));
  return neighbours;
}

}  // namespace

void add_weights_options(CLI::App& app, WeightsArguments& weights, bool required, bool several) {
  app.option_defaults()->group("Weights");
  const auto take = [&weights](const std::vector<std::string>& sources) {
    weights.source = sources.front();
    weights.further.assign(sources.begin() + 1, sources.end());
  };
  const std::string help = "A file, or queen, rook, knn:6, band:2.5, delaunay, kernel:tricube:20%, grid:20x30";
  CLI::Option* const option = several ? app.add_option_function<std::vector<std::string>>(
                                               "--weights", take, help + "; give it again for a further matrix")
                                            ->allow_extra_args(false)
                                      : app.add_option("--weights", weights.source, help);
  option->type_name("SOURCE")->required(required);
  add_matrix_options(app, weights);
}

std::string bare_source(const std::string& source) {
  std::error_code ignored;
  return std::filesystem::exists(source, ignored) ? source : source.substr(0, source.find(" --"));
}

WeightsInput::WeightsInput(const WeightsArguments& arguments, Input& input, sf::Missing missing, Report& report) {
  report.warn(input.warnings(), false);
  if (arguments.source.empty()) {
    const bool any_option = arguments.style != "row" || arguments.islands != sf::Islands::Refuse ||
                            arguments.self_links != sf::SelfLinks::Refuse || arguments.gwt_values || arguments.snap ||
                            arguments.edges || arguments.power || arguments.ties || arguments.order ||
                            arguments.symmetric;
    if (any_option) report.no_effect("an option of the weights", "there is no --weights");
    return;
  }
  std::vector<std::string> texts = arguments.further;
  texts.insert(texts.begin(), arguments.source);
  for (const std::string& text : texts) {
    sources_.push_back(with_own_options(arguments, text));
    check_options_apply(with_own_options({}, text), {sources_.back()}, report);
  }
  check_options_apply(arguments, sources_, report);
  for (const WeightsArguments& each : sources_) neighbours_.push_back(build_neighbours(each, input, missing, report));
}

bool WeightsInput::uses_sites() const {
  return std::any_of(sources_.begin(), sources_.end(),
                     [](const WeightsArguments& each) { return measures_distance(rule_name(each.source)); });
}

void WeightsInput::check_styles(Report& report) const {
  for (const WeightsArguments& each : sources_) {
    if (sf::parse_style(each.style) == sf::Style::Binary && !each.order)
      warn_of_lost_values(each, "--style binary", report);
  }
}

std::vector<sf::Weights> WeightsInput::weights(const std::vector<sf::Index>& dropped, Report& report) const {
  check_styles(report);
  std::vector<sf::Weights> matrices;
  for (std::size_t k = 0; k < sources_.size(); ++k) {
    std::vector<sf::Index> excused;
    for (const sf::Index row : dropped) {
      if (sources_[k].islands == sf::Islands::Refuse && neighbours_[k].of(row).empty()) excused.push_back(row);
    }
    matrices.emplace_back(neighbours_[k].omitting(excused), sf::parse_style(sources_[k].style), sources_[k].islands);
  }
  return matrices;
}

}  // namespace cli
