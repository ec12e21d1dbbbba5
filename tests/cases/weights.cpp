#include <spatialfit/weights/spectrum.hpp>
#include <spatialfit/weights/summary.hpp>

#include "cases/weights_input.hpp"

namespace cases {

Json weights(const Json& input) {
  const sf::Weights w = read_weights(input, read_table(input));
  const sf::WeightsSummary facts = sf::summary(w);
  const sf::Interval range = sf::eigenvalue_range(w);
  const sf::Interval feasible = sf::feasible_interval(range);
  Json output{{"n", facts.units},
              {"links", facts.links},
              {"min_neighbours", facts.min_neighbours},
              {"max_neighbours", facts.max_neighbours},
              {"islands", facts.islands},
              {"components", facts.components},
              {"symmetric", facts.symmetric ? 1 : 0},
              {"base_symmetric", facts.base_symmetric ? 1 : 0},
              {"s0", facts.sums.s0},
              {"s1", facts.sums.s1},
              {"s2", facts.sums.s2},
              {"eigen_min", range.lower},
              {"eigen_max", range.upper},
              {"interval", {feasible.lower, feasible.upper}},
              {"row_counts", Json::array()},
              {"row_neighbours", Json::array()},
              {"row_weights", Json::array()}};
  for (const sf::Index row : input.value("rows", std::vector<sf::Index>{})) {
    output["row_counts"].push_back(w.neighbours().of(row).size());
    for (const int column : w.neighbours().of(row)) {
      output["row_neighbours"].push_back(column);
      output["row_weights"].push_back(w.matrix().coeff(row, column));
    }
  }
  return output;
}

}  // namespace cases
