/// The table and the weights objects of a lattice case.
#pragma once

#include <string>

#include <spatialfit/data/table.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

#include "cases/tasks.hpp"

namespace cases {

/// `data`, after `keep` and `distance_to`; a table without columns if the case has none.
sf::Table read_table(const Json& input);
/// The base matrix of the weights object `key`, in the order of the table's rows.
sf::Neighbours read_neighbours(const Json& input, const sf::Table& table, const std::string& key = "weights");
/// The same in its style.
sf::Weights read_weights(const Json& input, const sf::Table& table, const std::string& key = "weights");

}  // namespace cases
