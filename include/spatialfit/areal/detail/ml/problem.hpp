/// All of a maximum-likelihood fit that does not depend on the response. A model and its fits share it.
#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/areal/detail/ml/absorbing_squares.hpp>
#include <spatialfit/areal/detail/ml/information.hpp>
#include <spatialfit/areal/detail/ml/lag_of_mean_table.hpp>
#include <spatialfit/areal/detail/ml/search.hpp>
#include <spatialfit/areal/detail/model/estimates.hpp>
#include <spatialfit/areal/detail/results/sandwich.hpp>
#include <spatialfit/inference/test_result.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace areal {

/// Returns the options' choice of inference. Throws unless it holds for this model.
inline const Inference& checked_inference(const ArealStructure& structure, const ArealOptions& options) {
  const Inference& inference = options.inference;
  if (inference.type() == Inference::Type::Classical || structure.parameter_count() == 0) return inference;
  if (Sandwich::serves(inference)) {
    throw InvalidArgument(Message{
        structure.name(), ": ", mention("inference"), " is ", describe(inference),
        ", but maximum likelihood is inconsistent for the spatial parameters under heteroskedasticity, which no ",
        "covariance can mend; fit by two-stage least squares or by moments, or use ",
        mention("QuasiLikelihood", "inference", "QuasiLikelihood"), " if the noise is only not normal"});
  }
  if (!structure.errors().has_white_residuals()) {
    throw InvalidArgument(
        message(structure.name(), ": the quasi-likelihood sandwich needs independent noise, which this model lacks"));
  }
  if (options.information != Information::Expected) {
    throw InvalidArgument(
        Message{structure.name(), ": the quasi-likelihood sandwich needs the expected ", mention("information")});
  }
  return inference;
}

}  // namespace areal

struct ArealSolution;

/// A model and the way to maximise its likelihood. catalogue.ipp has one for each public model.
struct ArealRecipe {
  ArealKind kind;
  SquaresFactory squares;
  ArealSearch search;
  std::string_view title;
  std::string_view durbin_title;  ///< The title if there are Durbin terms.
  TestResult (*specification_test)(const ArealSolution&) = nullptr;
  bool has_observed_information = false;
};

class ArealProblem {
 public:
  /// `jacobians` has one for each weights matrix of the sample that has a spatial parameter. Throws if the model cannot
  /// be estimated from this sample.
  ArealProblem(const ArealRecipe& model, std::shared_ptr<const ArealSample> data, std::vector<AnyJacobian> jacobians,
               ArealOptions given_options, OptimizerChoice own_optimizer)
      : recipe{model},
        sample{std::move(data)},
        options{std::move(given_options)},
        optimizer{std::move(own_optimizer)},
        structure{model.kind,
                  {sample->rows(), std::move(jacobians), CaseWeights::of(model.kind.name, options, sample->used)}},
        sandwich{model.kind.name, areal::checked_inference(structure, options), *sample} {
    if (!options.absorb.empty()) {
      prepare_absorbed();
      return;
    }
    sample->require_estimable(structure.name(), std::ssize(sample->names), structure.parameter_count());
    space = regressor_space(structure.errors(), sample->regressors());
    space.require_full_rank(structure.name(), sample->names, options.rank_tolerance);
    if (structure.lagged()) lag_table_.emplace(structure, space, sample->design.offset());
  }

  ArealProblem(const ArealProblem&) = delete;  // The table refers to this object.
  ArealProblem& operator=(const ArealProblem&) = delete;

  /// The likelihood of a response, perhaps without one column of Z.
  [[nodiscard]] ConcentratedLikelihood likelihood(const ArealResponse& response, Precompute precompute,
                                                  FactorCounter counter = {}, std::optional<Index> dropped = {}) const {
    Eigen::MatrixXd y = structure.lagged() ? join_columns(response.lag, response.y) : MatrixView{response.y}.copy();
    if (sample->design.has_offset()) view(y).col(y.cols() - 1) -= sample->design.offset();
    return {structure, squares_of(std::move(y), dropped), {static_cast<double>(sample->rows())}, precompute, counter};
  }

  /// The norm of what the likelihood takes out of a response before its sums of squares see it.
  [[nodiscard]] double hidden_size(const ArealResponse& response) const {
    const CaseWeights& p = structure.errors().case_weights();
    const auto size = [&p](MatrixView x) { return view(p.scaled(x.copy())).col(0).norm(); };
    return (sample->design.has_offset() ? size(sample->design.offset()) : 0.0) + (absorbed ? size(response.y) : 0.0);
  }

  /// W y, for a model with a lag of y.
  [[nodiscard]] Eigen::VectorXd lag_of(VectorView y, Precompute precompute) const {
    const SparseMatrix& w = structure.lag_weights().matrix();
    if (precompute == Precompute::Nothing) return multiply_vector(w, y);
    return cross_vector(rows_of_w_.get([&] { return transposed(w); }), y);
  }

  /// m = L G (o + Z beta), for a model with a lag of y.
  [[nodiscard]] LagOfMean lag_of_mean(const EstimatedModel& model, Precompute precompute, FactorCounter counter) const {
    if (precompute == Precompute::Tables && lag_table_)
      return (*lag_table_)(model.estimates.beta, model.estimates.theta);
    const auto squares = squares_of(lag_of_solution(structure, model.rho(), model.trend(), counter));
    return LagOfMean::of(squares->regression(model.process.error_filter()));
  }

  ArealRecipe recipe;
  std::shared_ptr<const ArealSample> sample;
  ArealOptions options;
  OptimizerChoice optimizer;
  ArealStructure structure;
  Sandwich sandwich;
  std::optional<AbsorbedFactor> absorbed;
  ColumnSpace space;  ///< It is regressor_space() of the sample, without the effects of an absorbed factor.

 private:
  /// The mean then lies outside the space of Z, so no table serves its lag.
  void prepare_absorbed() {
    absorbed.emplace(structure.name(), sample->design, options.absorb, structure.errors());
    sample->require_estimable(structure.name(), std::ssize(sample->names) + absorbed->size(),
                              structure.parameter_count());
    space = regressor_space(structure.errors(), sample->regressors(), &*absorbed);
    require_unabsorbed(structure.name(), message("the effects of ", quote(options.absorb)), space.triangle(),
                       structure.errors().case_weights().scaled(sample->regressors()), sample->names,
                       options.rank_tolerance);
  }

  /// The sum of squares of the columns Y.
  [[nodiscard]] std::unique_ptr<const SumOfSquares> squares_of(Eigen::MatrixXd y,
                                                               std::optional<Index> dropped = {}) const {
    SquaresInputs inputs{structure.errors(), space, sample->regressors(), std::move(y), dropped};
    if (absorbed && !structure.errors().parameters().empty())
      return std::unique_ptr<const SumOfSquares>{new AbsorbingSquares{*absorbed, recipe.squares, inputs}};
    if (absorbed) inputs.effects = &*absorbed;
    return recipe.squares(std::move(inputs));
  }

  std::optional<LagOfMeanTable> lag_table_;  // With it, a refit needs no solve.
  Lazy<SparseMatrix> rows_of_w_;             // Refits keep W', because a product is quicker by rows than by columns.
};

}  // namespace spatialfit::detail
