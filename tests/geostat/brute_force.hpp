/// Simulated point data, and the geostatistical model by its textbook formulas with explicit inverses.
#pragma once

#include <string>
#include <vector>

#include <spatialfit/geostat/geostat.hpp>

#include "support/test.hpp"

namespace exact {

/// Columns x, y (in a 100 x 100 square), depth, base, soil, farm, region, and the response z, which has an exponential
/// field of range 15 and variance 2, a nugget of 0.3 and effects of farm.
sf::Table survey(Index n, std::uint64_t seed = 1);

sf::GeostatFit fit(const sf::Table& data, const sf::GeostatOptions& options = {},
                   const std::string& formula = "z ~ depth + soil");

/// A copy of `data` with one column replaced.
sf::Table with(sf::Table data, const std::string& name, const VectorXd& values);

std::vector<Index> rows_from(Index first, Index end);

/// All the parameters of a fit, as known values.
sf::CovarianceValues known_from(const sf::GeostatFit& fit);

/// The exponential covariance matrix of a survey, with the random terms of "(depth | farm)" if there are two variances.
MatrixXd covariance(const sf::Table& data, const sf::CovarianceParameters& at, bool partitioned = false);

MatrixXd inverse(const MatrixXd& a);

struct Gls {
  Gls(const MatrixXd& sigma, const MatrixXd& x, const VectorXd& y);

  MatrixXd precision;
  MatrixXd covariance;
  VectorXd coefficients;
  VectorXd residuals;
  double deviance;
  double ml;
  double reml;
};

struct Kriged {
  VectorXd mean;
  MatrixXd error_covariance;
};

/// Of the rows `targets` from the rows `used`, with the coefficients estimated from the latter.
Kriged krige(const MatrixXd& sigma, const sf::Design& design, const std::vector<Index>& used,
             const std::vector<Index>& targets);

}  // namespace exact
