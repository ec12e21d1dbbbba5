/// All of a panel fit that does not depend on the response. A model and its fits share it. The recipe and the structure
/// are those of one cross-section, whose filters act on each period in turn.
#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <spatialfit/areal/detail/ml/problem.hpp>
#include <spatialfit/panel/detail/contrast_log_det.hpp>
#include <spatialfit/panel/detail/contrast_traces.hpp>
#include <spatialfit/panel/detail/regressors.hpp>
#include <spatialfit/panel/detail/unit_mean_covariance.hpp>

namespace spatialfit::detail {

class PanelProblem {
 public:
  /// `jacobians` has one for each weights matrix of the sample. Throws if the model cannot be estimated from it.
  PanelProblem(std::string_view name, const ArealRecipe& model, std::shared_ptr<const PanelSample> data,
               std::vector<AnyJacobian> given_jacobians, PanelOptions given_options, Absorbed absorbed)
      : recipe{model},
        sample{std::move(data)},
        options{std::move(given_options)},
        jacobians{std::move(given_jacobians)},
        structure{{name, model.kind.lagged, model.kind.errors}, {sample->units(), jacobians, {}}},
        regressors{name, *sample, options, structure.parameter_count() + (is_random() ? 1 : 0), absorbed} {
    check_search_options(name, options.search);
    require_links(name, sample->weights);
    space = regressor_space(structure.errors(), regressors.z, &regressors.means);
    if (is_random()) {
      prepare_random();
    } else {
      prepare_fixed();
    }
  }

  PanelProblem(const PanelProblem&) = delete;  // The tables refer to this object.
  PanelProblem& operator=(const PanelProblem&) = delete;

  [[nodiscard]] bool is_random() const { return options.effects == Effects::Random; }
  /// The structure whose Jacobians enter the likelihood.
  [[nodiscard]] const ArealStructure& searched_structure() const { return contrasts_ ? *contrasts_ : structure; }

  /// Y, which is [W y, y - o] or y - o alone.
  [[nodiscard]] Eigen::MatrixXd response_columns(const ArealResponse& response) const {
    Eigen::MatrixXd y = structure.lagged() ? join_columns(response.lag, response.y) : MatrixView{response.y}.copy();
    if (sample->design.has_offset()) view(y).col(y.cols() - 1) -= sample->offset();
    return y;
  }

  /// What the sums of squares of U [Z, Y] are made from.
  [[nodiscard]] SquaresInputs within_inputs(Eigen::MatrixXd y) const {
    return {structure.errors(), space, regressors.z, std::move(y), {}, &regressors.means};
  }

  [[nodiscard]] ConcentratedLikelihood likelihood(std::unique_ptr<const SumOfSquares> squares, Precompute precompute,
                                                  FactorCounter counter = {}) const {
    return {searched_structure(), std::move(squares), regressors.means.counts(), precompute, counter};
  }

  /// o + Z beta, stacked.
  [[nodiscard]] Eigen::VectorXd trend(VectorView beta) const {
    Eigen::VectorXd values = multiply_vector(regressors.z, beta);
    if (sample->design.has_offset()) view(values) += sample->offset();
    return values;
  }

  /// sqrt(T) times the means of the units, which with the deviations from those means are an orthogonal transformation.
  [[nodiscard]] Eigen::MatrixXd between(MatrixView stacked) const {
    Eigen::MatrixXd means = unit_means(stacked, sample->units());
    view(means) *= std::sqrt(static_cast<double>(sample->periods()));
    return means;
  }

  /// The problem with unit effects in place of random ones, and without the columns that are constant in time.
  [[nodiscard]] const std::shared_ptr<const PanelProblem>& with_unit_effects() const {
    return unit_effects_.get([this] {
      PanelOptions fixed = options;
      fixed.effects = Effects::Unit;
      fixed.search.callback = nullptr;
      return std::shared_ptr<const PanelProblem>{
          new PanelProblem{structure.name(), recipe, sample, jacobians, std::move(fixed), Absorbed::Drop}};
    });
  }

  ArealRecipe recipe;
  std::shared_ptr<const PanelSample> sample;
  PanelOptions options;
  std::vector<AnyJacobian> jacobians;
  ArealStructure structure;
  PanelRegressors regressors;
  ColumnSpace space;  ///< It is regressor_space() of Z without its means.

  // The following serve pooled and fixed effects.

  std::optional<LagOfMeanTable> lag_table;        ///< It is set if y is lagged.
  std::optional<ContrastTraces> contrast_traces;  ///< It is set for contrasts among the units.

  // The following serve random effects.

  Eigen::MatrixXd between_z;           ///< It is between() of Z.
  ColumnSpace between_space;           ///< It is regressor_space() of between_z.
  std::optional<NormalMatrix> normal;  ///< It is F'F, if the errors are autocorrelated.

 private:
  void prepare_fixed() {
    regressors.require_full_rank(structure.name(), space.triangle(), options.rank_tolerance);
    if (structure.lagged()) lag_table.emplace(structure, space, sample->offset(), &regressors.means);
    if (!regressors.means.contrasts_units()) return;
    std::vector<AnyJacobian> of_contrasts = jacobians;
    for (AnyJacobian& jacobian : of_contrasts) jacobian = AnyJacobian{ContrastLogDet::make(jacobian)};
    contrasts_.emplace(ArealKind{structure.name(), recipe.kind.lagged, recipe.kind.errors},
                       ErrorInputs{sample->units(), std::move(of_contrasts), {}});
    contrast_traces.emplace(structure);
  }

  void prepare_random() {
    if (structure.parameter_count() > 1) {
      throw InvalidArgument(Message{structure.name(), ": ", mention("Effects::Random", "effects", "Random"),
                                    " is for the lag model or the error model; choose one of those, or fixed effects"});
    }
    between_z = between(regressors.z);
    between_space = regressor_space(structure.errors(), between_z);
    const Index k = between_z.cols();
    const Eigen::MatrixXd both =
        join_rows(view(space.triangle()).leading(k), view(between_space.triangle()).leading(k));
    regressors.require_full_rank(structure.name(), qr_triangle(both), options.rank_tolerance);
    if (!structure.lagged()) normal.emplace(NormalMatrix::analyse(sample->weights.front()));
  }

  std::optional<ArealStructure> contrasts_;
  Lazy<std::shared_ptr<const PanelProblem>> unit_effects_;
};

}  // namespace spatialfit::detail
