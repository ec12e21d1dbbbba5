/// The least sum of squares of an areal model over beta, as a function of theta:
///
///     SSE(theta) = min |L (y - rho W y - o - Z beta)|^2.
///
/// At one lambda it is a quadratic in rho, read from the triangle of L [Z, W y, y - o]. Where L is linear in lambda,
/// the columns and their lags are reduced to one triangle first, and its small blocks then replace the n rows at any
/// lambda. Pace and Barry (1997), Geographical Analysis 29, 232-247.
#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <spatialfit/areal/detail/model/error_model.hpp>
#include <spatialfit/areal/detail/model/fixed_effects.hpp>
#include <spatialfit/linalg/detail/dense/column_space.hpp>

namespace spatialfit::detail {

/// The triangle of L [Z, Y] at one lambda, where Y is [W y, y - o] or y - o alone.
class WhitenedRegression {
 public:
  WhitenedRegression(Eigen::MatrixXd triangle, Index regressors) : r_{std::move(triangle)}, k_{regressors} {}

  [[nodiscard]] MatrixView triangle() const { return r_; }
  [[nodiscard]] Index regressors() const { return k_; }
  [[nodiscard]] bool lagged() const { return r_.cols() > k_ + 1; }

  [[nodiscard]] double sse(double rho) const {
    return lagged() ? square(r_(k_, k_ + 1) - rho * r_(k_, k_)) + square(r_(k_ + 1, k_ + 1)) : square(r_(k_, k_));
  }
  /// The product of L W y with the residuals, which is minus half the derivative of sse().
  [[nodiscard]] double lag_product(double rho) const { return r_(k_, k_) * (r_(k_, k_ + 1) - rho * r_(k_, k_)); }
  /// The regression of L (y - rho W y - o) on L Z.
  [[nodiscard]] LeastSquares fit(double rho) const;
  /// The weights (-beta, -rho, 1), or (-beta, 1) without a lag, that combine the columns into the residuals.
  [[nodiscard]] Eigen::VectorXd residual_weights(double rho) const;

 private:
  Eigen::MatrixXd r_;
  Index k_;
};

/// Each kind of model has the class below that makes its sum of squares cheapest.
class SumOfSquares {
 public:
  virtual ~SumOfSquares() = default;

  /// The regression under the filter `f` of the errors. Where L does not exist, it is NaN or this throws.
  [[nodiscard]] virtual WhitenedRegression regression(const FilterAt& f) const = 0;
  /// The sum with its two derivatives in a model of one spatial parameter, or NaN if there is no formula for them.
  [[nodiscard]] virtual Jet along(double /*theta*/) const { return {nan, nan, nan}; }
  /// The value of along(), without the cost of its derivatives.
  [[nodiscard]] virtual double value_along(double theta) const { return along(theta).value; }
  /// The sum with its gradient and Hessian in theta.
  [[nodiscard]] virtual LocalModel derivatives(VectorView theta) const { return local_model(along(theta[0])); }
};

/// The part of the reduction that does not depend on y: the space of [P^1/2 Z, M_1 Z, ...], for the linear terms M_j.
/// If Z stacks several periods, each M_j acts on one period after another. Any effects are removed last.
[[nodiscard]] ColumnSpace regressor_space(const ErrorModel& errors, MatrixView z,
                                          const EffectProjection* effects = nullptr);

/// What every sum of squares is made from. The error model must outlive the sum.
struct SquaresInputs {
  const ErrorModel& errors;
  const ColumnSpace& space;  ///< It is regressor_space(errors, z, effects).
  MatrixView z;
  Eigen::MatrixXd y;
  std::optional<Index> dropped{};  ///< A column of Z that is left out.
  /// These effects are removed after filtering, so the filter must map their dummies among themselves.
  const EffectProjection* effects = nullptr;

  [[nodiscard]] Index regressors() const { return z.cols() - (dropped ? 1 : 0); }
  /// [Z, Y], without the column that is left out.
  [[nodiscard]] Eigen::MatrixXd columns() const;
};

/// The blocks that replace P^1/2 [Z, Y] and then each M_j [Z, Y]: their coordinates in one orthonormal basis. It may
/// take the storage of inputs.y.
[[nodiscard]] std::vector<Eigen::MatrixXd> reduced_blocks(SquaresInputs& inputs);

using SquaresFactory = std::unique_ptr<const SumOfSquares> (*)(SquaresInputs);

template <std::derived_from<SumOfSquares> Squares>
[[nodiscard]] std::unique_ptr<const SumOfSquares> make_squares(SquaresInputs inputs) {
  return std::unique_ptr<const SumOfSquares>{new Squares{inputs}};
}

/// With independent errors there is one regression for all theta.
class OrdinarySquares final : public SumOfSquares {
 public:
  explicit OrdinarySquares(SquaresInputs& inputs);
  explicit OrdinarySquares(WhitenedRegression regression) : regression_{std::move(regression)} {}

