/// Generalised least squares and the Gaussian likelihood, from the cross-products Z'B^-1 Z of Z = [X y].
/// With M = X'B^-1 X, deviance D, and m = n for ML or n - p for REML, the covariance s B has
///
///     -2 log-likelihood = log|B| + D / s + m log(2 pi s) + [REML] log|M|,     least at s = D / m.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include <spatialfit/geostat/detail/criterion.hpp>
#include <spatialfit/geostat/detail/solver.hpp>

namespace spatialfit::detail {

struct Gls {
  Eigen::VectorXd coefficients{};
  Eigen::MatrixXd covariance{};  ///< M^-1
  double log_det = 0.0;          ///< log|M|
  double deviance = 0.0;

  /// The c for which Z c is the residual.
  [[nodiscard]] Eigen::VectorXd residual_weights() const;
};

/// Nothing unless M is positive definite.
[[nodiscard]] std::optional<Gls> solve_gls(MatrixRef cross);

/// The average of the observed and the expected information, w_j'P w_k / 2s with w_k = B_k P y, for GaussianTerms.
/// `solve` applies B^-1, u = B^-1 Z, and products[k] = B_k u. Gilmour, Thompson and Cullis (1995), Biometrics 51.
[[nodiscard]] Eigen::MatrixXd average_information(const Gls& gls,
                                                  const std::function<Eigen::MatrixXd(const Eigen::MatrixXd&)>& solve,
                                                  const Eigen::MatrixXd& u,
                                                  const std::vector<Eigen::MatrixXd>& products);

/// The negative log-likelihood and its derivatives, at s = 1 or, with `profile`, at the best s.
[[nodiscard]] CriterionValue gaussian_criterion(const GaussianTerms& terms, const CovarianceParameters& parameters,
                                                ParameterList wanted, bool restricted, bool profile);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/gls.ipp>
#endif
