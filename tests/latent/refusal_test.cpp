#include <cmath>

#include "latent/survey.hpp"

namespace latent_test {
namespace {

template <std::invocable<Index, double> Change>
sf::Table with_changed(sf::Table data, const char* name, Change change) {
  VectorXd values = data.numbers(name);
  for (Index i = 0; i < values.size(); ++i) values[i] = std::isnan(values[i]) ? values[i] : change(i, values[i]);
  return data.replace(name, sf::Column{values});
}

}  // namespace

TEST_CASE("A response that its family does not allow is named", "[latent]") {
  const auto refuses = [](const sf::ResponseFamily& family, double value) {
    const sf::Table data =
        with_changed(survey(family), "y", [value](Index i, double y) { return i == 10 ? value : y; });
    CHECK_THROWS_WITH(fit_sites(data, options_of(family)),
                      test::says(family.name()) && test::says("response y") && test::says("row 10"));
  };
  refuses(sf::Poisson{}, -1.0);
  refuses(sf::NegativeBinomial{}, 2.5);
  refuses(sf::Binomial{}, 6.0);
  refuses(sf::Beta{}, 1.0);
  refuses(sf::Gamma{}, 0.0);
  refuses(sf::InverseGaussian{}, -2.0);
}

TEST_CASE("Options that do not suit a latent model are refused", "[latent]") {
  const sf::Table data = survey(sf::Poisson{});
  const auto on_units = [&data](bool symmetric, const sf::SpatialGlmOptions& options) {
    return sf::SpatialGlm{design_of(data), sf::CarField{districts(data.rows(), symmetric)}, options}.fit();
  };
  CHECK_THROWS_WITH(on_units(false, {}), test::says("symmetric"));
  CHECK_THROWS_WITH(on_units(true, {.known = {.rho = 1.5}}), test::says("known.rho"));
  CHECK_THROWS_WITH(on_units(true, {.random = "~ farm"}), test::says("random effects"));
  CHECK_THROWS_WITH(on_units(true, known_options(sf::Poisson{}, true)).predict(data), test::says("predict_missing"));
  CHECK_THROWS_WITH(fit_sites(data, {.family = sf::Poisson{}, .trials = "tries"}), test::says("no trials"));
  CHECK_THROWS_WITH(fit_sites(data, {.family = sf::Binomial{}, .trials = "x"}), test::says("whole number"));
  CHECK_THROWS_WITH(fit_sites(data, {.method = sf::Estimation::SemivariogramWls}), test::says("REML or ML"));
  CHECK_THROWS_WITH(fit_sites(data, {.approximation = sf::LocalBlocks{}}), test::says("local blocks"));
  CHECK_THROWS_WITH(fit_sites(data, {.family = sf::NegativeBinomial{}, .known = {.dispersion = 0.0}}),
                    test::says("known.dispersion"));
  CHECK_THROWS_WITH(fit_sites(data, known_options(sf::Poisson{})).dispersion(), test::says("has none"));
  CHECK_THAT(fit_sites(data, known_options(sf::Poisson{}, true)).warnings().back(), test::says("island is not used"));
  CHECK_THROWS_AS(fit_sites(data, {.family = sf::Poisson{}, .progress = [](const sf::Progress&) { return false; }}),
                  sf::Cancelled);
}

TEST_CASE("Errors about a covariance on sites name the class that was called", "[latent]") {
  const sf::Table data = survey(sf::Poisson{});
  CHECK_THROWS_WITH(fit_sites(data, {.known = {.range = -1.0}}), test::says("SpatialGlm: known.range"));
  const sf::Table clump = with_changed(data, "east", [](Index /*i*/, double /*x*/) { return 1.0; });
  CHECK_THROWS_WITH(fit_sites(clump, {.time = sf::Separable{"east"}}), test::says("SpatialGlm: all the rows"));
  const sf::Table gaps = with_changed(data, "x", [](Index /*i*/, double /*x*/) { return std::nan(""); });
  CHECK_THROWS_WITH(fit_sites(data, known_options(sf::Poisson{})).predict(gaps), test::says("SpatialGlmFit::predict"));
}

TEST_CASE("Repeated sites without a nugget are singular for a Gaussian response alone", "[latent]") {
  const sf::Approximation approximation = GENERATE(sf::Approximation{sf::Exact{}}, sf::Vecchia{10});
  sf::SpatialGlmOptions options{.known = {.partial_sill = 1.0, .nugget = 0.0, .range = 0.2},
                                .approximation = approximation};
  CHECK_THROWS_WITH(fit_sites(survey(sf::Poisson{}), options), test::says("singular"));
  options.family = sf::Poisson{};
  const VectorXd field = fit_sites(survey(sf::Poisson{}), options).latent_field();
  CHECK_THAT(field[6], WithinAbs(field[5], 1e-10));
}

TEST_CASE("Separation names the coefficients that have no estimate", "[latent]") {
  const sf::Table counts = survey(sf::Poisson{});
  const VectorXd& x = counts.numbers("x");
  const sf::Table split = with_changed(counts, "y", [&x](Index i, double /*y*/) { return x[i] > 0.0 ? 1.0 : 0.0; });
  CHECK_THROWS_WITH(fit_sites(split, {.family = sf::Binomial{}}), test::says("separation") && test::says(" x;"));
  const sf::Table barren = with_changed(counts, "y", [](Index i, double y) { return i % 3 == 1 ? 0.0 : y; });
  const sf::SpatialGlm by_farm{{"y ~ x + farm", barren}, sites_of(barren), {.family = sf::Poisson{}}};
  CHECK_THROWS_WITH(by_farm.fit(), test::says("separation") && test::says("for farm1f;"));
  CHECK_THROWS_WITH(by_farm.fit(VectorXd::Zero(barren.rows())), test::says("separation") && test::says("(Intercept)"));
}

TEST_CASE("A mode that cannot be found is an error", "[latent]") {
  struct Convex : sf::Poisson {  // Its log density has no maximum.
    static double log_density(const sf::Datum& /*datum*/, double eta) { return eta * eta; }
    static sf::DensitySlopes slopes(const sf::Datum& /*datum*/, double eta) { return {2 * eta, -2.0}; }
  };
  CHECK_THROWS_WITH(fit_sites(survey(sf::Poisson{}), known_options(Convex{})),
                    test::says("mode") && test::says("not found"));
}

TEST_CASE("Counts in the millions are nearly lognormal, and a change of units only shifts the intercept", "[latent]") {
  const sf::Approximation approximation = GENERATE(sf::Approximation{sf::Exact{}}, sf::Vecchia{10});
  const sf::Table amounts = survey(sf::Gamma{});
  const sf::Table counts = with_changed(amounts, "y", [](Index /*i*/, double y) { return std::round(1e7 * y); });
  const sf::Table logs = with_changed(counts, "y", [](Index /*i*/, double y) { return std::log(y); });
  const sf::SpatialGlmFit many = fit_sites(counts, {.family = sf::Poisson{}, .approximation = approximation});
  const sf::SpatialGlmFit normal = fit_sites(logs, {.approximation = approximation});
  CHECK(many.search().converged());
  CHECK_THAT(many.log_likelihood(), WithinAbs(normal.log_likelihood() - normal.design().response().sum(), 1e-4));

  const sf::SpatialGlmOptions options{.family = sf::family_named(GENERATE("Gamma", "inverse.gaussian")),
                                      .known = {.nugget = 0.0},
                                      .approximation = approximation};
  const sf::SpatialGlmFit plain = fit_sites(amounts, options);
  const sf::SpatialGlmFit tiny =
      fit_sites(with_changed(amounts, "y", [](Index /*i*/, double y) { return 1e-9 * y; }), options);
  CHECK_THAT(tiny.coefficients()[0], WithinAbs(plain.coefficients()[0] + std::log(1e-9), 1e-4));
  CHECK_THAT(tiny.dispersion(), WithinRel(plain.dispersion(), 1e-3));
}

TEST_CASE("Counts with no extra scatter put the dispersion on its bound, at the Poisson fit", "[latent]") {
  const sf::Table data =
      with_changed(survey(sf::Poisson{}), "y", [](Index i, double /*y*/) { return static_cast<double>(3 + i % 2); });
  const auto fit = [&data](const sf::ResponseFamily& family) {
    return sf::SpatialGlm{{"y ~ x", data}, sites_of(data), {.family = family}}.fit();
  };
  const sf::SpatialGlmFit loose = fit(sf::NegativeBinomial{});
  CHECK(loose.search().converged());
  CHECK_THAT(loose.dispersion(), WithinRel(1e6, 1e-12));
  CHECK(loose.parameter_estimates().back().on_bound);
  CHECK_THAT(loose.log_likelihood(), WithinAbs(fit(sf::Poisson{}).log_likelihood(), 1e-4));
}

}  // namespace latent_test
