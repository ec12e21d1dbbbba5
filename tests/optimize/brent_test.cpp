#include <cmath>

#include <spatialfit/optimize/brent.hpp>

#include "support/test.hpp"

TEST_CASE("Brent finds an interior maximum from any start, and reports each evaluation", "[optimize]") {
  const double start = GENERATE(-5.0, 0.01, 0.3, 1.9);
  int seen = 0;
  const sf::ScalarOptimum best = sf::Brent{}.maximize([](double x) { return 0.3 * std::log(x) - x; }, {0, 2},
                                                      {.start = start, .callback = [&](const auto&) { ++seen; }});
  CHECK_THAT(best.argument, WithinAbs(0.3, 3e-8));
  CHECK(best.summary.converged());
  CHECK_FALSE(best.summary.at_boundary);
  CHECK(best.summary.evaluations == seen);
  CHECK(seen < 30);  // golden sections alone take 39
}

TEST_CASE("Brent returns a maximum on a bound exactly", "[optimize]") {
  const double slope = GENERATE(-1.0, 1.0);
  const sf::ScalarOptimum best = sf::Brent{}.maximize([&](double x) { return slope * x; }, {-1, 1});
  CHECK(best.argument == slope);
  CHECK(best.summary.at_boundary);
}

TEST_CASE("Brent steps around undefined values, and says when it gives up", "[optimize]") {
  const auto partly_defined = [](double x) { return std::log(x - 0.5) - 4 * x; };
  CHECK_THAT(sf::Brent{}.maximize(partly_defined, {0, 1}).argument, WithinAbs(0.75, 3e-8));
  CHECK(sf::Brent{}.maximize(partly_defined, {0, 1}, {.max_evaluations = 4}).summary.termination ==
        sf::Termination::EvaluationLimit);
  CHECK(sf::Brent{}.maximize(partly_defined, {-1, 0}).summary.termination == sf::Termination::NoProgress);
  CHECK_THROWS_WITH(sf::Brent{}.maximize(partly_defined, {0, 1}, {.tolerance = sf::detail::nan}),
                    test::says("tolerance"));
}

TEST_CASE("find_root converges quickly on a smooth function and surely on a step", "[optimize]") {
  int calls = 0;
  const auto cubic = [&](double x) { return ++calls, x * x * x - 2; };
  CHECK_THAT(sf::detail::find_root(cubic, {0, 3}, -2, 25, 1e-13), WithinAbs(std::cbrt(2.0), 1e-13));
  CHECK(calls < 12);
  const auto step = [](double x) { return x < 0.3 ? 1.0 : -1.0; };
  CHECK_THAT(sf::detail::find_root(step, {0, 1}, 1, -1, 1e-9), WithinAbs(0.3, 1e-9));
}
