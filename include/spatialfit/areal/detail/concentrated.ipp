#pragma once

#include <utility>

#include <spatialfit/areal/detail/concentrated.hpp>
#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>

namespace spatialfit::detail {
namespace areal {

/// How many of the N_j X stand beside X.
inline Index linear_terms(const ArealStructure& structure) {
  return structure.family() == ErrorFamily::Sma ? 0 : structure.lambda_count();
}

/// [X, N_1 X, ...], scaled by the case weights.
inline Eigen::MatrixXd beside_lags(const ArealStructure& structure, MatrixRef x) {
  const Index width = x.cols();
  Eigen::MatrixXd all(x.rows(), width * (1 + linear_terms(structure)));
  prefer_huge_pages(all.data(), sizeof(double) * all.size());
  parallel_chunks(width, 1 + 50'000 / x.rows(), [&](Index begin, Index end) {
    for (Index c = begin; c < end; ++c) {
      all.col(c) = x.col(c);
      if (structure.weighted()) all.col(c) = structure.scaled(all.col(c));
      for (Index j = 0; j < linear_terms(structure); ++j) {
        all.col(width * (j + 1) + c).noalias() = structure.errors().terms()[j].matrix() * all.col(c);
      }
    }
  });
  return all;
}

}  // namespace areal

SPATIALFIT_INLINE Eigen::VectorXd WhitenedRegression::coefficients(double rho) const {
  Eigen::VectorXd beta = r_.col(r_.cols() - 1).head(k_);
  if (lagged()) beta -= rho * r_.col(k_).head(k_);
  solve_left(r_.topLeftCorner(k_, k_), Triangle::Upper, Op::Plain, beta);
  return beta;
}

SPATIALFIT_INLINE std::optional<Eigen::MatrixXd> ErrorForms::root(double lambda) const {
  Eigen::MatrixXd h = lambda * (lambda * quadratic - linear);
  h.diagonal().array() += 1.0;
  if (cholesky_in_place(h) < h.rows()) return std::nullopt;
  return h;
}

/// The sum of squares is v'H v at the best v, which ends in T's last entry. As v is stationary, the slope is v'(dH) v.
SPATIALFIT_INLINE Jet ErrorForms::sse(double lambda) const {
  const std::optional<Eigen::MatrixXd> l = root(lambda);
  if (!l) return {nan, nan, nan};
  const Index k = t.cols() - 1;
  const double norm = t(k, k) * (*l)(k, k);
  Eigen::VectorXd v = norm * Eigen::VectorXd::Unit(k + 1, k);
  solve_left(*l, Triangle::Lower, Op::Transposed, v);
  Eigen::VectorXd change = quadratic.lazyProduct(v);
  const double bend = v.dot(change);
  change = 2.0 * lambda * change - linear.lazyProduct(v);
  const double slope = v.dot(change);
  solve_left(*l, Triangle::Lower, Op::Plain, change);
  return {square(norm), slope, 2.0 * (bend - change.head(k).squaredNorm())};
}

SPATIALFIT_INLINE ColumnSpace regressor_space(const ArealStructure& structure, MatrixRef z) {
  return ColumnSpace{areal::beside_lags(structure, z)};
}

SPATIALFIT_INLINE WhitenedColumns::WhitenedColumns(const ArealStructure& structure, const ColumnSpace& space,
                                                   MatrixRef y)
    : structure_{&structure}, k_{space.size() / (1 + areal::linear_terms(structure))} {
  const Index width = y.cols();
  if (structure.family() == ErrorFamily::Sma) {
    Eigen::MatrixXd& rows = blocks_.emplace_back(y.rows(), k_ + width);
    rows.leftCols(k_) = structure.unscaled(multiply(space.basis(), space.triangle()));
    rows.rightCols(width) = y;
    return;
  }
  const Eigen::MatrixXd extension = space.extension(areal::beside_lags(structure, y));
  for (Index j = 0; j <= areal::linear_terms(structure); ++j) {
    Eigen::MatrixXd& block = blocks_.emplace_back(Eigen::MatrixXd::Zero(extension.rows(), k_ + width));
    block.topLeftCorner(space.size(), k_) = space.triangle().middleCols(j * k_, k_);
    block.rightCols(width) = extension.middleCols(j * width, width);
  }
}

