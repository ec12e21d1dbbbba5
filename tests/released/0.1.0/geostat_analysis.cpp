/// House prices in Baltimore, from the semivariogram to a kriged map. Writes two SVG files to the current folder.
#include <iostream>

#include <spatialfit/geostat/comparison.hpp>
#include <spatialfit/geostat/semivariogram.hpp>
#include <spatialfit/io/csv.hpp>
#include <spatialfit/report/geostat_plots.hpp>
#include <spatialfit/report/geostat_text.hpp>
#include <spatialfit/report/inference_text.hpp>
#include <spatialfit/report/table_formats.hpp>

namespace sf = spatialfit;

/// The same typical house at each point of a grid over the sites.
sf::Table typical_houses(const sf::Sites& sites, sf::Index side) {
  const auto axis = [&](sf::Index k) -> Eigen::VectorXd {
    return Eigen::VectorXd::LinSpaced(side, sites.coordinates().col(k).minCoeff(),
                                      sites.coordinates().col(k).maxCoeff());
  };
  const auto constant = [side](double value) { return Eigen::VectorXd::Constant(side * side, value); };
  sf::Table grid;
  grid.add("X", axis(0).replicate(side, 1)).add("Y", axis(1).transpose().replicate(side, 1).reshaped());
  return grid.add("NBATH", constant(1.5)).add("AGE", constant(25.0)).add("SQFT", constant(14.0));
}

int main() {
  const sf::Table data = sf::read_csv(SPATIALFIT_DATA_DIR "/baltimore.csv");
  const sf::Design design{"log(PRICE) ~ NBATH + AGE + log(SQFT)", data};
  const sf::Sites sites{data, "X", "Y"};

  std::cout << "The residuals of near houses are more alike than those of distant ones:\n"
            << sf::semivariogram(design, sites, {.bins = 8});

  using sf::Covariance;
  const sf::GeostatComparison models = sf::compare_covariances(
      design, sites,
      {Covariance::None, Covariance::Exponential, Covariance::Spherical, Covariance::Gaussian, Covariance::Matern});
  const sf::GeostatFit& fit = models.best();
  std::cout << "\nCovariance functions, by AICc:\n" << models << '\n' << fit;
  std::cout << "\nAgainst independent errors:\n" << sf::likelihood_ratio_test(models.fits().front(), fit);

  const sf::Table rows = fit.diagnostics();
  const Eigen::VectorXd& influence = rows.numbers("cooks_distance");
  std::cout << "\nThe most influential sales:\n" << rows.filter([&](sf::Index i) { return influence[i] > 0.1; });
  std::cout << '\n'
            << fit.cross_validate() << '\n'
            << fit.cross_validate({.folds = 10, .method = sf::FoldMethod::Spatial});
  sf::write_svg("baltimore_diagnostics.svg", sf::diagnostic_plots(fit));

  const sf::Table grid = typical_houses(sites, 50);
  std::cout << "\nThe mean log price of a typical house over the whole area:\n" << fit.predict(grid, {.block = true});
  sf::write_svg("baltimore_kriging.svg", sf::kriging_plot(sites.alike(grid), fit.predict(grid), {.marks = sites}));
  std::cout << "\nWrote baltimore_diagnostics.svg and baltimore_kriging.svg\n";
}
