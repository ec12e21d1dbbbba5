/// What TwoStage and Gmm share. Both start from two-stage least squares of y on D, and each then completes the solution
/// in its own way. A problem keeps all that does not depend on the response, so a model and its fits share it.
#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/areal/detail/model/sar_errors.hpp>
#include <spatialfit/areal/detail/moments/instruments.hpp>
#include <spatialfit/areal/first_stage.hpp>
#include <spatialfit/inference/test_result.hpp>
#include <spatialfit/jacobian/jacobians.hpp>

namespace spatialfit::detail {

class MomentProblem;

/// A fit to one response, which is the state behind a MomentFit.
struct MomentSolution {
  std::shared_ptr<const MomentProblem> problem;
  Precompute precompute = Precompute::Nothing;
  ArealResponse response;
  Eigen::MatrixXd coordinates;  ///< These are the coordinates of D among the instruments.
  Eigen::VectorXd delta;
  Eigen::VectorXd errors;    ///< These are u = y - o - D delta.
  Eigen::MatrixXd triangle;  ///< It is the triangle of the projected regressors in the last regression.
  bool exact = false;        ///< It tells whether the errors are only rounding.
  FirstStage first_stage;
  double first_lambda = nan;
  ArealEstimates estimates;  ///< Its beta is delta without rho.
  std::vector<std::string> warnings;
  Lazy<std::unique_ptr<const ArealProcess>> process;  ///< Only the reduced form and draws need it.
};

class MomentProblem {
 public:
  virtual ~MomentProblem() = default;

  /// Words the method for a summary, as in "by two-stage least squares".
  [[nodiscard]] virtual std::string_view method() const = 0;
  /// Says for a summary how the covariance is estimated.
  [[nodiscard]] virtual std::string covariance_text() const = 0;
  /// The test of the residuals that a summary shows, if the method has one.
  [[nodiscard]] virtual std::optional<TestResult> residual_test(const MomentSolution& /*s*/) const { return {}; }

  /// Fills in a solution from its response.
  void solve(MomentSolution& s) const {
    s.warnings = equation.sample.warnings;
    s.coordinates = coordinates_;
    Eigen::VectorXd unexplained = Eigen::VectorXd::Zero(equation.regressor_count());
    view(unexplained).head(unexplained_.size()).assign(unexplained_);
    if (equation.lagged) {
      s.response.lag = multiply_vector(equation.sample.weights.front().matrix(), s.response.y);
      const InstrumentedColumn lag = instruments.split(s.response.lag);
      s.coordinates = join_columns(coordinates_, lag.coordinates);
      unexplained[unexplained_.size()] = lag.unexplained;
    }
    const Design& design = equation.sample.design;
    const double size = view(s.response.y).norm() + (design.has_offset() ? view(design.offset()).norm() : 0.0);
    s.delta.setZero(equation.regressor_count());
    s.errors = design.has_offset() ? view(s.response.y) - design.offset() : s.response.y;
    regress(s, s.coordinates, s.errors);
    s.exact = is_perfect_fit(view(s.errors).norm(), size);
    add_first_stage(s, unexplained);

    s.estimates.theta.setZero(std::ssize(spatial_names));
    complete(s);
    s.estimates.beta = view(s.delta).head(std::ssize(equation.names)).copy();
    if (equation.lagged) s.estimates.theta[0] = s.delta[s.delta.size() - 1];
  }

  /// Whether the response is not lagged, or rho is feasible.
  [[nodiscard]] bool is_feasible(const ArealEstimates& estimates) const {
    return !equation.lagged || lag_region->contains(estimates.theta[0]);
  }

  /// The structure of the model, for impacts and draws. A fit does without it, so it is made on first need.
  [[nodiscard]] const ArealStructure& structure() const {
    return structure_.get([this] {
      const std::vector<Weights>& weights = equation.sample.weights;
      std::vector<AnyJacobian> jacobians;
      if (equation.lagged) jacobians.emplace_back(AutoJacobian{weights.front()});
      if (has_lambda && (!equation.lagged || weights.size() > 1))
        jacobians.push_back(AnyJacobian::sparse(weights.back()));
      return ArealStructure{
          {equation.name, equation.lagged, has_lambda ? make_errors<SarErrors> : make_errors<IndependentErrors>},
          {equation.sample.rows(), std::move(jacobians), {}}};
    });
  }

  Equation equation;
  bool has_lambda;
  bool wants_covariance;
  std::vector<std::string> spatial_names;
  Instruments instruments;
  std::optional<FeasibleRegion> lag_region;

