/// The sum of squares of a model with autocorrelated errors and an absorbed factor. The whitened dummies L D change
/// with lambda, so at each lambda the columns X lose their generalised fit D (D'R D)^-1 D'R X, where R = L'L, and the
/// model's own sum of squares takes what is left. That costs one sparse factorisation of the order of the levels.
#pragma once

#include <memory>
#include <optional>

#include <spatialfit/areal/detail/ml/sum_of_squares.hpp>
#include <spatialfit/areal/detail/model/absorbed_factor.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {

class AbsorbingSquares final : public SumOfSquares {
 public:
  /// `own` makes the model's sum of squares without a factor. The factor must outlive this object.
  AbsorbingSquares(const AbsorbedFactor& factor, SquaresFactory own, const SquaresInputs& inputs)
      : factor_{factor}, own_{own}, errors_{inputs.errors}, k_{inputs.regressors()}, columns_{inputs.columns()} {}

  [[nodiscard]] WhitenedRegression regression(const FilterAt& f) const override {
    if (const Freed freed = freed_at(f); freed.squares) return freed.squares->regression(f);
    return {Eigen::MatrixXd::Constant(columns_.cols(), columns_.cols(), nan), k_};
  }

  [[nodiscard]] double value_along(double lambda) const override {
    const Freed freed = freed_at(errors_.at(as_vector(lambda), {}));
    return freed.squares ? freed.squares->value_along(lambda) : nan;
  }

  [[nodiscard]] Jet along(double lambda) const override {
    const LocalModel model = derivatives(as_vector(lambda));
    return {model.value, model.gradient[0], model.curvature(0, 0)};
  }

  /// The effects are at their best, so holding them fixed leaves the gradient as it is. Letting them follow lambda
  /// takes 2 c'(D'R D)^-1 c from the Hessian, where column j of c is D'(dR / dlambda_j) u for the errors u.
  [[nodiscard]] LocalModel derivatives(VectorView theta) const override {
    const Index q = theta.size();
    const VectorView lambda = theta.tail(std::ssize(errors_.parameters()));
    const FilterAt f = errors_.at(lambda, {});
    const Freed freed = freed_at(f);
    if (!freed.squares) return {nan, Eigen::VectorXd::Constant(q, nan), Eigen::MatrixXd::Constant(q, q, nan)};
    LocalModel model = freed.squares->derivatives(theta);
    const double rho = q > lambda.size() ? theta[0] : 0.0;
    const Eigen::VectorXd u = multiply_vector(freed.columns, freed.squares->regression(f).residual_weights(rho));
    view(model.curvature).trailing(lambda.size()).add(-2.0, gram(freed.normal->half_solve(coupling(lambda, u))));
    return model;
  }

 private:
  /// The columns without the effects at one lambda. There is no sum of squares unless D'R D is positive definite.
  struct Freed {
    std::optional<SparseFactor> normal{};
    Eigen::MatrixXd columns{};
    std::unique_ptr<const SumOfSquares> squares{};
  };

  [[nodiscard]] Freed freed_at(const FilterAt& f) const {
    Freed freed{factor_.normal_factor(f)};
    if (!freed.normal) return freed;
    freed.columns = factor_.residuals(f, *freed.normal, columns_);
    const MatrixView x = freed.columns;
    const MatrixView z = x.left_cols(k_);
    freed.squares = own_({errors_, regressor_space(errors_, z), z, x.right_cols(x.cols() - k_).copy()});
    return freed;
  }

  /// The matrix c, by central differences. They are exact for autoregressions, whose R is at most quadratic in lambda.
  [[nodiscard]] Eigen::MatrixXd coupling(VectorView lambda, VectorView u) const {
    constexpr double relative_step = 1e-5;  // Near the cube root of epsilon, truncation and rounding are in balance.
    Eigen::MatrixXd c = Eigen::MatrixXd::Zero(factor_.size(), lambda.size());
    for (Index j = 0; j < lambda.size(); ++j) {
      for (const double side : {-1.0, 1.0}) {
        const double step = side * relative_step * errors_.parameters()[j].region.radius();
        Eigen::VectorXd beside = lambda.copy();
        beside[j] += step;
        view(c).middle_cols(j, 1).add(0.5 / step, factor_.normal_sides(errors_.at(beside, {}), u));
      }
    }
    return c;
  }

  const AbsorbedFactor& factor_;
  SquaresFactory own_;
  const ErrorModel& errors_;
  Index k_;
  Eigen::MatrixXd columns_;
};

}  // namespace spatialfit::detail
