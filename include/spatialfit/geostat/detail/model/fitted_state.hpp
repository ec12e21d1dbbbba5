/// The state of a fit, on which its inference, kriging and simulation work.
#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include <spatialfit/geostat/detail/model/prepared_model.hpp>
#include <spatialfit/geostat/detail/prediction/neighbour_picker.hpp>
#include <spatialfit/optimize/search.hpp>

namespace spatialfit::detail {

/// The rows at which a fit is to predict.
struct Targets {
  CovarianceRows rows{};
  Eigen::MatrixXd x{};  ///< The design rows in the model's basis, X0 R^-1.
  Eigen::VectorXd offset{};
  /// The noise that precisions and known error variances give to each target, beyond what the model gives to any new
  /// row. It is empty if the model has neither.
  Eigen::VectorXd own_noise{};
  std::vector<Index> left_out{};  ///< These rows of the new data lack a value, and are not among the targets.
};

/// What the data say at the fitted covariance parameters.
struct GeostatEstimates {
  CovarianceModel model;                    ///< The fitted covariance.
  const CovarianceSolver* solver;           ///< The fit used this solver, which the PreparedModel or `revised` owns.
  std::shared_ptr<const Method> revised{};  ///< It is set if the fit chose its neighbours again.
  CovarianceParameters parameters{};
  Eigen::VectorXd coefficients{};        ///< beta
  Eigen::MatrixXd covariance{};          ///< V
  Eigen::VectorXd basis_coefficients{};  ///< R beta, which goes with Targets::x.
  Eigen::MatrixXd basis_covariance{};    ///< R V R'
  Eigen::VectorXd residuals{};           ///< r = y - o - X beta
  double loss = 0.0;
  double deviance = 0.0;
  double null_deviance = 0.0;
  std::vector<ParameterEstimate> table{};
  SearchSummary search{};
  std::vector<std::string> warnings{};
};

class FittedState {
 public:
  FittedState(std::shared_ptr<const PreparedModel> prepared, const Design& design, GeostatEstimates estimates)
      : prepared_{std::move(prepared)}, design_{design}, estimates_{std::move(estimates)} {}

  [[nodiscard]] const std::shared_ptr<const PreparedModel>& prepared() const { return prepared_; }
  [[nodiscard]] const GeostatInputs& inputs() const { return prepared_->inputs; }
  /// The method that the fit ended with.
  [[nodiscard]] const Method& method() const { return estimates_.revised ? *estimates_.revised : prepared_->method; }
  [[nodiscard]] const CovarianceRows& rows() const { return *inputs().rows; }
  /// The orthonormal basis Q of the columns of X.
  [[nodiscard]] const Eigen::MatrixXd& basis() const { return prepared_->columns.basis(); }
  /// The observed design, with the response that was fitted.
  [[nodiscard]] const Design& design() const { return design_; }
  [[nodiscard]] const GeostatEstimates& estimates() const { return estimates_; }
  [[nodiscard]] const CovarianceModel& model() const { return estimates_.model; }
  /// o + X beta at the observed rows.
  [[nodiscard]] Eigen::VectorXd trend() const { return design_.response() - estimates_.residuals; }

  // Each of the next five is computed on first use and then kept.

  /// The factor of B.
  [[nodiscard]] const CovarianceFactor& factor() const;
  /// The factor of S itself, from which kriging and cross-validation use all rows.
  [[nodiscard]] const CovarianceFactor& exact_factor() const;
  /// The product S^-1 [Q r].
  [[nodiscard]] const Eigen::MatrixXd& exact_weights() const;
  /// CovarianceFactor::decorrelate of [Q r].
  [[nodiscard]] const Eigen::MatrixXd& decorrelated() const;
  /// The picker among all the observed rows.
  [[nodiscard]] const NeighbourPicker& picker() const;

  /// Codes new rows as the fitted ones were. A row that lacks a value is an error or is left out, as `missing` says.
  [[nodiscard]] Targets targets(const Table& table, const Sites& sites, Missing missing = Missing::Fail) const;
  [[nodiscard]] Targets targets(MatrixRef x, const Sites& sites, Missing missing = Missing::Fail) const;
  /// The rows of the data that have no response.
  [[nodiscard]] Targets missing_targets(Missing missing = Missing::Fail) const;

 private:
  [[nodiscard]] Targets targets(MatrixView x, VectorView offset, const Table& table, const Sites& sites,
                                Missing missing) const;

  std::shared_ptr<const PreparedModel> prepared_;
  Design design_;
  GeostatEstimates estimates_;
  Lazy<std::shared_ptr<const CovarianceFactor>> factor_;
  Lazy<std::shared_ptr<const CovarianceFactor>> dense_factor_;
  Lazy<Eigen::MatrixXd> exact_weights_;
  Lazy<Eigen::MatrixXd> decorrelated_;
  Lazy<std::shared_ptr<const NeighbourPicker>> picker_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/model/fitted_state.ipp>
#endif
