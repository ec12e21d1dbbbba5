// A whole analysis of areal data: crime in 49 neighbourhoods of Columbus, Ohio.
#include <iostream>
#include <string>

#include <spatialfit/spatialfit.hpp>

namespace sf = spatialfit;

int main() {
  const std::string folder = SPATIALFIT_DATA_DIR;

  // 1. Data and weights. With an id column, rows are matched to the neighbours whatever their order.
  const sf::Table data = sf::read_csv(folder + "/columbus.csv").set_id("POLYID");
  const sf::Weights w{sf::read_gal(folder + "/columbus.gal"), sf::Style::Row};
  const sf::Design design{"CRIME ~ INC + HOVAL", data};
  std::cout << sf::summary(w) << '\n';

  // 2. Does least squares leave dependence behind, and of which kind? The score tests favour a lag of y.
  std::cout << sf::residual_moran_test(design, w) << '\n' << sf::score_tests(design, w) << '\n';

  // 3. Fit the candidates. They share one Jacobian, so the work on W is done once.
  const sf::AutoJacobian jacobian{w};
  const sf::SarLagFit lag = sf::SarLag{design, jacobian}.fit();
  const sf::SarLagFit durbin = sf::SarLag{design, jacobian, {.durbin = true}}.fit();
  const std::initializer_list<sf::ArealFit> candidates{
      sf::Ols{design}.fit(),          sf::Slx{design, w}.fit(), sf::SarError{design, jacobian}.fit(), lag, durbin,
      sf::Sac{design, jacobian}.fit()};
  for (const sf::ArealFit& fit : candidates) std::cout << "AIC " << fit.aic() << "  " << fit.title() << '\n';
  std::cout << "\nDo the Durbin terms add anything?\n" << sf::likelihood_ratio_test(lag, durbin) << '\n';

  // 4. The chosen model. Its coefficients are not marginal effects; the impacts are.
  const sf::Interval rho = lag.profile_interval();
  std::cout << lag << "\n95% profile interval for rho: " << rho.lower << " to " << rho.upper << '\n' << lag.impacts();

  // 5. How well is each neighbourhood predicted from the others?
  const Eigen::VectorXd misses = design.response() - lag.leave_one_out().mean;
  std::cout << "\nLeave-one-out mean absolute error: " << misses.cwiseAbs().mean() << '\n';
}
