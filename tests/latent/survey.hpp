/// Small data sets for latent models, with repeated sites, groups, partitions, gaps and islands.
#pragma once

#include <cmath>
#include <string>
#include <vector>

#include <spatialfit/latent/spatial_glm.hpp>
#include <spatialfit/weights/points.hpp>

#include "support/test.hpp"

namespace latent_test {

/// Every seventh row repeats the site before it, and every ninth has no response.
inline sf::Table survey(const sf::ResponseFamily& family, Index n = 45, double dispersion = 4.0) {
  sf::RandomStream random{11};
  VectorXd east = random.uniform_vector(n);
  VectorXd north = random.uniform_vector(n);
  const VectorXd x = random.normal_vector(n);
  const VectorXd base = random.uniform_vector(n);
  VectorXd y(n);
  VectorXd tries(n);
  std::vector<std::string> farm;
  std::vector<std::string> side;
  for (Index i = 0; i < n; ++i) {
    if (i % 7 == 6) east[i] = east[i - 1], north[i] = north[i - 1];
    tries[i] = family.has_trials() ? static_cast<double>(1 + i % 6) : 1.0;
    const double field = std::sin(6 * east[i]) * std::cos(4 * north[i]) + 0.3 * static_cast<double>(i % 3 - 1);
    const double drawn =
        family.draw({0.0, tries[i], dispersion}, base[i] + 0.5 * x[i] + field + 0.3 * random.normal(), random);
    y[i] = i % 9 == 8 ? std::nan("") : drawn;
    farm.push_back(i == 8 ? "unseen" : std::to_string(i % 3) + "f");
    side.emplace_back(east[i] < 0.4 ? "west" : "east");
  }
  sf::Table table;
  table.add("y", y).add("x", x).add("base", base).add("east", east).add("north", north).add("tries", tries);
  return table.add("farm", farm).add("side", side);
}

inline sf::Design design_of(const sf::Table& data) { return {"y ~ x + offset(base)", data}; }
inline sf::Sites sites_of(const sf::Table& data) { return {data, "east", "north"}; }

/// Each unit links to the next one and the fifth after it, and back if the graph is symmetric. Units 3 and 17 have no
/// links of their own.
inline sf::Weights districts(Index n, bool symmetric, sf::Style style = sf::Style::Row) {
  std::vector<sf::Link> links;
  const auto island = [](Index i) { return i == 3 || i == 17; };
  for (Index i = 0; i < n; ++i) {
    for (const Index j : {(i + 1) % n, (i + 5) % n}) {
      if (island(i) || (symmetric && island(j))) continue;
      links.push_back({i, j});
      if (symmetric) links.push_back({j, i});
    }
  }
  return {sf::Neighbours{n, links}, style, sf::Islands::ZeroLag};
}

inline sf::SpatialGlmOptions options_of(const sf::ResponseFamily& family) {
  return {.family = family, .trials = family.has_trials() ? "tries" : ""};
}

/// The options with every parameter known, for sites and for areas alike.
inline sf::SpatialGlmOptions known_options(const sf::ResponseFamily& family, bool areal = false) {
  sf::SpatialGlmOptions options = options_of(family);
  options.known = {.partial_sill = 0.8, .nugget = 0.15};
  if (family.has_dispersion()) options.known.dispersion = 4.0;
  if (areal) options.known.rho = 0.7, options.known.island = 0.5;
  if (!areal) options.known.range = 0.2;
  return options;
}

inline sf::SpatialGlmFit fit_sites(const sf::Table& data, const sf::SpatialGlmOptions& options) {
  return sf::SpatialGlm{design_of(data), sites_of(data), options}.fit();
}

}  // namespace latent_test
