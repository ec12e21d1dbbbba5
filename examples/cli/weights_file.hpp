/// The file that --weights names is read here.
#pragma once

#include <string>

#include <spatialfit/data/table.hpp>

#include "weights_input.hpp"

namespace cli {

/// Reads the file that --weights names. The units are in the file's order, and the caller matches them to the table.
[[nodiscard]] sf::Neighbours read_weights_file(const WeightsArguments& arguments, const sf::Table& table);

}  // namespace cli
