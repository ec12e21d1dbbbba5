// Fits by instruments and moments, and local statistics. They are timed from a table and standardised weights, which is
// what their peers are given.
#include "bench/workloads.hpp"

namespace bench {

/// A draw from the lag model or, for the moments, from the SAC model with variances that depend on x1.
static sf::Table econometric_data(const Request& request, const sf::Weights& w) {
  sf::Table data = covariates(w.size());
  const sf::SarGenerator generator{w, request.rho};
  Eigen::VectorXd errors = sf::RandomStream{3}.normal_vector(w.size());
  if (request.workload == "gmm") {
    errors.array() *= (0.5 + 0.5 * data.numbers("x1").array().square()).sqrt();
    errors = generator.apply(errors);
  }
  data.add("y", generator.apply(trend(data) + errors));
  if (request.share) {
    sf::write_csv(request.folder / "data.csv", data);
    sf::write_gal(request.folder / "weights.gal", w.neighbours());
  }
  return data;
}

void moment_fit(const Request& request) {
  const sf::Neighbours neighbours = graph(request);
  const sf::Table data = econometric_data(request, {neighbours, sf::Style::Row});
  const sf::Weights w{neighbours, sf::Style::Row};  // These weights have nothing cached by the generator.
  const sf::MomentFit fit = timed([&]() -> sf::MomentFit {
    const sf::Design design{formula, data};
    if (request.workload == "gmm") return sf::Gmm{design, w, {.lag = true}}.fit();
    return sf::TwoStage{design, w}.fit();
  });
  report("rho", fit.rho());
  report("rho_se", fit.rho_standard_error());
  report("slope", fit.coefficients()[1]);
  if (fit.spatial_parameters().size() > 1) report("error_parameter", fit.spatial_parameters()[1]);
}

void local_moran(const Request& request) {
  const sf::Weights w{graph(request), sf::Style::Row};
  const sf::Table data = econometric_data(request, w);
  const sf::LocalStatistics local = timed([&] { return sf::local_moran(data, "y", w, {.permutations = 999}); });
  report("mean_square", local.statistic.squaredNorm() / static_cast<double>(w.size()));
  report("mean_p", local.p_value.mean());
}

}  // namespace bench
