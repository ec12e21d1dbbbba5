/// The sum of squares of every areal model, free of n. The filtered columns F [Z, Y] are linear in lambda, so once
/// [Z, N_1 Z, ..., Y, N_1 Y, ...] has been reduced to a triangle, its small blocks stand in for the n rows at any
/// lambda; and with Y = [W y, y] the sum of squares is then a quadratic in rho. Only SMA, whose L holds F^-1, has to
/// return to the n rows for each lambda. Pace and Barry (1997), Geographical Analysis 29, 232-247.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include <spatialfit/areal/detail/structure.hpp>
#include <spatialfit/jacobian/detail/filter.hpp>
#include <spatialfit/jacobian/detail/jet.hpp>
#include <spatialfit/linalg/detail/dense/column_space.hpp>
#include <spatialfit/optimize/detail/descent.hpp>

namespace spatialfit::detail {

/// The triangle of L [Z, Y] at one lambda, where Y is [W y, y] or y alone.
class WhitenedRegression {
 public:
  WhitenedRegression(Eigen::MatrixXd triangle, Index regressors) : r_{std::move(triangle)}, k_{regressors} {}

  [[nodiscard]] const Eigen::MatrixXd& triangle() const { return r_; }
  [[nodiscard]] Index regressors() const { return k_; }
  [[nodiscard]] bool lagged() const { return r_.cols() > k_ + 1; }

  /// The least |L (y - rho W y - Z beta)|^2.
  [[nodiscard]] double sse(double rho) const {
    return lagged() ? square(r_(k_, k_ + 1) - rho * r_(k_, k_)) + square(r_(k_ + 1, k_ + 1)) : square(r_(k_, k_));
  }
  /// Minus half its derivative in rho: the product of L W y with the residuals.
  [[nodiscard]] double lag_product(double rho) const { return r_(k_, k_) * (r_(k_, k_ + 1) - rho * r_(k_, k_)); }
  [[nodiscard]] Jet sse_jet(double rho) const { return {sse(rho), -2.0 * lag_product(rho), 2.0 * square(r_(k_, k_))}; }
  /// The beta that attains it.
  [[nodiscard]] Eigen::VectorXd coefficients(double rho) const;

 private:
  Eigen::MatrixXd r_;
  Index k_;
};

/// For one lambda and no lag of y. With [Z, y] = Q T, the cross products of L [Z, y] are T'H T, where
/// H = I - lambda H_1 + lambda^2 H_2 is as well conditioned as L'L, whatever the data.
struct ErrorForms {
  Eigen::MatrixXd t{};
  Eigen::MatrixXd linear{};
  Eigen::MatrixXd quadratic{};

  /// The lower Cholesky factor of H, or nothing.
  [[nodiscard]] std::optional<Eigen::MatrixXd> root(double lambda) const;
  /// The least sum of squares; NaN where H is not positive definite.
  [[nodiscard]] Jet sse(double lambda) const;
};

/// The part of that reduction which does not depend on y.
[[nodiscard]] ColumnSpace regressor_space(const ArealStructure& structure, MatrixRef z);

/// It refers to `structure`, which must outlive it.
class WhitenedColumns {
 public:
  /// `space` is regressor_space(structure, z).
  WhitenedColumns(const ArealStructure& structure, const ColumnSpace& space, MatrixRef y);

  [[nodiscard]] Index regressors() const { return k_; }
  /// The same with one column of Z removed.
  [[nodiscard]] WhitenedColumns without(Index column) const;
  /// Only the lambdas of theta are read. Where L does not exist the triangle is NaN or, for SMA, this throws.
  [[nodiscard]] WhitenedRegression at(VectorRef theta) const;
  /// For SAR errors, the least sum of squares with its gradient and Hessian in theta.
  [[nodiscard]] LocalModel sse_model(VectorRef theta) const;
  /// For SAR errors with one matrix, and for CAR errors.
  [[nodiscard]] ErrorForms forms() const;
  /// For SMA errors, at() from a factor of F as given, not scaled.
  [[nodiscard]] WhitenedRegression through(const FilterFactor& factor) const;

 private:
  [[nodiscard]] Eigen::MatrixXd filtered(VectorRef theta) const;

  const ArealStructure* structure_;
  Index k_;
  std::vector<Eigen::MatrixXd> blocks_;  // [Z, Y], then each N_j [Z, Y]; for SMA, the n rows of [Z, y] alone
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/concentrated.ipp>
#endif
