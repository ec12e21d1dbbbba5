/// The options of the geostat command that say what is kriged, where, and how it is validated.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <spatialfit/geostat/comparison.hpp>

#include "options.hpp"

namespace cli {

/// A grid is a set of targets without a file.
struct GridArguments {
  std::vector<sf::Index> cells;     ///< It has the cells across and up, or those along the longer side, or is empty.
  std::vector<double> extent;       ///< It is xmin, ymin, xmax and ymax, or empty for the box of the sites.
  std::vector<std::string> values;  ///< Each is NAME=VALUE, for a column that is the same at every target.
};

struct KrigingArguments {
  sf::KrigingOptions options{.missing = sf::Missing::Exclude};
  GridArguments grid;
  double level = 0.95;
  bool data_scale = false;
  bool cross_validate = false;
  sf::CrossValidationOptions validation;
  std::optional<sf::Ranking> ranking = sf::Ranking::Aicc;  ///< It is empty if the folds of `validation` decide.
};

/// Adds the options, of which --grid excludes the other sources of targets.
void add_kriging_options(CLI::App& app, KrigingArguments& kriging, const std::vector<CLI::Option*>& other_targets);

/// Returns the centres of the cells, row by row from the bottom left, under the names of the sites' coordinates or else
/// x and y. The columns of --at follow.
[[nodiscard]] sf::Table grid_table(const GridArguments& grid, const sf::Sites& sites);

/// Returns the columns of results for some predictions of the design's response.
[[nodiscard]] sf::Table prediction_table(const KrigingArguments& kriging, const sf::Design& design,
                                         const sf::Prediction& prediction);

}  // namespace cli
