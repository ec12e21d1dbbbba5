#include "jacobian/problems.hpp"

namespace test::jacobian {

TEST_CASE("a single solve iterates only where that converges fast, and then to rounding", "[jacobian]") {
  const sf::Neighbours grid = sf::grid_neighbours(95, 100);
  const sf::Neighbours uneven = sf::with_values(grid, [](const sf::Link& link) {
    return std::pow(10.0, 3 * std::sin(static_cast<double>(link.from + link.to) / 900));
  });
  const sf::Weights w = GENERATE_COPY(sf::Weights{uneven, sf::Style::Row}, sf::Weights{grid, sf::Style::Binary});
  const double unit = 1.0 / w.row_sums().maxCoeff();
  const sf::detail::SpatialFilter filter{w, sf::detail::Symmetry::Symmetric};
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
  CHECK_FALSE(sf::detail::SpatialFilter(w, sf::detail::Symmetry::General).iterations(0.1 * unit));
}

TEST_CASE("a filter of no matrix, of one and of several agrees with a dense one", "[jacobian]") {
  using namespace sf::detail;
  const auto weights = [](Index which) { return awkward_weights()[which].weights; };
  const VectorXd b = sf::RandomStream{}.normal_vector(130);
  for (const SpatialFilter& filter :
       {SpatialFilter{130}, SpatialFilter{weights(1), Symmetry::Symmetric},
        SpatialFilter{weights(3), Symmetry::General}, SpatialFilter{std::vector{weights(2), weights(5)}},
        SpatialFilter{std::vector{weights(1), weights(3)}}}) {
    const Index count = std::ssize(filter.terms());
    const VectorXd c = VectorXd::LinSpaced(count, 0.02, 0.04);
    MatrixXd expected = MatrixXd::Identity(130, 130);
    for (Index j = 0; j < count; ++j) expected -= c[j] * filter.terms()[j].matrix().toDense();
    int factorisations = 0;
    const FilterAt f{filter, c, FactorCounter{factorisations}};
    CHECK(max_error(f.matrix().toDense(), expected) < 1e-15);
    CHECK(max_error(f.apply_transposed(b), cross_vector(expected, b)) < 1e-13);
    CHECK(max_error(f.apply(f.solve(b)), b) < 1e-13);
    CHECK(f.is_feasible());
    for (Index j = 0; j < count; ++j) {
      CHECK_THAT(f.traces()[j], WithinRel(f.solve(to_dense(filter.terms()[j].matrix())).trace(), 1e-11));
    }
    CHECK(factorisations == (count > 0 ? 1 : 0));
    CHECK(FilterAt(filter, 100 * c).is_feasible() == (count == 0));
  }
}

}  // namespace test::jacobian