 protected:
  /// Throws if the model cannot be estimated from these data. With `spans_filtered`, a model without endogenous
  /// regressors has the instruments that turn two-stage least squares on filtered data into least squares.
  MomentProblem(std::string_view name, const Design& design, const std::vector<Weights>& weights,
                const EquationOptions& options, bool with_lambda, bool spans_filtered)
      : equation{name, design, weights, options},
        has_lambda{with_lambda},
        wants_covariance{options.covariance},
        spatial_names{checked_spatial_names()},
        instruments{equation, instrument_lags(options, spans_filtered)},
        coordinates_(instruments.count(), equation.fixed().cols()),
        unexplained_{Eigen::VectorXd::Zero(coordinates_.cols())} {
    if (equation.lagged) lag_region.emplace(equation.sample.weights.front());
    const Index exogenous = equation.exogenous_count();
    view(coordinates_).left_cols(exogenous).assign(instruments.triangle().left_cols(exogenous));
    for (Index j = exogenous; j < coordinates_.cols(); ++j) {
      const InstrumentedColumn column = instruments.split(equation.fixed().col(j));
      view(coordinates_).col(j).assign(column.coordinates);
      unexplained_[j] = column.unexplained;
    }
  }

  /// Takes a solution by two-stage least squares, and sets sigma^2, any lambda and, if it is wanted, the covariance.
  virtual void complete(MomentSolution& s) const = 0;

  /// Regresses `errors`, which are those of the solution or their filtered values, on the regressors that have these
  /// coordinates, and moves delta by the coefficients.
  void regress(MomentSolution& s, MatrixView regressors, VectorView errors) const {
    LeastSquares fit = least_squares(regressors, instruments.coordinates(errors));
    if (const std::optional<Index> dependent = first_dependent_column(fit.r)) {
      throw NumericalError(Message{equation.name, "::fit: the instruments do not identify the coefficient of '",
                                   equation.regressor_name(*dependent),
                                   "', since what they explain of it is collinear ",
                                   "with the regressors before it; give other ", mention("instruments")});
    }
    s.delta += fit.coefficients;
    equation.subtract(s.response, fit.coefficients, s.errors);
    s.triangle = std::move(fit.r);
  }

 private:
  [[nodiscard]] std::vector<std::string> checked_spatial_names() const {
    std::vector<std::string> names;
    if (equation.lagged) names.emplace_back("rho");
    if (has_lambda) names.emplace_back("lambda");
    equation.sample.require_estimable(equation.name, std::ssize(equation.names), std::ssize(names));
    return names;
  }

  [[nodiscard]] InstrumentLags instrument_lags(const EquationOptions& options, bool spans_filtered) const {
    constexpr double most_lags = 20;  // Higher powers of W add nothing, and those of binary weights could overflow.
    check_within(equation.name, "instrument_lags", static_cast<double>(options.instrument_lags), {0.0, most_lags});
    return {.order = options.instrument_lags,
            .of_outside = options.lag_instruments,
            .by_second = equation.sample.weights.size() > 1,
            .spans_filtered = spans_filtered && equation.regressor_count() == equation.exogenous_count()};
  }

  /// The coordinates after those of Z are what the other instruments add to the regression of a column on Z.
  void add_first_stage(MomentSolution& s, VectorView unexplained) const {
    const Index exogenous = equation.exogenous_count();
    const Index count = equation.regressor_count() - exogenous;
    FirstStage& stage = s.first_stage;
    stage = {.f_statistics = Eigen::VectorXd(count),
             .partial_r2 = Eigen::VectorXd(count),
             .numerator_df = instruments.count() - exogenous,
             .denominator_df = equation.sample.rows() - instruments.count()};
    if (count > 0 && stage.denominator_df == 0) {
      s.warnings.emplace_back(
          "there are as many instruments as rows, so the estimates have the bias of least squares; use fewer "
          "instruments or lags");
    }
    for (Index j = 0; j < count; ++j) {
      const VectorView c = view(s.coordinates).col(exogenous + j);
      const double added = c.tail(stage.numerator_df).squared_norm();
      const double left = unexplained[exogenous + j];
      const double f = stage.denominator_df == 0 ? nan
                                                 : added / left * static_cast<double>(stage.denominator_df) /
                                                       static_cast<double>(stage.numerator_df);
      stage.names.push_back(equation.regressor_name(exogenous + j));
      stage.f_statistics[j] = f;
      stage.partial_r2[j] = added / (added + left);
      if (stage.denominator_df == 0 || f >= FirstStage::weak_below) continue;
      s.warnings.push_back(message("the instruments are weak for '", stage.names.back(), "': its first-stage F is ",
                                   std::floor(100.0 * f) / 100.0, ", below ", FirstStage::weak_below,
                                   ", so the estimates may be biased and their intervals too short"));
    }
  }

  Eigen::MatrixXd coordinates_;  // These are the coordinates of [Z, Y].
  Eigen::VectorXd unexplained_;  // These are the sums of squares that the instruments leave of those columns.
  Lazy<ArealStructure> structure_;
};

}  // namespace spatialfit::detail
