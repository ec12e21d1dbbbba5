/// All of a maximum-likelihood fit that does not depend on the response. A model and its fits share it.
#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include <spatialfit/areal/detail/ml/information.hpp>
#include <spatialfit/areal/detail/ml/search.hpp>
#include <spatialfit/areal/detail/model/estimates.hpp>
#include <spatialfit/inference/test_result.hpp>
#include <spatialfit/jacobian/detail/rho_table.hpp>

namespace spatialfit::detail {

struct ArealSolution;

/// A model and the way to maximise its likelihood. catalogue.ipp has one for each public model.
struct ArealRecipe {
  ArealKind kind;
  SquaresFactory squares;
  ArealSearch search;
  std::string_view title;
  std::string_view durbin_title;  ///< The title if there are Durbin terms.
  TestResult (*specification_test)(const ArealSolution&) = nullptr;
};

class ArealProblem {
 public:
  /// `jacobians` has one for each weights matrix of the sample that has a spatial parameter. Throws if the model cannot
  /// be estimated from this sample.
  ArealProblem(const ArealRecipe& model, std::shared_ptr<const ArealSample> data, std::vector<AnyJacobian> jacobians,
               ArealOptions given_options, OptimizerChoice own_optimizer);
  ArealProblem(const ArealProblem&) = delete;  // The table refers to this object.
  ArealProblem& operator=(const ArealProblem&) = delete;

  /// The likelihood of a response, perhaps without one column of Z.
  [[nodiscard]] ConcentratedLikelihood likelihood(const ArealResponse& response, Precompute precompute,
                                                  FactorCounter counter = {}, std::optional<Index> dropped = {}) const;

  /// W y, for a model with a lag of y.
  [[nodiscard]] Eigen::VectorXd lag_of(VectorView y, Precompute precompute) const;
  /// m = L G (o + Z beta), for a model with a lag of y.
  [[nodiscard]] LagOfMean lag_of_mean(const EstimatedModel& model, Precompute precompute, FactorCounter counter) const;

  ArealRecipe recipe;
  std::shared_ptr<const ArealSample> sample;
  ArealOptions options;
  OptimizerChoice optimizer;
  ArealStructure structure;
  ColumnSpace space;  ///< It is regressor_space() of the sample.

 private:
  [[nodiscard]] Eigen::VectorXd lag_moments(double rho) const;

  std::optional<RhoTable> lag_moments_;  // With it, a refit of the lag model needs no solve.
  Lazy<SparseMatrix> rows_of_w_;         // Refits keep W', because a product is quicker by rows than by columns.
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/ml/problem.ipp>
#endif
