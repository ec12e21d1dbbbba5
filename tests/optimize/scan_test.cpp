#include <vector>

#include <spatialfit/optimize/detail/scan.hpp>

#include "support/test.hpp"

TEST_CASE("a scan finds each peak once, at ends, on plateaus and beside undefined values", "[optimize]") {
  using namespace sf::detail;
  using Positions = std::vector<Index>;
  const VectorXd values{{3.0, 1.0, 2.0, 2.0, 0.0, sf::detail::nan, -5.0, -infinity, -infinity, 4.0}};
  CHECK(local_maxima(values) == Positions{0, 2, 6, 9});
  CHECK(local_maxima(values, GridShape::Circle) == Positions{2, 6, 9});
  CHECK(local_minima(VectorXd{{1.0, 2.0, 0.0, infinity}}) == Positions{0, 2});
  for (const GridShape shape : {GridShape::Line, GridShape::Circle}) {
    CHECK(local_maxima(VectorXd::Ones(4), shape) == Positions{0});
    CHECK(local_maxima(VectorXd::Ones(1), shape) == Positions{0});
    CHECK(local_maxima(VectorXd::Constant(3, sf::detail::nan), shape).empty());
    CHECK(local_maxima(VectorXd{}, shape).empty());
  }
  const VectorXd grid{{1.0, 2.0, 4.0}};
  CHECK(bracket_around(grid, 0) == sf::Interval{1.0, 2.0});
  CHECK(bracket_around(grid, 1) == sf::Interval{1.0, 4.0});
}
