/// What the tasks of areal models share.
#pragma once

#include <string>
#include <vector>

#include <spatialfit/areal/fit.hpp>

#include "cases/weights_input.hpp"

namespace cases::areal {

/// What every task reads.
struct Problem {
  explicit Problem(const Json& input);

  sf::Table table;
  sf::Design design;
  sf::ArealOptions options;
  std::vector<sf::Weights> weights;
};

void add_test(Json& out, const std::string& key, const sf::TestResult& test);
void add_impacts(Json& out, const sf::Impacts& impacts);
/// Adds each spatial parameter under its name, with its standard error.
void add_spatial(Json& out, const sf::CoefficientTable& spatial);

}  // namespace cases::areal
