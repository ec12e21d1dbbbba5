#pragma once

#include <string>
#include <vector>

#include <spatialfit/data/table.hpp>

#include "support/test.hpp"

namespace test {

/// Six field plots: small enough to code by eye.
inline sf::Table plots() {
  sf::Table table;
  table.add("y", std::vector<double>{2, 3, 5, 7, 11, 13});
  table.add("x", std::vector<double>{1, 2, 3, 4, 5, 6});
  table.add("w", std::vector<double>{4, 8, 2, 16, 1, 32});
  table.add("soil", std::vector<std::string>{"loam", "clay", "sand", "loam", "clay", "sand"});
  table.add("wet", std::vector<std::string>{"N", "N", "N", "Y", "Y", "Y"});
  return table;
}

}  // namespace test
