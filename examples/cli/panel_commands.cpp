/// These commands fit and test the models of a panel, which is a long table with a row for each unit in each period.
#include <map>
#include <memory>

#include <spatialfit/panel/models.hpp>
#include <spatialfit/panel/score_tests.hpp>
#include <spatialfit/report/areal_text.hpp>
#include <spatialfit/report/dependence_text.hpp>
#include <spatialfit/report/diagnostic_plots.hpp>
#include <spatialfit/report/side_by_side.hpp>

#include "areal_input.hpp"

namespace cli {
namespace {

struct PanelArguments {
  std::string unit;
  std::string period;
  std::vector<std::string> models{"lag"};
  sf::PanelOptions given;
  ArealArguments areal;  ///< It holds the options that are shared with the models of one cross-section.

  [[nodiscard]] sf::PanelOptions options() const {
    return {given.effects, given.transform, areal.options.durbin, areal.options.missing};
  }
};

/// An id repeats in a long table, so --id and --shapes are kept for the rows of one period.
DataArguments without_id(DataArguments data) {
  data.file.id.clear();
  data.shapes.clear();
  return data;
}

/// Gives each row of the long table the shape of its unit. `ids` are those of the units, in their order.
void share_shapes(const Input& section, const std::vector<std::string>& ids, const sf::Panel& panel, Input& input) {
  std::map<std::string, sf::Index> shape_of;
  for (const std::string& id : section.table().ids()) shape_of.emplace(id, std::ssize(shape_of));
  std::vector<sf::Index> places(panel.rows());
  for (sf::Index k = 0; k < panel.rows(); ++k) places[panel.stacked_rows()[k]] = shape_of.at(ids[k % panel.units()]);
  input.set_shapes(*section.features(), places);
}

/// Builds the weights of each --weights from the rows of the first period, sorted by unit. With --shapes, the input
/// gains them.
std::vector<sf::Weights> weights_of_units(const Arguments& arguments, Input& input, const sf::Panel& panel,
                                          sf::Missing missing, Report& report) {
  const auto first = panel.stacked_rows().begin();
  Input section = input.select({first, first + panel.units()});
  if (!arguments.data.file.id.empty()) section.set_id(arguments.data.file.id);
  const std::vector<std::string> ids = section.table().ids();
  const bool joined_to_shapes = !arguments.data.shapes.empty();
  if (joined_to_shapes) section.join_shapes(arguments.data);
  require(!arguments.weights.source.empty(), "--weights is required");
  std::vector<sf::Weights> matrices = WeightsInput{arguments.weights, section, missing, report}.weights({}, report);
  for (sf::Weights& w : matrices) {
    if (joined_to_shapes) w = w.subset(w.neighbours().rows_of(ids));
    // The weights now follow the units, although the ids that matched them may be another column's.
    if (section.table().has_ids()) w = {w.neighbours().with_ids(panel.unit_labels()), w.style(), w.island_policy()};
  }
  if (joined_to_shapes) share_shapes(section, ids, panel, input);
  return matrices;
}

struct PanelInput {
  PanelInput(const Arguments& arguments, const PanelArguments& own, Report& report)
      : input{arguments.data.path, without_id(arguments.data)},
        panel{input.table(), own.unit, own.period},
        weights{weights_of_units(arguments, input, panel, own.areal.options.missing, report)},
        design{arguments.data.formula, input.table()} {
    report.warn(input.warnings(), false);
  }

  [[nodiscard]] sf::PanelFit fit(const std::string& model, sf::PanelOptions options) const {
    ProgressBar bar;
    options.search.callback = bar.search_callback();
    if (model == "lag") return sf::PanelLag{design, panel, weights[0], options}.fit();
    if (model == "error") return sf::PanelError{design, panel, weights[0], options}.fit();
    if (weights.size() == 1) return sf::PanelSac{design, panel, weights[0], options}.fit();
    return sf::PanelSac{design, panel, weights[0], weights[1], options}.fit();
  }

