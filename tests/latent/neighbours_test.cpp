#include <cmath>

#include "latent/survey.hpp"

namespace latent_test {

TEST_CASE("The neighbours of a latent field follow its estimated range in time", "[latent]") {
  constexpr Index n = 80;
  sf::RandomStream random{5};
  const VectorXd east = random.uniform_vector(n);
  const VectorXd north = random.uniform_vector(n);
  const VectorXd day = random.uniform_vector(n);
  VectorXd y(n);
  for (Index i = 0; i < n; ++i)  // The field changes quickly in time, and hardly in space.
    y[i] = sf::Poisson::draw({}, 4.0 + std::sin(15.0 * day[i]) + 0.3 * east[i], random);
  sf::Table data;
  data.add("y", y).add("east", east).add("north", north).add("day", day);

  sf::SpatialGlmOptions options{.family = sf::Poisson{},
                                .known = {.nugget = 0.0},
                                .approximation = sf::Vecchia{5},
                                .time = sf::MetricTime{"day"}};
  const sf::SpatialGlmFit fit = sf::SpatialGlm{{"y ~ 1", data}, sites_of(data), options}.fit();
  for (const sf::ParameterEstimate& estimate : fit.parameter_estimates())
    options.known.set(estimate.name, estimate.value);
  options.approximation = sf::Exact{};
  const sf::SpatialGlmFit exact = fit.with_options(options);
  CHECK_THAT(fit.log_likelihood(), WithinAbs(exact.log_likelihood(), 0.5));
  CHECK(test::max_error(fit.cross_validate().link.mean, exact.cross_validate().link.mean) < 0.05);

  bool names_time = false;
  for (const sf::FitSummary::Line& line : sf::summarise(fit).description)
    names_time = names_time || (line.label == "Time" && line.text.starts_with("day"));
  CHECK(names_time);
}

}  // namespace latent_test
