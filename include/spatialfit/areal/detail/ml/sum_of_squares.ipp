#pragma once

#include <spatialfit/areal/detail/ml/sum_of_squares.hpp>
#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>

namespace spatialfit::detail {
namespace areal {

/// [P^1/2 X, M_1 X, M_2 X, ...].
inline Eigen::MatrixXd beside_linear_terms(const ErrorModel& errors, MatrixView x) {
  constexpr Index least_rows = 50'000;  // A thread is worth starting for columns with this many rows in all.
  const Index width = x.cols();
  const Index n = errors.filter().size();
  Eigen::MatrixXd all(x.rows(), width * (1 + errors.linear_terms()));
  prefer_huge_pages(all.data(), sizeof(double) * all.size());
  parallel_chunks(width, 1 + least_rows / x.rows(), [&](Index begin, Index end) {
    for (Index c = begin; c < end; ++c) {
      view(all).col(c).assign(x.col(c));
      if (errors.case_weights().any()) view(all).col(c) *= errors.case_weights().root();
      for (Index j = 0; j < errors.linear_terms(); ++j) {
        const VectorSpan term = view(all).col(width * (j + 1) + c);
        term.fill(0.0);
        for (Index top = 0; top < x.rows(); top += n)
          errors.linear_term(j, x.col(c).segment(top, n), term.segment(top, n));
      }
    }
  });
  return all;
}

inline Eigen::MatrixXd without_column(Eigen::MatrixXd a, std::optional<Index> column) {
  if (!column) return a;
  return join_columns(view(a).left_cols(*column), view(a).right_cols(a.cols() - *column - 1));
}

/// The first block is a triangle already, unless a column has left it.
inline Eigen::MatrixXd ordinary_triangle(SquaresInputs& inputs) {
  Eigen::MatrixXd block = std::move(reduced_blocks(inputs).front());
  if (inputs.dropped) return qr_triangle(block);
  return block;
}

}  // namespace areal

SPATIALFIT_INLINE LeastSquares WhitenedRegression::fit(double rho) const {
  Eigen::MatrixXd r = triangle().leading(k_ + 1).copy();
  if (lagged()) view(r).col(k_).assign(triangle().col(k_ + 1).head(k_ + 1).plus(-rho, view(r).col(k_)));
  LeastSquares result = LeastSquares::from_triangle(r);
  result.sse = sse(rho);
  return result;
}

SPATIALFIT_INLINE Eigen::VectorXd WhitenedRegression::residual_weights(double rho) const {
  Eigen::VectorXd weights = Eigen::VectorXd::Ones(r_.cols());
  view(weights).head(k_).assign(-view(fit(rho).coefficients));
  if (lagged()) weights[k_] = -rho;
  return weights;
}

SPATIALFIT_INLINE ColumnSpace regressor_space(const ErrorModel& errors, MatrixView z, const EffectProjection* effects) {
  Eigen::MatrixXd columns = areal::beside_linear_terms(errors, z);
  if (effects != nullptr) effects->remove_from_columns(columns);
  return ColumnSpace{std::move(columns)};
}

SPATIALFIT_INLINE Eigen::MatrixXd SquaresInputs::columns() const {
  return areal::without_column(join_columns(z, y), dropped);
}

SPATIALFIT_INLINE std::vector<Eigen::MatrixXd> reduced_blocks(SquaresInputs& inputs) {
  const Index k = inputs.z.cols();
  const Index width = inputs.y.cols();
  const ErrorModel& errors = inputs.errors;
  Eigen::MatrixXd more = errors.linear_terms() == 0 ? errors.case_weights().scaled(std::move(inputs.y))
                                                    : areal::beside_linear_terms(errors, inputs.y);
  if (inputs.effects != nullptr) inputs.effects->remove_from_columns(more);
  const Eigen::MatrixXd extension = inputs.space.extension(std::move(more));
  std::vector<Eigen::MatrixXd> blocks;
  for (Index j = 0; j <= errors.linear_terms(); ++j) {
    Eigen::MatrixXd block = Eigen::MatrixXd::Zero(extension.rows(), k + width);
    view(block).block(0, 0, inputs.space.size(), k).assign(view(inputs.space.triangle()).middle_cols(j * k, k));
    view(block).right_cols(width).assign(view(extension).middle_cols(j * width, width));
    blocks.push_back(areal::without_column(std::move(block), inputs.dropped));
  }
  return blocks;
}

SPATIALFIT_INLINE OrdinarySquares::OrdinarySquares(SquaresInputs& inputs)
    : regression_{areal::ordinary_triangle(inputs), inputs.regressors()} {}

SPATIALFIT_INLINE Eigen::MatrixXd FilteredSquares::filtered(VectorView lambda) const {
  Eigen::MatrixXd columns = blocks_.front();
  for (Index j = 0; j < lambda.size(); ++j) view(columns).add(-lambda[j], blocks_[j + 1]);
  return columns;
}

// The residuals e = L [Z, W y, y] (-beta, -rho, 1) are linear in (beta, rho) and in lambda. So half the Hessian of e'e
// is D'D for D = -de, plus e'M_j [Z, W y] between the two groups. Beta is then eliminated from it.
SPATIALFIT_INLINE LocalModel FilteredSquares::derivatives(VectorView theta) const {
  const Index lambdas = std::ssize(blocks_) - 1;
  const Eigen::MatrixXd columns = filtered(theta.tail(lambdas));
  const WhitenedRegression regression{qr_triangle(columns), k_};
  const double rho = regression.lagged() ? theta[0] : 0.0;
  const LeastSquares fit = regression.fit(rho);
  const Index linear = columns.cols() - 1;
  const Eigen::VectorXd weights = regression.residual_weights(rho);
  const Eigen::VectorXd e = multiply_vector(columns, weights);

  Eigen::MatrixXd d = Eigen::MatrixXd::Zero(columns.rows(), linear + lambdas);
  view(d).left_cols(linear).assign(view(columns).left_cols(linear));
  for (Index j = 0; j < lambdas; ++j) add_product(view(d).col(linear + j), 1.0, blocks_[j + 1], weights);
  Eigen::MatrixXd half_hessian = gram(d);
  for (Index j = 0; j < lambdas; ++j) {
    view(half_hessian).row(linear + j).head(linear) += cross_vector(view(blocks_[j + 1]).left_cols(linear), e);
  }
  mirror_lower(half_hessian);
  const MatrixSpan coupling = view(half_hessian).block(0, k_, k_, theta.size());
  solve_left(fit.r, Triangle::Upper, Op::Transposed, coupling);

  LocalModel model{fit.sse, cross_vector(view(d).right_cols(theta.size()), e),
                   view(half_hessian).trailing(theta.size()).copy()};
  if (regression.lagged()) model.gradient[0] = regression.lag_product(rho);  // This form has no cancellation.
  view(model.gradient) *= -2.0;
  view(model.curvature) -= gram(coupling);
  view(model.curvature) *= 2.0;
  return model;
}

SPATIALFIT_INLINE PrecisionForms PrecisionForms::of_sar(const std::vector<Eigen::MatrixXd>& blocks) {
  Eigen::MatrixXd t = qr_triangle(blocks[0]);
  Eigen::MatrixXd q = blocks[0];
  Eigen::MatrixXd lag_q = blocks[1];
  solve_right(t, Triangle::Upper, Op::Plain, q);
  solve_right(t, Triangle::Upper, Op::Plain, lag_q);
  Eigen::MatrixXd linear = cross(q, lag_q);
  view(linear) += view(linear).transposed().copy();
  return {std::move(t), std::move(linear), gram(lag_q)};
}

SPATIALFIT_INLINE PrecisionForms PrecisionForms::of_car(const std::vector<Eigen::MatrixXd>& blocks) {
  PrecisionForms forms = of_sar(blocks);
  view(forms.linear) *= 0.5;
  forms.quadratic.setZero();
  return forms;
}

SPATIALFIT_INLINE Eigen::MatrixXd PrecisionForms::root(double lambda) const {
  Eigen::MatrixXd h = Eigen::MatrixXd::Zero(t.rows(), t.cols());
  for (Index j = 0; j < h.cols(); ++j) {
    for (Index i = j; i < h.rows(); ++i) h(i, j) = lambda * (lambda * quadratic(i, j) - linear(i, j));
    h(j, j) += 1.0;
  }
  if (cholesky_in_place(h) < h.rows()) view(h).fill(nan);
  return h;
}

// The sum of squares is v'H v at the best v, which ends in the last entry of T. Since v is stationary, the slope is
// v'(dH) v.
SPATIALFIT_INLINE Jet PrecisionForms::sse_jet(double lambda) const {
  const Eigen::MatrixXd l = root(lambda);
  const Index k = t.cols() - 1;
  const double norm = t(k, k) * l(k, k);
  Eigen::MatrixXd work = Eigen::MatrixXd::Zero(k + 1, 2);
  const VectorSpan v = view(work).col(0);
  const VectorSpan change = view(work).col(1);  // It becomes (dH) v.
  v[k] = norm;
  solve_left(l, Triangle::Lower, Op::Transposed, v);
  double bend = 0.0;
  for (Index j = 0; j <= k; ++j) {
    for (Index i = 0; i <= k; ++i) {
      bend += v[i] * quadratic(i, j) * v[j];
      change[i] += (2.0 * lambda * quadratic(i, j) - linear(i, j)) * v[j];
    }
  }
  const double slope = v.dot(change);
  solve_left(l, Triangle::Lower, Op::Plain, change);
  return {square(norm), slope, 2.0 * (bend - change.head(k).squared_norm())};
}

SPATIALFIT_INLINE CarSquares::CarSquares(SquaresInputs& inputs)
    : forms_{PrecisionForms::of_car(reduced_blocks(inputs))} {}

SPATIALFIT_INLINE WhitenedRegression CarSquares::regression(const FilterAt& f) const {
  return {f.is_identity() ? forms_.t : cross(forms_.root(f.coefficients()[0]), forms_.t), forms_.t.cols() - 1};
}

SPATIALFIT_INLINE RowSquares::RowSquares(SquaresInputs& inputs) : errors_{inputs.errors}, rows_{inputs.columns()} {}

}  // namespace spatialfit::detail