SPATIALFIT_INLINE WhitenedColumns WhitenedColumns::without(Index column) const {
  WhitenedColumns rest = *this;
  --rest.k_;
  const Index after = blocks_.front().cols() - column - 1;
  for (Eigen::MatrixXd& block : rest.blocks_) {
    Eigen::MatrixXd narrower = block.leftCols(column + after);
    narrower.rightCols(after) = block.rightCols(after);
    block = std::move(narrower);
  }
  return rest;
}

SPATIALFIT_INLINE Eigen::MatrixXd WhitenedColumns::filtered(VectorRef theta) const {
  const Index count = structure_->lambda_count();
  Eigen::MatrixXd columns = blocks_.front();
  for (Index j = 0; j < count; ++j) columns -= theta.tail(count)[j] * blocks_[j + 1];
  return columns;
}

SPATIALFIT_INLINE ErrorForms WhitenedColumns::forms() const {
  Eigen::MatrixXd t = qr_triangle(blocks_[0]);
  Eigen::MatrixXd q = blocks_[0];
  Eigen::MatrixXd lag_q = blocks_[1];
  solve_right(t, Triangle::Upper, Op::Plain, q);
  solve_right(t, Triangle::Upper, Op::Plain, lag_q);
  const Eigen::MatrixXd product = cross(q, lag_q);
  if (structure_->family() == ErrorFamily::Sar) return {std::move(t), product + product.transpose(), gram(lag_q)};
  return {std::move(t), 0.5 * (product + product.transpose()), Eigen::MatrixXd::Zero(k_ + 1, k_ + 1)};
}

SPATIALFIT_INLINE WhitenedRegression WhitenedColumns::through(const FilterFactor& factor) const {
  return {qr_triangle(structure_->scaled(factor.solve(blocks_.front()))), k_};
}

SPATIALFIT_INLINE WhitenedRegression WhitenedColumns::at(VectorRef theta) const {
  const Eigen::MatrixXd& first = blocks_.front();
  if (structure_->family() == ErrorFamily::Sma) {
    return {qr_triangle(theta[0] == 0.0 ? structure_->scaled(first) : structure_->filtered(theta, first)), k_};
  }
  if (structure_->family() == ErrorFamily::Car && theta[0] != 0.0) {
    const ErrorForms all = forms();
    const std::optional<Eigen::MatrixXd> root = all.root(theta[0]);
    if (!root) return {Eigen::MatrixXd::Constant(k_ + 1, k_ + 1, nan), k_};
    return {cross(Eigen::MatrixXd(root->triangularView<Eigen::Lower>()), all.t), k_};
  }
  if (blocks_.size() == 1 && first.rows() == first.cols()) return {first, k_};  // a triangle already
  return {qr_triangle(filtered(theta)), k_};
}

/// The residuals e = F [Z, W y, y] (-beta, -rho, 1) are linear in (beta, rho) and in lambda, so half the Hessian of e'e
/// is D'D for D = -de, plus e'N_j [Z, W y] between the two groups. Then beta is eliminated.
SPATIALFIT_INLINE LocalModel WhitenedColumns::sse_model(VectorRef theta) const {
  const Eigen::MatrixXd columns = filtered(theta);
  const WhitenedRegression regression{qr_triangle(columns), k_};
  const Index linear = columns.cols() - 1;
  const Index count = structure_->lambda_count();
  Eigen::VectorXd combination = Eigen::VectorXd::Ones(linear + 1);
  if (regression.lagged()) combination[k_] = -theta[0];
  combination.head(k_) = -regression.coefficients(theta[0]);
  const Eigen::VectorXd e = columns * combination;

  Eigen::MatrixXd d(columns.rows(), linear + count);
  d.leftCols(linear) = columns.leftCols(linear);
  for (Index j = 0; j < count; ++j) d.col(linear + j) = blocks_[j + 1] * combination;
  Eigen::MatrixXd h = gram(d);
  for (Index j = 0; j < count; ++j) h.row(linear + j).head(linear) += e.transpose() * blocks_[j + 1].leftCols(linear);
  mirror_lower(h);
  Eigen::MatrixXd coupling = h.topRightCorner(k_, theta.size());
  solve_left(regression.triangle().topLeftCorner(k_, k_), Triangle::Upper, Op::Transposed, coupling);

  const double sse = regression.sse(theta[0]);
  Eigen::VectorXd products = d.rightCols(theta.size()).transpose() * e;
  if (regression.lagged()) products[0] = regression.lag_product(theta[0]);  // the same, without cancellation
  return {sse, -2.0 * products, 2.0 * (h.bottomRightCorner(theta.size(), theta.size()) - gram(coupling))};
}

}  // namespace spatialfit::detail
