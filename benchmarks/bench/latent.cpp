// Poisson fits whose log mean is half the shared trend plus a field. On sites the field is exponential, with partial
// sill 0.5 and range 0.1 in the unit square. On the cells of a grid it is a CAR with partial sill 1 and rho 0.9.
#include "bench/workloads.hpp"

namespace bench {

static void add_counts(sf::Table& data, Eigen::VectorXd eta, sf::RandomStream& random, const Request& request) {
  for (double& y : eta) y = sf::Poisson::draw({}, y, random);
  data.add("y", eta);
  if (request.share) sf::write_csv(request.folder / "data.csv", data);
}

static void report_counts(const sf::SpatialGlmFit& fit) {
  report("loglik", fit.log_likelihood());
  report("slope", fit.coefficients()[1]);
  report("slope_se", fit.standard_errors()[1]);
  report("factorisations", fit.search().factorisations);
}

/// The variant "exponential" has a nugget, as spmodel's default model does. The others have none, as GPBoost's has
/// none: "vecchia" takes its 20 neighbours and ML, and "default" leaves every choice to the library.
void counts_on_sites(const Request& request) {
  sf::Table data = located_covariates(request.n, 0);
  const bool nugget = request.variant == "exponential";
  const sf::FieldGenerator field{sf::Sites{data, "east", "north"},
                                 sf::Covariance::Exponential,
                                 {.partial_sill = 0.5, .nugget = nugget ? 0.1 : 0.0, .range = 0.1}};
  sf::RandomStream random{3};
  add_counts(data, trend(data) / 2 + field.draw(random), random, request);
  sf::SpatialGlmOptions options{.family = sf::Poisson{}};
  if (!nugget) options.known.nugget = 0.0;
  if (request.variant == "vecchia") options.method = sf::Estimation::Ml, options.approximation = sf::Vecchia{20};
  const sf::SpatialGlmFit fit = timed([&] {
    return sf::SpatialGlm{{formula, data}, sf::Sites{data, "east", "north"}, options}.fit();
  });
  report_counts(fit);
  report("sill_over_range", fit.parameters().partial_sill / fit.parameters().range);
}

/// The model has no nugget, as spmodel's default one has none.
void counts_on_areas(const Request& request) {
  const sf::Neighbours grid = graph(request);
  sf::Table data = covariates(grid.size());
  const sf::Design mean{"mean ~ x1 + x2 + x3", sf::Table{data}.add("mean", trend(data) / 2)};
  const sf::CarField field{sf::Weights{grid, sf::Style::Row}};
  const sf::SpatialGlm truth{mean, field, {.known = {.partial_sill = 1.0, .nugget = 0.0, .rho = 0.9}}};
  sf::RandomStream random{3};
  add_counts(data, sf::simulate(truth.fit(), random), random, request);
  if (request.share) sf::write_gal(request.folder / "weights.gal", grid);
  report_counts(timed([&] {
    return sf::SpatialGlm{{formula, data},
                          sf::CarField{sf::Weights{grid, sf::Style::Row}},
                          {.family = sf::Poisson{}, .known = {.nugget = 0.0}}}
        .fit();
  }));
}

}  // namespace bench
