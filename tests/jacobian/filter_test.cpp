#include "jacobian/problems.hpp"

namespace test::jacobian {

TEST_CASE("a single solve iterates only where that converges fast, and then to rounding", "[jacobian]") {
  const sf::Neighbours grid = sf::grid_neighbours(95, 100);
  const sf::Neighbours uneven = sf::with_values(grid, [](const sf::Link& link) {
    return std::pow(10.0, 3 * std::sin(static_cast<double>(link.from + link.to) / 900));
  });
  const sf::Weights w = GENERATE_COPY(sf::Weights{uneven, sf::Style::Row}, sf::Weights{grid, sf::Style::Binary});
  const double unit = 1.0 / w.row_sums().maxCoeff();
  const sf::detail::Filter filter{w, sf::detail::Symmetry::Symmetric};
  const VectorXd x = sf::RandomStream{}.normal_vector(w.size()).array() + 3.0;
  for (const double share : {-0.5, 0.0, 1e-20, 1e-9, 0.3, 0.5, 0.999}) {
    CAPTURE(share);
    const double rho = share * unit;
    const VectorXd b = x - rho * w.lag(x);
    CHECK(filter.iterations(rho).has_value() == (share < 0.9));
    const VectorXd found = filter.solve_once(rho, b);
    CHECK(relative_error(found, x) < 2e-15 / (1.0 - std::abs(share)));
    const Threads three{3};
    CHECK(filter.solve_once(rho, b) == found);
  }
  CHECK_FALSE(filter.iterations(-1.01 * unit));
  CHECK_FALSE(sf::detail::Filter(w, sf::detail::Symmetry::General).iterations(0.1 * unit));
}

}  // namespace test::jacobian
