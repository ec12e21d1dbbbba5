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
  CHECK_THAT(sf::student_tail(-0.4, 1e6), WithinRel(0.6554216988909940, 1e-13));
  CHECK_THAT(sf::student_tail(9, 1e5), WithinRel(1.147704502511580e-19, 1e-12));
  CHECK_THAT(sf::critical_value(0.95, 1), WithinRel(12.70620473617469, 1e-12));
  CHECK_THAT(sf::critical_value(0.99, 46), WithinRel(2.687013492242216, 1e-12));
  CHECK(sf::chi_squared_tail(-1e-15, 1) == 1.0);
  CHECK(sf::normal_quantile(0) == -sf::detail::infinity);
  CHECK_THROWS_WITH(sf::critical_value(95), says("level is 95"));
}

TEST_CASE("distributions keep their digits at huge degrees of freedom", "[inference]") {  // The values are R's.
  CHECK_THAT(sf::chi_squared_tail(999'000, 1e6), WithinRel(0.76017673145987286, 1e-12));
  CHECK_THAT(sf::chi_squared_tail(1e8 + 3e4, 1e8), WithinRel(0.01695436406512483, 1e-11));
  CHECK_THAT(sf::chi_squared_tail(1e12 + 3e6, 1e12), WithinRel(0.01694749613831694, 1e-10));
  CHECK_THAT(sf::student_tail(2, 1e12), WithinRel(0.02275013194831419, 1e-13));
  CHECK_THAT(sf::normal_quantile(1e-310), WithinRel(-37.66306033194951652, 1e-14));
  CHECK_THAT(sf::normal_quantile(0.4), WithinRel(-0.25334710313579978, 1e-14));
}

TEST_CASE("distributions match their closed forms on both sides of each change of method", "[inference]") {
  for (double x = 1e-6; x < 500; x *= 1.3) {
    CAPTURE(x);
    CHECK_THAT(sf::chi_squared_tail(x, 1), WithinRel(std::erfc(std::sqrt(x / 2)), 1e-12));
    CHECK_THAT(sf::chi_squared_tail(x, 4), WithinRel((1 + x / 2) * std::exp(-x / 2), 1e-12));
    CHECK_THAT(sf::student_tail(x, 1), WithinRel(std::atan(1 / x) / std::acos(-1.0), 1e-13));
    CHECK_THAT(sf::normal_cdf(sf::normal_quantile(std::exp(-x))), WithinRel(std::exp(-x), 1e-12));
  }
  CHECK(std::isnan(sf::chi_squared_tail(sf::detail::nan, 3)));
  CHECK(sf::chi_squared_tail(1e308, 40) == 0.0);
  CHECK(sf::student_tail(1e200, 40) == 0.0);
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