  Input input;
  sf::Panel panel;
  std::vector<sf::Weights> weights;
  sf::Design design;
};

void report_panel_effects(const sf::PanelFit& fit, Report& report) {
  const sf::Effects effects = fit.options().effects;
  if (effects != sf::Effects::Pooled && effects != sf::Effects::Time)
    report.table("unit_effects", sf::Table{}.add("unit", fit.panel().unit_labels()).add("effect", fit.unit_effects()));
  if (effects == sf::Effects::Time || effects == sf::Effects::TwoWay) {
    report.table("time_effects",
                 sf::Table{}.add("period", fit.panel().period_labels()).add("effect", fit.time_effects()));
  }
}

/// A unit has a residual in each period, and the map shows those of the last. `map` has a feature for each residual.
sf::Plot plots_with_map(const sf::FitSummary& summary, const sf::Features& map, const PanelArguments& own) {
  const sf::Panel panel{map.table(), own.unit, own.period};
  const std::vector<sf::Index> last{panel.stacked_rows().end() - panel.units(), panel.stacked_rows().end()};
  Eigen::VectorXd residuals(panel.units());
  for (sf::Index i = 0; i < panel.units(); ++i) residuals[i] = summary.residuals[last[i]];
  const sf::PlotOptions options{"Map of the residuals in period " + panel.period_labels().back()};
  return sf::panels({sf::residual_map(map.select(last), residuals, {}, options), sf::diagnostic_plots(summary)});
}

void run_panel_model(const Arguments& arguments, const PanelArguments& own, Report& report) {
  const PanelInput data{arguments, own, report};
  report.expect_rows(data.input);
  const sf::PanelFit fit = data.fit(own.models.front(), own.options());
  const sf::FitSummary summary = sf::summarise(fit);
  report.fit(summary);
  report_impacts(fit, own.models.front() != "error" || own.options().durbin.any(), own.areal.marginal, report);
  if (arguments.output.format == Format::Json) report_panel_effects(fit, report);
  const sf::Table rows = own.options().missing == sf::Missing::Exclude ? data.input.table() : fit.design().data();
  if (!arguments.output.file.empty()) {
    const sf::Table parts =
        sf::Table{}.add("trend", fit.trend()).add("fitted", summary.fitted).add("residual", summary.residuals);
    report.rows("fitted", joined(rows, parts), data.input);
  }
  if (arguments.output.plot.empty()) return;
  const sf::Dataset map = data.input.with_shapes(rows);
  sf::write_svg(arguments.output.plot,
                map.has_features() ? plots_with_map(summary, map.features(), own) : sf::diagnostic_plots(summary));
}

void run_panel_comparison(const Arguments& arguments, const PanelArguments& own, Report& report) {
  require(arguments.output.file.empty() && arguments.output.plot.empty() && !own.areal.marginal,
          "--output, --plot and --marginal need a single --model");
  const PanelInput data{arguments, own, report};
  std::vector<sf::NamedFit> fits;
  for (const std::string& model : own.models) {
    const sf::PanelFit fit = data.fit(model, own.options());
    for (const std::string& warning : fit.warnings()) report.warn({(model + ": ").append(warning)}, false);
    fits.emplace_back(model, fit);
  }
  const sf::Table table = sf::side_by_side(fits, {.digits = arguments.output.digits});
  report.text() << table;
  report.table("models", table);
}

void run_panel(const Arguments& arguments, const PanelArguments& own, Report& report) {
  const bool single = own.models.size() == 1;
  const std::size_t most_further = single && own.models.front() == "sac" ? 1 : 0;
  require(arguments.weights.further.size() <= most_further,
          "only --model sac takes --weights twice: for the lag, and then for the errors");
  (single ? run_panel_model : run_panel_comparison)(arguments, own, report);
}

void run_panel_tests(const Arguments& arguments, const PanelArguments& own, Report& report) {
  const PanelInput data{arguments, own, report};
  const sf::ScoreTests scores = sf::panel_score_tests(data.design, data.panel, data.weights[0], own.options());
  report.text() << scores;
  report.table("tests", scores.to_table());
  report.warn(scores.warnings, true);
}

}  // namespace

void add_panel_commands(Commands& commands) {
  Arguments& shared = commands.arguments();
  const auto own = std::make_shared<PanelArguments>();
  const auto add_command = [&](const std::string& name, const std::string& help,
                               const Commands::Handler& handler) -> CLI::App& {
    CLI::App& command = commands.add(name, "Panels", help, handler);
    add_data_options(command, shared.data, true);
    command.option_defaults()->group("Data");
    command.add_option("--unit", own->unit, "The column that labels the units")->type_name("COLUMN")->required();
    command.add_option("--period", own->period, "The column that labels the periods")->type_name("COLUMN")->required();
    add_weights_options(command, shared.weights, true, name == "panel");
    add_regressor_options(command, own->areal);
    add_choice(command, "--effects", own->given.effects,
               {{"unit", sf::Effects::Unit},
                {"time", sf::Effects::Time},
                {"two-way", sf::Effects::TwoWay},
                {"random", sf::Effects::Random},
                {"pooled", sf::Effects::Pooled}},
               "The first is the default");
    add_choice(command, "--transform", own->given.transform,
               {{"lee-yu", sf::PanelTransform::LeeYu}, {"within", sf::PanelTransform::Within}}, "For fixed effects");
    return command;
  };
  CLI::App& model =
      add_command("panel", "Lag, error and SAC models with fixed or random effects",
                  [own](const Arguments& arguments, Report& report) { run_panel(arguments, *own, report); });
  model.add_option("--model", own->models, "The default is lag; several are shown side by side")
      ->delimiter(',')
      ->check(CLI::IsMember({"lag", "error", "sac"}));
  model.add_flag("--marginal", own->areal.marginal, "Give each variable's average marginal effects, as for log(x)");
  add_output_options(model, shared.output, "fitted values and residuals", "diagnostics");
  CLI::App& tests =
      add_command("panel-tests", "Score tests of spatial dependence, with pooled or fixed effects",
                  [own](const Arguments& arguments, Report& report) { run_panel_tests(arguments, *own, report); });
  add_output_options(tests, shared.output, "", "");
}

}  // namespace cli
