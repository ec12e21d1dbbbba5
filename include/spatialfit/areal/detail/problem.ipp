#pragma once

#include <cmath>
#include <numbers>
#include <utility>

#include <spatialfit/areal/detail/problem.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace areal {

inline std::vector<std::string> parameter_names(const ArealStructure& structure) {
  std::vector<std::string> names;
  if (structure.lagged()) names.emplace_back("rho");
  for (Index j = 1; j <= structure.lambda_count(); ++j) {
    names.push_back(structure.lambda_count() == 1 ? "lambda" : message("lambda", j));
  }
  return names;
}

/// Those given, made anew where the sample has dropped or reordered rows.
inline std::vector<AnyJacobian> sample_jacobians(const ArealSample& sample, const std::vector<AnyJacobian>& given,
                                                 Index count) {
  std::vector<AnyJacobian> jacobians = given;
  for (Index j = 0; j < std::ssize(given); ++j) {
    if (!given[j].has_weights() || same_weights(given[j].weights(), sample.weights[j])) continue;
    jacobians[j] = given[j].alike(sample.weights[j]);
  }
  if (std::ssize(jacobians) == 1 && count == 2) jacobians.push_back(jacobians.front());
  return jacobians;
}

inline void check_estimable(const ArealSample& sample, const ArealStructure& structure) {
  const std::string_view where = structure.kind().name;
  const Index count = std::ssize(sample.names) + structure.parameter_count();
  if (sample.rows() <= count) {
    throw InvalidArgument(message(where, ": ", sample.rows(), " rows are too few for ", count,
                                  " parameters and a variance; use more rows or fewer terms"));
  }
  for (const Weights& w : sample.weights) {
    if (w.neighbours().link_count() > 0 || structure.parameter_count() == 0) continue;
    throw InvalidArgument(
        message(where, ": the weights have no links, so there is no dependence to estimate; use Ols"));
  }
}

}  // namespace areal

SPATIALFIT_INLINE ArealProblem::ArealProblem(ArealKind kind, std::shared_ptr<const ArealSample> data,
                                             const std::vector<AnyJacobian>& given, AnyOptimizer own_optimizer)
    : sample{std::move(data)},
      structure{kind, sample->weights, sample->root_precision(kind.name, sample->used)},
      names{areal::parameter_names(structure)},
      optimizer{std::move(own_optimizer)},
      space{Eigen::MatrixXd{}} {
  areal::check_estimable(*sample, structure);
  const Index k = std::ssize(sample->names);
  space = regressor_space(structure, sample->regressors());
  check_full_rank(kind.name, space.triangle().topLeftCorner(k, k), sample->names, sample->options.rank_tolerance);
  jacobians = areal::sample_jacobians(*sample, given, structure.parameter_count());
  const auto n = static_cast<double>(sample->rows());
  gaussian_constant_ = structure.log_root_precision() - n / 2 * (std::log(2 * std::numbers::pi / n) + 1);

  if (jacobians.size() != 1) return;
  if (structure.lagged()) {
    table_.emplace(jacobians[0].region(), [this](double rho) { return lag_moments(rho); });
  } else if (structure.weighted()) {
    table_.emplace(jacobians[0].region(), [this](double shift) -> Eigen::VectorXd {
      return Eigen::VectorXd::Constant(1, weighted_gram(shift, Precompute::Nothing));
    });
  }
}

SPATIALFIT_INLINE std::string ArealProblem::jacobian_name() const {
  if (names.empty()) return {};
  if (jacobians.empty()) return structure.errors().is_symmetric() ? "sparse Cholesky" : "sparse LU";
  const std::string_view first = jacobians.front().method();
  return first == jacobians.back().method() ? std::string{first} : message(first, " and ", jacobians.back().method());
}

SPATIALFIT_INLINE double ArealProblem::unit(Index parameter) const {
  if (!jacobians.empty()) return jacobians[parameter].region().radius();
  return FeasibleRegion{sample->weights[parameter]}.radius();
}

SPATIALFIT_INLINE double ArealProblem::gaussian_part(double sse) const {
  return gaussian_constant_ - static_cast<double>(sample->rows()) / 2 * std::log(sse);
}

SPATIALFIT_INLINE Jet ArealProblem::gaussian_part(const Jet& sse) const {
  const double half = static_cast<double>(sample->rows()) / 2;
  const double slope = sse.slope / sse.value;
  return {gaussian_part(sse.value), -half * slope, -half * (sse.curvature / sse.value - square(slope))};
}

/// For U = [Q, o] with Z = Q R: the entries of Q'G U, and then the cross products of what Q leaves of G U.
SPATIALFIT_INLINE Eigen::VectorXd ArealProblem::lag_moments(double rho) const {
  const Index k = space.size();
  Eigen::MatrixXd u(sample->rows(), k + 1);
  u.leftCols(k) = space.basis();
  u.col(k) = sample->design.offset();
  u = structure.lag_weights().lag(jacobians[0].factor(rho).solve(u));
  const Eigen::MatrixXd along = cross(space.basis(), u);
  add_product(u, -1.0, space.basis(), along);
  Eigen::MatrixXd moments(2 * k + 1, k + 1);
  moments.topRows(k) = along;
  moments.bottomRows(k + 1) = gram(u);
  return moments.reshaped();
}

SPATIALFIT_INLINE LagOfMean ArealProblem::lag_of_mean(VectorRef theta, VectorRef beta, Precompute precompute) const {
  const Index k = beta.size();
  if (precompute == Precompute::Tables && table_) {
    Eigen::VectorXd coordinates = Eigen::VectorXd::Ones(k + 1);
    coordinates.head(k).noalias() = space.triangle() * beta;
    const Eigen::VectorXd moments = (*table_)(theta[0]);
    const Eigen::VectorXd products = Eigen::MatrixXd::Map(moments.data(), 2 * k + 1, k + 1) * coordinates;
    return {products.head(k), coordinates.dot(products.tail(k + 1))};
  }
  const Weights& w = structure.lag_weights();
  const Eigen::VectorXd trend = sample->design.offset() + sample->regressors() * beta;
  return LagOfMean::of(
      WhitenedColumns{structure, space, w.lag(jacobians[0].filter().solve_once(theta[0], trend))}.at(theta));
}

SPATIALFIT_INLINE double ArealProblem::weighted_gram(double shift, Precompute precompute) const {
  if (precompute == Precompute::Tables) return (*table_)(shift)[0];
  return filter_gram(structure.errors(), Eigen::VectorXd::Constant(1, shift))(0, 0);
}

SPATIALFIT_INLINE std::shared_ptr<const ArealProblem> least_squares_problem(std::shared_ptr<const ArealSample> sample) {
  return std::make_shared<const ArealProblem>(ArealKind{"Ols"}, std::move(sample), std::vector<AnyJacobian>{}, nullptr);
}

}  // namespace spatialfit::detail
