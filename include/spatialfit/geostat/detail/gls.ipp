#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include <spatialfit/geostat/detail/gls.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE Eigen::VectorXd Gls::residual_weights() const {
  Eigen::VectorXd weights = Eigen::VectorXd::Ones(coefficients.size() + 1);
  weights.head(coefficients.size()) = -coefficients;
  return weights;
}

SPATIALFIT_INLINE std::optional<Gls> solve_gls(MatrixRef cross) {
  const Index p = cross.rows() - 1;
  if (p == 0) return Gls{.deviance = cross(0, 0)};
  Gls gls{.coefficients = cross.col(p).head(p), .covariance = cross.topLeftCorner(p, p)};
  if (cholesky_in_place(gls.covariance) < p) return std::nullopt;
  gls.log_det = cholesky_log_det(gls.covariance);
  solve_left(gls.covariance, Triangle::Lower, Op::Plain, gls.coefficients);
  gls.deviance = std::max(0.0, cross(p, p) - gls.coefficients.squaredNorm());
  solve_left(gls.covariance, Triangle::Lower, Op::Transposed, gls.coefficients);
  cholesky_invert(gls.covariance);
  return gls;
}

SPATIALFIT_INLINE Eigen::MatrixXd average_information(
    const Gls& gls, const std::function<Eigen::MatrixXd(const Eigen::MatrixXd&)>& solve, const Eigen::MatrixXd& u,
    const std::vector<Eigen::MatrixXd>& products) {
  const Index p = u.cols() - 1;
  Eigen::MatrixXd w(u.rows(), std::ssize(products));
  for (Index k = 0; k < w.cols(); ++k) w.col(k) = products[k] * gls.residual_weights();
  const Eigen::MatrixXd explained = cross(u.leftCols(p), w);
  const Eigen::MatrixXd sums = cross(w, solve(w)) - cross(explained, multiply(gls.covariance, explained));
  return (sums + sums.transpose()) * (0.25 * static_cast<double>(u.rows() - p) / gls.deviance);
}

SPATIALFIT_INLINE CriterionValue gaussian_criterion(const GaussianTerms& terms, const CovarianceParameters& parameters,
                                                    ParameterList wanted, bool restricted, bool profile) {
  const std::optional<Gls> gls = solve_gls(terms.cross);
  if (!gls) return {};
  const Index p = gls->coefficients.size();
  const auto m = static_cast<double>(restricted ? terms.rows - p : terms.rows);
  const double scale = profile ? gls->deviance / m : 1.0;
  if (!(scale > 0.0)) return {};
  const double loss = terms.log_det + gls->deviance / scale + m * std::log(2.0 * std::numbers::pi * scale) +
                      (restricted ? gls->log_det : 0.0);

  const Index count = std::ssize(wanted);
  LocalModel model{0.5 * loss, Eigen::VectorXd(count), count > 0 ? terms.information : Eigen::MatrixXd{}};
  const Eigen::VectorXd weights = gls->residual_weights();
  Eigen::VectorXd scaling = Eigen::VectorXd::Zero(count);  // the direction in which all variances grow together
  for (Index k = 0; k < count; ++k) {
    const Eigen::MatrixXd& slope = terms.cross_slopes[k];
    const double restriction = restricted ? gls->covariance.cwiseProduct(slope.topLeftCorner(p, p)).sum() : 0.0;
    model.gradient[k] = 0.5 * (terms.log_det_slopes[k] + weights.dot(slope * weights) / scale + restriction);
    if (is_variance(wanted[k])) scaling[k] = value_of(parameters, wanted[k]);
  }
  if (profile && count > 0) {
    const Eigen::VectorXd shared = model.curvature * scaling;
    model.curvature -= shared.lazyProduct(shared.transpose()) / scaling.dot(shared);
  }
  return {std::move(model), scale, loss};
}

}  // namespace spatialfit::detail
