#pragma once

#include <cmath>
#include <vector>

#include <spatialfit/areal/detail/information.hpp>
#include <spatialfit/areal/detail/sample.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>

namespace spatialfit::detail {
namespace areal {

/// (A'B + B'A) / 2.
inline SparseMatrix symmetric_cross(const SparseMatrix& a, const SparseMatrix& b) {
  const SparseMatrix product = sparse_cross(a, b);
  return 0.5 * (product + SparseMatrix(product.transpose()));
}

}  // namespace areal

SPATIALFIT_INLINE LagOfMean LagOfMean::of(const WhitenedRegression& regression) {
  const Index k = regression.regressors();
  return {regression.triangle().col(k).head(k), square(regression.triangle()(k, k))};
}

SPATIALFIT_INLINE std::optional<Eigen::MatrixXd> invert_information(const WhitenedRegression& regression, double sigma2,
                                                                    Index n, const TraceTerms& traces,
                                                                    const std::optional<LagOfMean>& m) {
  const Index k = regression.regressors();
  const Index q = traces.first.size();
  const auto r = regression.triangle().topLeftCorner(k, k);
  Eigen::MatrixXd v = Eigen::MatrixXd::Zero(k + q, k + q);
  v.topLeftCorner(k, k) = r.transpose();
  cholesky_invert(v.topLeftCorner(k, k));
  v *= sigma2;
  if (q == 0) return v;

  Eigen::MatrixXd schur =
      traces.second - traces.first.lazyProduct(traces.first.transpose()) * 2.0 / static_cast<double>(n);
  if (m) schur(0, 0) += m->across_squared / sigma2;
  const std::optional<Eigen::MatrixXd> spatial = positive_definite_inverse(schur);
  // 1 / variance is what all the other parameters leave of the information on one.
  constexpr double lost_in_rounding = 1e-9;
  if (!spatial || !(lost_in_rounding * spatial->diagonal().array() * traces.second.diagonal().array() < 1.0).all()) {
    return std::nullopt;
  }
  v.bottomRightCorner(q, q) = *spatial;
  if (!m) return v;

  Eigen::VectorXd slope = m->along;  // becomes -dbeta / drho
  solve_left(r, Triangle::Upper, Op::Plain, slope);
  v.topLeftCorner(k, k) += (*spatial)(0, 0) * slope.lazyProduct(slope.transpose());
  v.bottomLeftCorner(q, k) = -spatial->col(0).lazyProduct(slope.transpose());
  mirror_lower(v);
  return v;
}

SPATIALFIT_INLINE Eigen::MatrixXd filter_gram(const FilterSum& filter, VectorRef c) {
  std::vector<SparseMatrix> products;
  for (Index i = 0; i < filter.size(); ++i) {
    for (Index j = 0; j <= i; ++j) {
      products.push_back(areal::symmetric_cross(filter.terms()[i].matrix(), filter.terms()[j].matrix()));
    }
  }
  const SparseMatrix f = filter.matrix(c);
  const Eigen::VectorXd traces = quotient_traces(products, sparse_cross(f, f), Symmetry::Symmetric);
  Eigen::MatrixXd gram(filter.size(), filter.size());
  for (Index i = 0; i < filter.size(); ++i) gram.row(i).head(i + 1) = traces.segment(i * (i + 1) / 2, i + 1);
  mirror_lower(gram);
  return gram;
}

/// tr K_i K_j is the derivative of the exact tr K_i in c_j. With the step h = 1e-4 / |K_j|_F, the relative error of a
/// central difference is at most (h |K_j|_2)^2 <= 1e-8, however near F is to singular.
SPATIALFIT_INLINE TraceTerms filter_traces(const FilterSum& filter, VectorRef c) {
  const Index q = filter.size();
  const auto traces_at = [&](VectorRef at) {
    const std::optional<FilterSlope> slope = filter.slope(at);
    return slope ? slope->traces : Eigen::VectorXd::Constant(q, nan);
  };
  const Eigen::MatrixXd gram = filter_gram(filter, c);
  Eigen::MatrixXd products(q, q);
  for (Index j = 0; j < q; ++j) {
    const Eigen::VectorXd step = 1e-4 / std::sqrt(gram(j, j)) * Eigen::VectorXd::Unit(q, j);
    products.col(j) = (traces_at(c + step) - traces_at(c - step)) / (2.0 * step[j]);
  }
  return {traces_at(c), gram + 0.5 * (products + products.transpose())};
}

/// With M = F A, K_rho = F W M^-1 and K_lambda = N A M^-1, and tr K_rho K_lambda = tr(N W M^-1). If N is W the factors
/// commute, and tr K_rho'K_lambda = tr(W'W (A'F)^-1) needs only half the reach of M'M.
SPATIALFIT_INLINE SacTraces sac_traces(const ArealStructure& structure, VectorRef theta) {
  const Weights& error_weights = structure.errors().terms().front();
  const SparseMatrix& w = structure.lag_weights().matrix();
  const SparseMatrix& n = error_weights.matrix();
  const SparseMatrix a = structure.lag().matrix(theta.head(1));
  const SparseMatrix f = structure.errors().matrix(theta.tail(1));
  const SparseMatrix m = sparse_product(f, a);
  const bool shared = same_weights(structure.lag_weights(), error_weights);
  if (shared && error_weights.is_symmetric()) {
    return {.cross = 2.0 * quotient_traces({sparse_product(w, w)}, m, Symmetry::Symmetric)[0]};
  }
  const double product = quotient_traces({sparse_product(n, w)}, m, Symmetry::General)[0];
  if (shared)
    return {.cross = product + quotient_traces({sparse_cross(w, w)}, sparse_cross(a, f), Symmetry::General)[0]};
  const SparseMatrix fw = sparse_product(f, w);
  const Eigen::VectorXd gram = quotient_traces({sparse_cross(fw, fw), areal::symmetric_cross(fw, sparse_product(n, a))},
                                               sparse_cross(m, m), Symmetry::Symmetric);
  return {.cross = product + gram[1], .lag_gram = gram[0]};
}

}  // namespace spatialfit::detail
