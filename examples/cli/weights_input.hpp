/// The rule or file that --weights names becomes weights for the rows of the data here.
#pragma once

#include <optional>
#include <string>

#include <spatialfit/io/gwt.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

#include "input.hpp"
#include "output.hpp"

namespace cli {

struct WeightsArguments {
  std::string source;  ///< It is a file, or a rule such as "queen" or "knn:6".
  std::string style = "row";
  sf::Islands islands = sf::Islands::Refuse;
  sf::SelfLinks self_links = sf::SelfLinks::Refuse;
  std::optional<sf::GwtValues> gwt_values;
  std::string sheet;
  std::optional<double> snap;
  std::optional<double> power;
  std::optional<sf::Index> order;
  bool symmetric = false;
};

void add_weights_options(CLI::App& app, WeightsArguments& weights, bool required);

/// Returns weights in the order of the input's rows. If their file names a column as its key, that becomes the id.
[[nodiscard]] sf::Weights build_weights(const WeightsArguments& arguments, Input& input, Report& report);

}  // namespace cli