  [[nodiscard]] WhitenedRegression regression(const FilterAt& /*f*/) const override { return regression_; }
  [[nodiscard]] Jet along(double rho) const override {
    const Index k = regression_.regressors();
    return {regression_.sse(rho), -2.0 * regression_.lag_product(rho), 2.0 * square(regression_.triangle()(k, k))};
  }

 private:
  WhitenedRegression regression_;
};

/// With simultaneously autoregressive errors, the blocks are filtered as the rows would be.
class FilteredSquares : public SumOfSquares {
 public:
  explicit FilteredSquares(SquaresInputs& inputs) : FilteredSquares{inputs.regressors(), reduced_blocks(inputs)} {}
  FilteredSquares(Index regressors, std::vector<Eigen::MatrixXd> blocks) : k_{regressors}, blocks_{std::move(blocks)} {}

  [[nodiscard]] WhitenedRegression regression(const FilterAt& f) const override {
    return {qr_triangle(filtered(f.coefficients())), k_};
  }
  [[nodiscard]] SPATIALFIT_INLINE LocalModel derivatives(VectorView theta) const override;

 protected:
  [[nodiscard]] const std::vector<Eigen::MatrixXd>& blocks() const { return blocks_; }

 private:
  [[nodiscard]] Eigen::MatrixXd filtered(VectorView lambda) const;

  Index k_;
  std::vector<Eigen::MatrixXd> blocks_;
};

/// The cross products of L [Z, y] for one lambda and no lag of y. With P^1/2 [Z, y] = Q T they are T'H T, where
/// H = I - lambda linear + lambda^2 quadratic is as well conditioned as L'L, whatever the data.
struct PrecisionForms {
  Eigen::MatrixXd t;
  Eigen::MatrixXd linear;
  Eigen::MatrixXd quadratic;

  /// The forms of L'L = F'F, from the blocks of the reduction.
  [[nodiscard]] static PrecisionForms of_sar(const std::vector<Eigen::MatrixXd>& blocks);
  /// The forms of L'L = F, from the blocks of the reduction.
  [[nodiscard]] static PrecisionForms of_car(const std::vector<Eigen::MatrixXd>& blocks);

  /// The lower Cholesky factor of H, or NaN where H is not positive definite.
  [[nodiscard]] Eigen::MatrixXd root(double lambda) const;
  [[nodiscard]] double sse(double lambda) const {
    const Index k = t.cols() - 1;
    return square(t(k, k) * root(lambda)(k, k));
  }
  /// The sum of squares with its two derivatives.
  [[nodiscard]] Jet sse_jet(double lambda) const;
};

/// With one matrix and no lag of y, a search evaluates the forms, which is quicker than a regression.
class SarSquares final : public FilteredSquares {
 public:
  explicit SarSquares(SquaresInputs& inputs) : SarSquares{inputs.regressors(), reduced_blocks(inputs)} {}
  SarSquares(Index regressors, std::vector<Eigen::MatrixXd> reduced)
      : FilteredSquares{regressors, std::move(reduced)}, forms_{PrecisionForms::of_sar(blocks())} {}

  [[nodiscard]] Jet along(double lambda) const override { return forms_.sse_jet(lambda); }
  [[nodiscard]] double value_along(double lambda) const override { return forms_.sse(lambda); }

 private:
  PrecisionForms forms_;
};

/// With CAR errors only L'L is known, so the regression comes from the forms too.
class CarSquares final : public SumOfSquares {
 public:
  explicit CarSquares(SquaresInputs& inputs);

  [[nodiscard]] SPATIALFIT_INLINE WhitenedRegression regression(const FilterAt& f) const override;
  [[nodiscard]] Jet along(double lambda) const override { return forms_.sse_jet(lambda); }
  [[nodiscard]] double value_along(double lambda) const override { return forms_.sse(lambda); }

 private:
  PrecisionForms forms_;
};

/// If L is not linear in lambda, as for a moving average, all n rows are whitened for each lambda.
class RowSquares final : public SumOfSquares {
 public:
  explicit RowSquares(SquaresInputs& inputs);

  [[nodiscard]] WhitenedRegression regression(const FilterAt& f) const override {
    return {qr_triangle(errors_.whiten(f, rows_)), rows_.cols() - 1};
  }

 private:
  const ErrorModel& errors_;
  Eigen::MatrixXd rows_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/ml/sum_of_squares.ipp>
#endif
