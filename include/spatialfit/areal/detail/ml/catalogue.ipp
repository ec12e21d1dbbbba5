#pragma once

#include <algorithm>
#include <utility>

#include <spatialfit/areal/detail/ml/catalogue.hpp>
#include <spatialfit/areal/detail/ml/joint_search.hpp>
#include <spatialfit/areal/detail/ml/pair_search.hpp>
#include <spatialfit/areal/detail/ml/profile_search.hpp>
#include <spatialfit/areal/detail/ml/scan_search.hpp>
#include <spatialfit/areal/detail/ml/solution.hpp>
#include <spatialfit/areal/detail/ml/specification_tests.hpp>
#include <spatialfit/areal/detail/model/car_errors.hpp>
#include <spatialfit/areal/detail/model/sar_errors.hpp>
#include <spatialfit/areal/detail/model/sma_errors.hpp>
#include <spatialfit/jacobian/jacobians.hpp>

namespace spatialfit::detail {
namespace recipes {

SPATIALFIT_INLINE const ArealRecipe& ols() {
  static constexpr ArealRecipe recipe{{"Ols", false, make_errors<IndependentErrors>},
                                      make_squares<OrdinarySquares>,
                                      without_search,
                                      "Linear model",
                                      "Spatially lagged X (SLX) model"};
  return recipe;
}

SPATIALFIT_INLINE const ArealRecipe& slx() {
  static constexpr ArealRecipe recipe{{"Slx", false, make_errors<IndependentErrors>},
                                      make_squares<OrdinarySquares>,
                                      without_search,
                                      "Linear model",
                                      "Spatially lagged X (SLX) model"};
  return recipe;
}

SPATIALFIT_INLINE const ArealRecipe& sar_lag() {
  static constexpr ArealRecipe recipe{{"SarLag", true, make_errors<IndependentErrors>},
                                      make_squares<OrdinarySquares>,
                                      profile_search,
                                      "Spatial lag model",
                                      "Spatial Durbin model",
                                      test_lag_model,
                                      true};
  return recipe;
}

SPATIALFIT_INLINE const ArealRecipe& sar_error() {
  static constexpr ArealRecipe recipe{{"SarError", false, make_errors<SarErrors>},
                                      make_squares<SarSquares>,
                                      profile_search,
                                      "Spatial error model",
                                      "Spatial Durbin error model",
                                      test_error_model};
  return recipe;
}

SPATIALFIT_INLINE const ArealRecipe& several_sar_errors() {
  static constexpr ArealRecipe recipe{{"SarError", false, make_errors<SeveralSarErrors>},
                                      make_squares<FilteredSquares>,
                                      climb_from_zero,
                                      "Spatial error model",
                                      "Spatial Durbin error model",
                                      test_error_model};
  return recipe;
}

SPATIALFIT_INLINE const ArealRecipe& car() {
  static constexpr ArealRecipe recipe{{"Car", false, make_errors<CarErrors>},
                                      make_squares<CarSquares>,
                                      profile_search,
                                      "Conditional autoregressive (CAR) error model",
                                      "Conditional autoregressive (CAR) error model with Durbin terms"};
  return recipe;
}

SPATIALFIT_INLINE const ArealRecipe& sma() {
  static constexpr ArealRecipe recipe{{"Sma", false, make_errors<SmaErrors>},
                                      make_squares<RowSquares>,
                                      scan_search,
                                      "Moving average (SMA) error model",
                                      "Moving average (SMA) error model with Durbin terms"};
  return recipe;
}

SPATIALFIT_INLINE const ArealRecipe& sac() {
  static constexpr ArealRecipe recipe{{"Sac", true, make_errors<SarErrors>},
                                      make_squares<FilteredSquares>,
                                      pair_search,
                                      "Spatial lag and error (SAC) model",
                                      "Spatial lag and error (SAC) model with Durbin terms"};
  return recipe;
}

}  // namespace recipes

namespace areal {

inline void require_applicable(const ArealRecipe& recipe, const ArealOptions& options, const Design& design,
                               bool has_weights) {
  const ArealKind& kind = recipe.kind;
  const auto refuse_if = [&](bool wrong, std::string_view why) {
    if (wrong) throw InvalidArgument(message(kind.name, ": ", why));
  };
  check_search_options(kind.name, options.search);
  check_level(kind.name, "rank_tolerance", options.rank_tolerance);
  const Index precisions = options.precision_weights.size();
  const Index variances = options.variance_weights.size();
  refuse_if(precisions > 0 && variances > 0, "give precision_weights or variance_weights, not both");
  refuse_if(kind.lagged && precisions + variances > 0, "a model with a lag of y takes no case weights");
  if (precisions > 0) check_same_rows(kind.name, "precision_weights", precisions, "the data", design.rows());
  if (variances > 0) check_same_rows(kind.name, "variance_weights", variances, "the data", design.rows());
  if (!recipe.has_observed_information && options.information != Information::Expected) {
    throw InvalidArgument(
        Message{kind.name, ": observed information is for ", mention("SarLag", "model", "Lag"), " only"});
  }
  refuse_if(!has_weights && options.durbin.any(), "Durbin terms need the weights; use Slx or SarLag");
}

/// The Jacobians belong to the first of the weights, and are made anew if the sample drops or reorders rows.
inline std::shared_ptr<const ArealProblem> assemble(const ArealRecipe& recipe, const Design& design,
                                                    const std::vector<Weights>& weights,
                                                    std::vector<AnyJacobian> jacobians, const ArealOptions& options,
                                                    const OptimizerChoice& optimizer = {}) {
  require_applicable(recipe, options, design, !weights.empty());
  const bool may_omit = !options.absorb.empty() && options.missing != Missing::Fail;
  auto sample = std::make_shared<const ArealSample>(
      recipe.kind.name, may_omit ? AbsorbedFactor::with_gaps_of(recipe.kind.name, design, options.absorb) : design,
      weights, options.missing, options.durbin, CaseWeights::given_by(options), options.inference);
  for (std::size_t j = 0; j < std::min(jacobians.size(), weights.size()); ++j) {
    if (!same_weights(weights[j], sample->weights[j])) jacobians[j] = jacobians[j].rebuilt_for(sample->weights[j]);
  }
  return std::make_shared<const ArealProblem>(recipe, std::move(sample), std::move(jacobians), options, optimizer);
}

}  // namespace areal

SPATIALFIT_INLINE std::shared_ptr<const ArealProblem> areal_problem(const ArealRecipe& recipe, const Design& design,
                                                                    const std::vector<AnyJacobian>& jacobians,
                                                                    const ArealOptions& options,
                                                                    const OptimizerChoice& optimizer) {
  std::vector<Weights> weights;
  weights.reserve(jacobians.size());
  for (const AnyJacobian& jacobian : jacobians) {
    if (!jacobian.has_weights()) {
      throw InvalidArgument(
          message(recipe.kind.name, ": the Jacobian was made without W; give it the weights, or use fit_sar_lag"));
    }
    weights.push_back(jacobian.weights());
  }
  return areal::assemble(recipe, design, weights, jacobians, options, optimizer);
}

SPATIALFIT_INLINE std::shared_ptr<const ArealProblem> slx_problem(const Design& design, const Weights& weights,
                                                                  ArealOptions options) {
  if (!options.durbin.any()) options.durbin = true;
  return areal::assemble(recipes::slx(), design, {weights}, {}, options);
}

SPATIALFIT_INLINE std::shared_ptr<const ArealProblem> sar_error_problem(const Design& design,
                                                                        const std::vector<Weights>& weights,
                                                                        const ArealOptions& options) {
  check_at_least("SarError", "the number of weights matrices", std::ssize(weights), 1);
  if (weights.size() == 1)
    return areal_problem(recipes::sar_error(), design, {AnyJacobian{AutoJacobian{weights[0]}}}, options);
  std::vector<AnyJacobian> jacobians;
  jacobians.reserve(weights.size());
  for (const Weights& w : weights) jacobians.push_back(AnyJacobian::sparse(w));
  return areal_problem(recipes::several_sar_errors(), design, jacobians, options);
}

SPATIALFIT_INLINE std::shared_ptr<const ArealProblem> least_squares_problem(const ArealProblem& problem) {
  auto sample = problem.sample;
  ArealOptions options = problem.options;
  if (const VectorView root = problem.structure.errors().case_weights().root();
      root.size() > 0 && CaseWeights::given_by(options).size() == 0)
    options.precision_weights = sample->spread(root.times(root));  // Car took them from its weights.
  return std::make_shared<const ArealProblem>(recipes::ols(), std::move(sample), std::vector<AnyJacobian>{},
                                              std::move(options), problem.optimizer);
}

SPATIALFIT_INLINE std::shared_ptr<const ArealSolution> fit_areal(const std::shared_ptr<const ArealProblem>& problem) {
  return solve_areal(problem, {problem->sample->design.response()}, Precompute::Nothing);
}

SPATIALFIT_INLINE std::shared_ptr<const ArealSolution> fit_areal(const std::shared_ptr<const ArealProblem>& problem,
                                                                 VectorView y) {
  return solve_areal(problem, {problem->sample->checked_response(problem->structure.name(), y)}, Precompute::Tables);
}

SPATIALFIT_INLINE std::shared_ptr<const ArealSolution> fit_lag_without_weights(const Design& design,
                                                                               VectorView lag_of_y,
                                                                               const AnyJacobian& jacobian,
                                                                               const ArealOptions& options) {
  check_same_rows("fit_sar_lag", "lag_of_y", lag_of_y.size(), "the data", design.rows());
  check_same_rows("fit_sar_lag", "eigenvalues", jacobian.filter().size(), "the data", design.rows());
  design.require_complete("fit_sar_lag", "dropping a row needs W: use SarLag");
  check_all_finite("fit_sar_lag", "lag_of_y", MatrixView{lag_of_y});
  if (options.information == Information::Expected && options.covariance) {
    throw InvalidArgument("fit_sar_lag: the expected information needs W; set information to Information::Observed");
  }
  return solve_areal(areal::assemble(recipes::sar_lag(), design, {}, {jacobian}, options),
                     {design.response(), lag_of_y.copy()}, Precompute::Nothing);
}

}  // namespace spatialfit::detail
