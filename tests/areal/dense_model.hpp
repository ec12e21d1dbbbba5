/// Every areal model as a dense multivariate normal, and a specimen of each to compare with it.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include <spatialfit/areal/models.hpp>

#include "support/test.hpp"

namespace lattice {

enum class Errors { Sar, Car, Sma };

/// Parameters are (beta, theta, sigma^2).
struct DenseModel {
  VectorXd y{};
  VectorXd offset{};
  MatrixXd z{};
  VectorXd precision{};
  MatrixXd w{};  ///< Empty without a lag of y.
  std::vector<MatrixXd> n{};
  Errors errors = Errors::Sar;

  [[nodiscard]] MatrixXd a(const VectorXd& theta) const;
  [[nodiscard]] MatrixXd f(const VectorXd& theta) const;
  [[nodiscard]] VectorXd mean(const VectorXd& parameters) const;
  [[nodiscard]] MatrixXd covariance(const VectorXd& parameters) const;
  [[nodiscard]] double log_density(const VectorXd& parameters) const;
  /// theta, with the beta and sigma^2 that are best for it.
  [[nodiscard]] VectorXd concentrate(const VectorXd& theta) const;
  [[nodiscard]] double profile(const VectorXd& theta) const { return log_density(concentrate(theta)); }
  /// Newton's method on differences of profile(), over all of theta but `held`.
  [[nodiscard]] VectorXd climb(VectorXd theta, Index held = -1) const;
  /// From differences of mean() and covariance(), by the formula for any normal model.
  [[nodiscard]] MatrixXd expected_information(const VectorXd& parameters) const;
};

[[nodiscard]] MatrixXd inverse(const MatrixXd& m);
[[nodiscard]] double log_det(const MatrixXd& m);
[[nodiscard]] MatrixXd hessian(const std::function<double(const VectorXd&)>& f, const VectorXd& at, double step);
[[nodiscard]] VectorXd parameters_of(const sf::ArealFit& fit);

/// Columns y, x1, x2, o, p and id on a 6 x 7 grid.
[[nodiscard]] sf::Table grid_table();
[[nodiscard]] sf::Weights rook(sf::Style style = sf::Style::Row);
/// Three random directed links from each unit but the first, which is an island.
[[nodiscard]] sf::Weights directed(sf::Style style = sf::Style::Row);

struct Specimen {
  std::string name{};
  bool lagged = false;
  Errors errors = Errors::Sar;
  std::vector<sf::Weights> weights{};
  bool durbin = false;  ///< Of x1.
  bool weighted = false;

  /// y ~ x1 + x2 + offset(o).
  [[nodiscard]] sf::ArealFit fit(const sf::Table& table, sf::ArealOptions options = {}) const;
  [[nodiscard]] DenseModel dense(const sf::Table& table) const;
  [[nodiscard]] Specimen subset(const std::vector<Index>& rows) const;
};

/// Names begin with the model: lag, error, car, sma, sac or slx.
[[nodiscard]] std::vector<Specimen> specimens();

}  // namespace lattice
