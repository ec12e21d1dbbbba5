/// The log-likelihood of a panel with random effects, concentrated in its spatial parameter theta and in
/// s = log(1 + T phi). The deviations from the means of the units are independent of those means, so with B = sqrt(T)
/// times the means, and with the C and M of unit_mean_covariance.hpp,
///
///     |L x|^2 = |F U x|^2 + (B x)'C^-1 (B x),       value = that of the pooled model for this SSE - log|M| / 2.
///
/// The deviations are reduced to small blocks once. So are the means in the lag model, whose C is a multiple of I. In
/// the error model each point takes a factorisation of M, and its gradient a selected inverse.
#pragma once

#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/panel/detail/problem.hpp>

namespace spatialfit::detail {

/// The sums of squares of the columns [Z, Y] under random effects. The problem must outlive it.
class RandomSquares {
 public:
  RandomSquares(const PanelProblem& problem, Eigen::MatrixXd y) : k_{problem.regressors.z.cols()} {
    SquaresInputs of_means{problem.structure.errors(), problem.between_space, problem.between_z, problem.between(y)};
    if (problem.normal) means_ = of_means.columns();
    between_ = reduced_blocks(of_means);
    if (!problem.normal) means_ = between_.front();
    SquaresInputs of_deviations = problem.within_inputs(std::move(y));
    within_ = reduced_blocks(of_deviations);
  }

  /// B [Z, Y] or, with independent errors, its triangle.
  [[nodiscard]] MatrixView means() const { return means_; }
  /// The blocks of U [Z, Y] and then, with autocorrelated errors, of its lag.
  [[nodiscard]] const std::vector<Eigen::MatrixXd>& within() const { return within_; }

  /// The regression on L Z, given V = M^-1 means().
  [[nodiscard]] WhitenedRegression regression(const FilterAt& f, const UnitMeanCovariance& c, MatrixView v) const {
    Eigen::MatrixXd filtered = within_.front();
    if (within_.size() > 1) view(filtered).add(-f.coefficients()[0], within_[1]);
    return {qr_triangle(join_rows(filtered, c.whitened(v))), k_};
  }

  /// The sum of squares in theta with C^-1 taken to be `share` F'F. That is exact in the lag model, and a guide in the
  /// error model that needs no factorisation.
  [[nodiscard]] std::unique_ptr<const SumOfSquares> with_scaled_means(double share) const {
    std::vector<Eigen::MatrixXd> blocks = between_;
    for (std::size_t j = 0; j < blocks.size(); ++j) {
      view(blocks[j]) *= std::sqrt(share);
      blocks[j] = join_rows(within_[j], blocks[j]);
    }
    using Squares = std::unique_ptr<const SumOfSquares>;
    if (blocks.size() > 1) return Squares{new SarSquares{k_, std::move(blocks)}};
    return Squares{new OrdinarySquares{WhitenedRegression{qr_triangle(blocks.front()), k_}}};
  }

 private:
  Index k_;
  Eigen::MatrixXd means_;
  std::vector<Eigen::MatrixXd> between_;
  std::vector<Eigen::MatrixXd> within_;
};

/// The model at one feasible (theta, s). The problem and the squares must outlive it.
struct RandomPoint {
  RandomPoint(const PanelProblem& problem, const RandomSquares& squares, double theta, double s, FactorCounter counter)
      : rho{problem.structure.rho(as_vector(theta))},
        f{problem.structure.errors_at(as_vector(theta), counter)},
        c{problem.sample->units(), problem.normal, f, std::expm1(s)},
        solved{c.solve(squares.means())},
        regression{squares.regression(f, c, solved)} {}

  double rho;
  FilterAt f;
  UnitMeanCovariance c;
  Eigen::MatrixXd solved;  ///< It is M^-1 times the means.
  WhitenedRegression regression;
};

/// A search asks for log|I - theta W| at many points with its derivatives, so even a first fit reads it from tables.
class RandomLikelihood {
 public:
  /// The problem must outlive the likelihood.
  RandomLikelihood(const PanelProblem& problem, const ArealResponse& response, FactorCounter counter = {})
      : problem_{problem}, squares_{problem, problem.response_columns(response)}, pooled_{guide(0.0, counter)} {}

