#pragma once

#include <utility>

#include <spatialfit/areal/detail/ml/problem.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace areal {

inline void require_estimable(const ArealSample& sample, const ArealStructure& structure) {
  const Index count = std::ssize(sample.names) + structure.parameter_count();
  if (sample.rows() <= count) {
    throw InvalidArgument(message(structure.name(), ": ", sample.rows(), " rows are too few for ", count,
                                  " parameters and a variance; use more rows or fewer terms"));
  }
  for (const Weights& w : sample.weights) {
    if (w.neighbours().link_count() > 0 || structure.parameter_count() == 0) continue;
    throw InvalidArgument(
        message(structure.name(), ": the weights have no links, so there is no dependence to estimate; use Ols"));
  }
}

}  // namespace areal

SPATIALFIT_INLINE ArealProblem::ArealProblem(const ArealRecipe& model, std::shared_ptr<const ArealSample> data,
                                             std::vector<AnyJacobian> jacobians, ArealOptions given_options,
                                             OptimizerChoice own_optimizer)
    : recipe{model},
      sample{std::move(data)},
      options{std::move(given_options)},
      optimizer{std::move(own_optimizer)},
      structure{model.kind,
                {sample->rows(), std::move(jacobians), CaseWeights::of(model.kind.name, options, sample->used)}} {
  areal::require_estimable(*sample, structure);
  space = regressor_space(structure.errors(), sample->regressors());
  space.require_full_rank(structure.name(), sample->names, options.rank_tolerance);
  if (structure.lagged() && structure.parameter_count() == 1) {
    lag_moments_.emplace(structure.lag_jacobian().region(), [this](double rho) { return lag_moments(rho); });
  }
}

SPATIALFIT_INLINE ConcentratedLikelihood ArealProblem::likelihood(const ArealResponse& response, Precompute precompute,
                                                                  FactorCounter counter,
                                                                  std::optional<Index> dropped) const {
  Eigen::MatrixXd y = structure.lagged() ? join_columns(response.lag, response.y) : MatrixView{response.y}.copy();
  if (sample->design.has_offset()) view(y).col(y.cols() - 1) -= sample->design.offset();
  return {structure,
          recipe.squares({structure.errors(), space, sample->regressors(), std::move(y), dropped}),
          {static_cast<double>(sample->rows())},
          precompute,
          counter};
}

SPATIALFIT_INLINE Eigen::VectorXd ArealProblem::lag_of(VectorView y, Precompute precompute) const {
  const SparseMatrix& w = structure.lag_weights().matrix();
  if (precompute == Precompute::Nothing) return multiply_vector(w, y);
  return cross_vector(rows_of_w_.get([&] { return transposed(w); }), y);
}

// The mean is U c for U = [Q, o] and c = (R beta, 1), where Z = Q R. So m follows for any beta from Q'G U and from the
// cross products of what Q leaves of G U. The result holds the one above the other, column by column.
SPATIALFIT_INLINE Eigen::VectorXd ArealProblem::lag_moments(double rho) const {
  const Index k = space.size();
  const FilterFactor a = structure.lag_jacobian().filter().factor(rho);
  Eigen::MatrixXd lagged =
      multiply(structure.lag_weights().matrix(), a.solve(join_columns(space.basis(), sample->design.offset())));
  Eigen::VectorXd values((2 * k + 1) * (k + 1));
  const MatrixSpan moments{values.data(), 2 * k + 1, k + 1, 1, 2 * k + 1};
  moments.top_rows(k).assign(cross(space.basis(), lagged));
  add_product(lagged, -1.0, space.basis(), moments.top_rows(k));
  moments.bottom_rows(k + 1).assign(gram(lagged));
  return values;
}

SPATIALFIT_INLINE LagOfMean ArealProblem::lag_of_mean(const EstimatedModel& model, Precompute precompute,
                                                      FactorCounter counter) const {
  const Index k = model.estimates.beta.size();
  if (precompute == Precompute::Tables && lag_moments_) {
    Eigen::VectorXd c = Eigen::VectorXd::Zero(k + 1);
    add_product(view(c).head(k), 1.0, space.triangle(), model.estimates.beta);
    c[k] = 1.0;
    const Eigen::VectorXd moments = (*lag_moments_)(model.rho());
    const Eigen::VectorXd products = multiply_vector(MatrixView{moments.data(), 2 * k + 1, k + 1, 1, 2 * k + 1}, c);
    return {view(products).head(k).copy(), view(c).dot(view(products).tail(k + 1))};
  }
  const SparseMatrix& w = structure.lag_weights().matrix();
  const Eigen::VectorXd mean = structure.lag_jacobian().filter().solve_once(model.rho(), model.trend(), counter);
  const auto squares = recipe.squares({structure.errors(), space, sample->regressors(), multiply(w, mean)});
  return LagOfMean::of(squares->regression(model.process.error_filter()));
}

}  // namespace spatialfit::detail
