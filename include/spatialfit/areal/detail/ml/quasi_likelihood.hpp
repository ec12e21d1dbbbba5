/// The covariance of a maximum-likelihood fit whose noise is independent and alike, but not normal. The score is then
/// linear in the noise through L Z and m, and quadratic through each K_j, as information.hpp defines them. Skewness s
/// and excess kurtosis c reach it only through the diagonals of the K_j. With V from the expected information,
///
///     B = [L Z, m for rho, 0 for lambda] / sigma,       D = [0 for beta, diag K_j less its mean for each theta_j],
///     sandwich = V + V (s (B'D + D'B) + c D'D) V.
///
/// Centring the diagonals accounts for the estimate of sigma^2. Each diagonal takes one sparse factorisation and its
/// selected inverse. Lee (2004).
#pragma once

#include <cmath>
#include <utility>

#include <spatialfit/areal/detail/model/estimates.hpp>
#include <spatialfit/jacobian/detail/sparse_traces.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace areal {

/// The diagonal of B M^-1, given the values of M^-1 on a pattern that holds B.
inline Eigen::VectorXd quotient_diagonal(const SparseMatrix& b, const SparsePattern& pattern, VectorView inverse) {
  return column_dots(transposed(b), pattern.to_matrix(inverse));
}

/// Column j becomes the diagonal of W_j F^-1. Neither case weights nor a symmetric form of W_j change a diagonal.
inline void fill_filter_diagonals(const SpatialFilter& filter, const FilterAt& f, MatrixSpan diagonals) {
  const Eigen::VectorXd inverse = f.factor().sparse().selected_inverse();
  const SpatialFilter::Analysis& analysis = filter.analysis();
  for (Index j = 0; j < diagonals.cols(); ++j) {
    diagonals.col(j).assign(
        quotient_diagonal(analysis.pattern.to_matrix(analysis.links[j]), analysis.pattern, inverse));
  }
}

/// Fills the diagonal of K = F G F^-1 for rho. It is G unless the errors have other weights, and then F W (F A)^-1.
inline void fill_lag_diagonal(const ArealStructure& structure, const FilterAt& a, const FilterAt& f,
                              VectorSpan diagonal) {
  const Weights& w = structure.lag_weights();
  if (f.is_identity() || same_weights(w, structure.errors().filter().terms().front()))
    return fill_filter_diagonals(structure.lag_jacobian().filter(), a, diagonal);
  const SparseMatrix fw = sparse_product(f.matrix(), w.matrix());
  const SparseFactor factor = factor_covering(sparse_product(f.matrix(), a.matrix()), Symmetry::General, {fw});
  a.counter().add(1);
  diagonal.assign(quotient_diagonal(fw, factor.pattern(), factor.selected_inverse()));
}

}  // namespace areal

/// `v` is the covariance of (beta, theta) from the expected information. The model must have white residuals.
[[nodiscard]] inline Eigen::MatrixXd quasi_likelihood_covariance(const EstimatedModel& model, MatrixView v,
                                                                 FactorCounter counter) {
  const ArealStructure& structure = model.structure;
  const Eigen::VectorXd& theta = model.estimates.theta;
  const Index k = model.estimates.beta.size();
  const Index lambdas = std::ssize(structure.errors().parameters());
  const FilterAt f = structure.errors_at(theta, counter);

  Eigen::MatrixXd linear = Eigen::MatrixXd::Zero(model.sample.rows(), v.cols());
  Eigen::MatrixXd diagonals(model.sample.rows(), theta.size());
  view(linear).left_cols(k).assign(model.sample.regressors());
  if (structure.lagged()) {
    const FilterAt a{structure.lag_jacobian().filter(), view(theta).head(1).copy(), counter};
    view(linear).col(k).assign(view(multiply(structure.lag_weights().matrix(), a.solve(model.trend()))).col(0));
    areal::fill_lag_diagonal(structure, a, f, view(diagonals).col(0));
  }
  if (lambdas > 0) areal::fill_filter_diagonals(structure.errors().filter(), f, view(diagonals).right_cols(lambdas));
  for (Index j = 0; j < theta.size(); ++j) view(diagonals).col(j) -= view(diagonals).col(j).mean();

  const double sigma = std::sqrt(model.estimates.sigma2);
  const Eigen::VectorXd z = (1.0 / sigma) * view(model.noise());
  const Eigen::VectorXd squares = view(z).times(z);
  const double skewness = view(squares).dot(z) / static_cast<double>(z.size());
  const double excess_kurtosis = view(squares).squared_norm() / static_cast<double>(z.size()) - 3.0;

  const Eigen::MatrixXd bv = multiply(structure.errors().whiten(f, model.without_effects(std::move(linear))), v);
  const Eigen::MatrixXd dv = multiply(diagonals, v.bottom_rows(theta.size()));
  const Eigen::MatrixXd mixed = cross(bv, dv);
  Eigen::MatrixXd sandwich = v.copy();
  view(sandwich).add(skewness / sigma, mixed);
  view(sandwich).add(skewness / sigma, view(mixed).transposed());
  view(sandwich).add(excess_kurtosis, gram(dv));
  mirror_lower(sandwich);
  return sandwich;
}

}  // namespace spatialfit::detail
