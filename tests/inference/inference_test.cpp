#include <cmath>

#include <spatialfit/inference/coefficient_table.hpp>
#include <spatialfit/inference/distributions.hpp>
#include <spatialfit/inference/likelihood.hpp>

#include "support/test.hpp"

using test::says;

TEST_CASE("distributions agree with R, far into the tails", "[inference]") {
  CHECK_THAT(sf::normal_cdf(-10), WithinRel(7.619853024160527e-24, 1e-13));
  CHECK_THAT(sf::normal_quantile(1e-10), WithinRel(-6.361340902404056, 1e-14));
  CHECK_THAT(sf::chi_squared_tail(3.5, 2), WithinRel(0.1737739434504451, 1e-13));
  CHECK_THAT(sf::chi_squared_tail(300, 7), WithinRel(6.049641856556319e-61, 1e-12));
  CHECK_THAT(sf::student_tail(2.3, 5), WithinRel(0.03488623466601864, 1e-13));
  CHECK_THAT(sf::student_tail(-0.4, 1e6), WithinRel(0.6554216988909940, 1e-8));  // log-gammas near 6e6 cancel
  CHECK_THAT(sf::student_tail(9, 1e5), WithinRel(1.147704502511580e-19, 1e-9));
  CHECK_THAT(sf::critical_value(0.95, 1), WithinRel(12.70620473617469, 1e-12));
  CHECK_THAT(sf::critical_value(0.99, 46), WithinRel(2.687013492242216, 1e-12));
  CHECK(sf::chi_squared_tail(-1e-15, 1) == 1.0);
  CHECK(sf::normal_quantile(0) == -sf::detail::infinity);
  CHECK_THROWS_WITH(sf::critical_value(95), says("level is 95"));
}

TEST_CASE("an interval excludes 0 just when the p-value is below its level", "[inference]") {
  const double df = GENERATE(7.0, sf::detail::infinity);
  const sf::CoefficientTable table{{"a"}, VectorXd::Constant(1, 3.0), VectorXd::Constant(1, 1.2), df};
  const sf::Table rows = table.to_table(1 - table.p_values()[0]);
  CHECK_THAT(rows.numbers("lower")[0], WithinAbs(0.0, 1e-11));
  CHECK_THAT(rows.numbers("upper")[0], WithinAbs(6.0, 1e-11));
}

TEST_CASE("a Wald test of one estimate is its z test", "[inference]") {
  const sf::TestResult wald = sf::detail::wald_test("a", VectorXd::Constant(1, 3.0), MatrixXd::Constant(1, 1, 4.0));
  CHECK_THAT(wald.to_table().numbers("p_value")[0], WithinRel(sf::detail::normal_p_value(1.5), 1e-13));
  CHECK_THROWS_WITH(sf::detail::wald_test("a", VectorXd::Ones(2), MatrixXd::Ones(2, 2)), says("singular"));
}

TEST_CASE("likelihoods are compared only where that means something", "[inference]") {
  sf::Likelihood reduced{.value = -12, .parameters = 2, .observations = 20};
  sf::Likelihood full{.value = -10, .parameters = 4, .observations = 20};
  CHECK_THAT(sf::likelihood_ratio_test(full, reduced).p_value, WithinRel(std::exp(-2.0), 1e-13));
  CHECK_THAT(full.aicc(), WithinRel(full.aic() + 2.0 * 4 * 5 / 15, 1e-14));
  const auto refused = [&](const std::string& words) {
    CHECK_THROWS_WITH(sf::likelihood_ratio_test(reduced, full), says(words));
  };
  SECTION("other rows") { full.observations = 19, refused("rows"); }
  SECTION("another response") { full.response = 1, refused("responses"); }
  SECTION("ML against REML") { full.restricted = true, refused("REML"); }
  SECTION("REML with other terms") {
    full.restricted = reduced.restricted = true, full.design = 1, refused("fixed effects");
  }
  SECTION("another approximation") { full.approximation = 1, refused("approximations"); }
  SECTION("equal sizes") { full.parameters = 2, refused("nested"); }
  SECTION("a larger model that is worse") { full.value = -13, refused("lower"); }
}

TEST_CASE("a fingerprint sees the values and not their order", "[inference]") {
  MatrixXd x{{1, 2}, {3, 4}, {5, 0}};
  const std::uint64_t before = sf::detail::fingerprint(x);
  CHECK(sf::detail::fingerprint(x.reverse()) == before);
  x(0, 0) = std::nextafter(1.0, 2.0);
  CHECK(sf::detail::fingerprint(x) != before);
}