  [[nodiscard]] const PanelProblem& problem() const { return problem_; }
  [[nodiscard]] const RandomSquares& squares() const { return squares_; }
  /// The likelihood at phi = 0.
  [[nodiscard]] const ConcentratedLikelihood& pooled() const { return pooled_; }

  /// A likelihood in theta alone, whose maximum is, or lies near, the best theta for this s.
  [[nodiscard]] ConcentratedLikelihood guide(double s, FactorCounter counter = {}) const {
    return problem_.likelihood(squares_.with_scaled_means(std::exp(-s)), Precompute::Tables, counter);
  }

  [[nodiscard]] RandomPoint at(double theta, double s) const {
    return {problem_, squares_, theta, s, pooled_.counter()};
  }

  /// log|I - theta W| with its derivatives.
  [[nodiscard]] Jet log_det(double theta) const {
    return problem_.jacobians.front().log_det_derivatives(theta, Precompute::Tables, pooled_.counter());
  }

  /// The log-likelihood at a feasible point.
  [[nodiscard]] double value(double theta, double s) const {
    const RandomPoint point = at(theta, s);
    return pooled_.jet_of({point.regression.sse(point.rho)}, log_det(theta)).value - point.c.log_det() / 2;
  }

  /// The value with its exact gradient, and a diagonal curvature that resembles the expected one.
  [[nodiscard]] LocalModel derivatives(double theta, double s) const {
    const RandomPoint point = at(theta, s);
    const Eigen::VectorXd weights = point.regression.residual_weights(point.rho);
    const Eigen::VectorXd v = multiply_vector(point.solved, weights);
    const Jet sse = sse_in_theta(point, weights, v);
    const Jet in_theta = pooled_.jet_of(sse, log_det(theta));
    const UnitMeanCovariance::InverseTraces traces = point.c.traces();
    const double tau = point.c.tau();
    const double rows = pooled_.effective_n();
    const auto units = static_cast<double>(problem_.sample->units());

    LocalModel model{in_theta.value - point.c.log_det() / 2, Eigen::VectorXd(2), Eigen::MatrixXd::Zero(2, 2)};
    model.gradient[0] = in_theta.slope - tau * traces.with_d / 2;
    model.gradient[1] = (1.0 + tau) * (rows * view(point.c.times_s(v)).squared_norm() / sse.value - traces.with_s) / 2;
    model.curvature(0, 0) = in_theta.curvature;
    model.curvature(1, 1) = -square((1.0 + tau) * traces.with_s) * (1.0 / units - 1.0 / rows) / 2;
    return model;
  }

 private:
  /// The SSE with its slope and, in the error model, the curvature of Gauss and Newton. `weights` make the residuals of
  /// the columns, and v is M^-1 times their means.
  [[nodiscard]] Jet sse_in_theta(const RandomPoint& point, VectorView weights, VectorView v) const {
    if (problem_.structure.lagged()) return OrdinarySquares{point.regression}.along(point.rho);
    const Eigen::VectorXd lag_within = multiply_vector(squares_.within()[1], weights);
    const Eigen::VectorXd lag_between = multiply_vector(problem_.sample->weights.front().matrix(), v);
    const double products = view(multiply_vector(squares_.within()[0], weights)).dot(lag_within) + v.dot(lag_between);
    const double lag_squares = view(lag_within).squared_norm() + view(lag_between).squared_norm();
    return {point.regression.sse(0.0), 2.0 * (point.f.coefficients()[0] * lag_squares - products), 2.0 * lag_squares};
  }

  const PanelProblem& problem_;
  RandomSquares squares_;
  ConcentratedLikelihood pooled_;
};

}  // namespace spatialfit::detail
