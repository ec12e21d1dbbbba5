#pragma once

#include <string>

#include <spatialfit/io/csv.hpp>

#include "support/test.hpp"

namespace test {

/// Twenty made-up areas, which lie row by row on a grid of 4 by 5. The column `gap` is x with three values missing.
inline sf::Table areas() {
  return sf::parse_csv(R"(code,x,z,zone,urban,pop,y,gap
261,8,-1.1,coast,TRUE,40,15,8
359,2.5,-0.7,hills,FALSE,23,11.4,2.5
116,2.7,-0.7,plain,TRUE,29,12.1,NA
121,6.2,-1.8,coast,TRUE,7,12.6,6.2
207,3.7,-0.4,coast,FALSE,18,9.9,3.7
328,5.1,0,hills,FALSE,39,14.4,5.1
330,6.2,0.9,plain,FALSE,4,15.9,6.2
194,8.7,1.6,coast,TRUE,10,19.9,NA
300,5.1,0.1,coast,TRUE,12,13.7,5.1
223,1.5,1.8,hills,TRUE,34,10.6,1.5
162,2.2,0.1,plain,FALSE,26,13.7,2.2
167,6.1,1.4,coast,FALSE,35,16.7,6.1
336,1.8,1.5,coast,FALSE,17,13.9,1.8
242,7.2,0.1,hills,FALSE,25,15.5,7.2
238,4.3,-1.5,plain,TRUE,19,12.6,NA
274,8,0,coast,TRUE,31,19.7,8
101,7.2,-0.2,coast,TRUE,36,18.7,7.2
251,6.2,2.1,hills,FALSE,27,17.4,6.2
289,6,0.2,plain,FALSE,11,15.2,6
259,7.6,0.5,coast,TRUE,5,17.4,7.6
)");
}

inline sf::Table areas_with(const std::string& name, Index row, double value, sf::Table table = areas()) {
  VectorXd numbers = table.numbers(name);
  numbers[row] = value;
  return table.replace(name, sf::Column{numbers});
}

}  // namespace test
