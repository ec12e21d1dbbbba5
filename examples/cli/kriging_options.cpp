#include <algorithm>
#include <cmath>

#include <spatialfit/geostat/data_scale.hpp>

#include "kriging_options.hpp"

namespace cli {
namespace {

/// A larger grid is surely a slip, and would take tens of gigabytes.
constexpr double most_grid_cells = 1e8;

void add_grid_options(CLI::App& app, GridArguments& grid, const std::vector<CLI::Option*>& other_targets) {
  CLI::Option* cells =
      app.add_option("--grid", grid.cells, "Krige a grid of so many cells: 100,80, or 100 along the longer side")
          ->delimiter(',')
          ->type_name("CELLS");
  for (CLI::Option* other : other_targets) cells->excludes(other);
  app.add_option("--extent", grid.extent, "Its xmin,ymin,xmax,ymax, if not those of the sites")
      ->delimiter(',')
      ->type_name("NUMBERS")
      ->needs(cells);
  app.add_option("--at", grid.values, "Its other columns, as depth=5,soil=clay")
      ->delimiter(',')
      ->type_name("NAME=VALUE")
      ->needs(cells);
}

/// Returns the sides of the grid, of which there is one for sites on a line.
std::vector<sf::Interval> grid_sides(const GridArguments& grid, const Eigen::MatrixXd& sites) {
  std::vector<sf::Interval> sides(std::min<std::size_t>(sites.cols(), 2), {HUGE_VAL, -HUGE_VAL});
  require(grid.extent.empty() || grid.extent.size() == 2 * sides.size(),
          sides.size() == 2 ? "--extent needs xmin,ymin,xmax,ymax" : "--extent needs xmin,xmax for sites on a line");
  for (sf::Index k = 0; k < std::ssize(sides); ++k) {
    for (sf::Index i = 0; i < sites.rows(); ++i)
      sides[k] = {std::fmin(sides[k].lower, sites(i, k)), std::fmax(sides[k].upper, sites(i, k))};
    if (!grid.extent.empty()) sides[k] = {grid.extent[k], grid.extent[k + sides.size()]};
    require(sides[k].width() > 0.0 && std::isfinite(sides[k].width()),
            "--grid: the region has no width; give --extent with each minimum below its maximum");
  }
  return sides;
}

/// Returns the number of cells along each side. A single number makes square cells, for which the shorter side grows.
std::vector<sf::Index> grid_cells(const GridArguments& grid, std::vector<sf::Interval>& sides) {
  std::vector<sf::Index> cells = grid.cells;
  require(cells.size() <= sides.size() && *std::min_element(cells.begin(), cells.end()) > 0,
          "--grid needs one positive number of cells, or one for each of two coordinates");
  if (cells.size() < sides.size()) {
    const double step = std::max(sides[0].width(), sides[1].width()) / static_cast<double>(cells[0]);
    cells.clear();
    for (sf::Interval& side : sides) {
      constexpr double rounding = 1e-9;  // A side that holds a whole number of cells gets no further one.
      const double count = std::clamp(std::ceil(side.width() / step - rounding), 1.0, 2.0 * most_grid_cells);
      cells.push_back(static_cast<sf::Index>(count));
      side.upper = side.lower + step * count;
    }
  }
  require(static_cast<double>(cells[0]) * (cells.size() > 1 ? static_cast<double>(cells[1]) : 1.0) <= most_grid_cells,
          "--grid: there are more than 100 million cells; krige the region in parts, with --extent");
  return cells;
}

}  // namespace

void add_kriging_options(CLI::App& app, KrigingArguments& kriging, const std::vector<CLI::Option*>& other_targets) {
  add_grid_options(app, kriging.grid, other_targets);
  add_choice(app, "--predictand", kriging.options.predictand,
             {{"observation", sf::Predictand::Observation},
              {"signal", sf::Predictand::Signal},
              {"trend", sf::Predictand::Trend}},
             "A new measurement, the value without its nugget, or the trend");
  app.add_option("--level", kriging.level, "The level of the intervals")->capture_default_str();
  app.add_flag("--data-scale", kriging.data_scale, "After log(z), predict the median and the mean of z");
  const auto from = [&kriging](sf::NeighbourRule rule) {
    return [&kriging, rule](sf::Index size) {
      kriging.options.neighbourhood = kriging.validation.neighbourhood = {rule, size};
    };
  };
  CLI::Option* nearest = app.add_option_function<sf::Index>("--neighbours", from(sf::NeighbourRule::Distance),
                                                            "Krige from this many nearest rows");
  CLI::Option* joint = app.add_option_function<sf::Index>("--joint", from(sf::NeighbourRule::Joint),
                                                          "Krige jointly, with this many neighbours")
                           ->excludes(nearest);
  app.add_flag_callback(
         "--all-rows", [all = from(sf::NeighbourRule::All)] { all(1); }, "Krige exactly, however long it takes")
      ->excludes(nearest)
      ->excludes(joint);

  app.option_defaults()->group("Cross-validation");
  app.add_flag("--cross-validate", kriging.cross_validate, "Krige each row from the others");
  CLI::Option* random =
      app.add_option("--folds", kriging.validation.folds, "In this many random folds, not one row at a time");
  const auto spatial = [&kriging](sf::Index count) {
    kriging.validation.folds = count;
    kriging.validation.method = sf::FoldMethod::Spatial;
  };
  app.add_option_function<sf::Index>("--spatial-folds", spatial, "In this many compact blocks")->excludes(random);
  add_choice(app, "--choose-by", kriging.ranking,
             {{"aicc", sf::Ranking::Aicc},
              {"aic", sf::Ranking::Aic},
              {"bic", sf::Ranking::Bic},
              {"cross-validation", std::nullopt}},
             "Among several covariances; by default the folds are 10 spatial ones");
  app.callback([&kriging] {
    if (kriging.validation.folds && !kriging.cross_validate && kriging.ranking)
      throw CLI::ValidationError(
          "--folds and --spatial-folds require --cross-validate or --choose-by cross-validation");
    if (!(kriging.level > 0.0 && kriging.level < 1.0))
      throw CLI::ValidationError("--level", "it must lie between 0 and 1, as 0.9 does");
  });
}

sf::Table grid_table(const GridArguments& grid, const sf::Sites& sites) {
  std::vector<sf::Interval> sides = grid_sides(grid, sites.coordinates());
  const std::vector<sf::Index> cells = grid_cells(grid, sides);
  const sf::Index count = cells[0] * (cells.size() > 1 ? cells[1] : 1);
  const std::vector<std::string> names =
      sites.column_names().empty() ? std::vector<std::string>{"x", "y"} : sites.column_names();
  sf::Table table;
  for (std::size_t k = 0; k < sides.size(); ++k) {
    std::vector<double> centres(count);
    for (sf::Index j = 0; j < count; ++j) {
      const sf::Index cell = k == 0 ? j % cells[0] : j / cells[0];
      centres[j] =
          sides[k].lower + sides[k].width() * (static_cast<double>(cell) + 0.5) / static_cast<double>(cells[k]);
    }
    table.add(names[k], centres);
  }
  for (const std::string& item : grid.values) {
    const std::size_t sign = item.find('=');
    require(sign != std::string::npos && sign > 0 && sign + 1 < item.size(),
            "--at: " + quote(item) + " is not NAME=VALUE");
    const std::string text = item.substr(sign + 1);
    const std::optional<double> number = sf::to_number(text);
    table.add(item.substr(0, sign), number ? sf::Column{Eigen::VectorXd{Eigen::VectorXd::Constant(count, *number)}}
                                           : sf::Column{std::vector<std::string>(count, text)});
  }
  for (const std::string& name : names)
    require(table.has(name), "--grid spans two coordinates; give the third, as in --at " + name + "=5");
  return table;
}

sf::Table prediction_table(const KrigingArguments& kriging, const sf::Design& design,
                           const sf::Prediction& prediction) {
  return kriging.data_scale ? sf::on_data_scale(design, prediction, kriging.level) : prediction.to_table(kriging.level);
}

}  // namespace cli
