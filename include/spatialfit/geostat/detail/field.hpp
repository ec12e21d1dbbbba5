/// The state of a fit, on which its inference, kriging and simulation work.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include <spatialfit/core/detail/lazy.hpp>
#include <spatialfit/geostat/detail/neighbour_picker.hpp>
#include <spatialfit/geostat/detail/parameter_space.hpp>
#include <spatialfit/geostat/detail/problem.hpp>
#include <spatialfit/geostat/detail/solver.hpp>
#include <spatialfit/optimize/search.hpp>

namespace spatialfit::detail {

/// B, where every parameter is known.
struct KnownCovariance {
  std::shared_ptr<const CovarianceFactor> factor{};
  double log_det = 0.0;
};

/// All that does not depend on the response.
struct GeostatModel {
  std::shared_ptr<const GeostatProblem> problem{};
  std::shared_ptr<const CovarianceSolver> solver{};
  /// X = basis triangle with orthonormal columns in the basis, on which all sums are taken, whatever X's condition.
  Eigen::MatrixXd basis{};
  Eigen::MatrixXd triangle{};
  DataScales scales{};
  /// Made by the first refit, if nothing is estimated, and shared by all later ones.
  std::unique_ptr<Lazy<KnownCovariance>> known = std::make_unique<Lazy<KnownCovariance>>();
};

/// Rows to predict.
struct Targets {
  CovarianceRows rows{};
  Eigen::MatrixXd x{};  ///< In the model's basis: X0 triangle^-1.
  Eigen::VectorXd offset{};
};

/// What the data say at the fitted covariance parameters.
struct FieldEstimates {
  CovarianceParameters parameters{};
  Eigen::VectorXd coefficients{};        ///< beta
  Eigen::MatrixXd covariance{};          ///< V
  Eigen::VectorXd basis_coefficients{};  ///< beta and V in the model's basis, to go with Targets::x
  Eigen::MatrixXd basis_covariance{};
  Eigen::VectorXd residuals{};  ///< y - o - X beta
  double loss = 0.0;
  double deviance = 0.0;
  double null_deviance = 0.0;
  std::shared_ptr<const CovarianceFactor> known_factor{};  ///< That of the model, if the fit used it.
  std::vector<ParameterEstimate> table{};
  SearchSummary search{};
  std::vector<std::string> warnings{};
};

class FittedField {
 public:
  FittedField(std::shared_ptr<const GeostatModel> model, Design design, FieldEstimates estimates);

  [[nodiscard]] const std::shared_ptr<const GeostatModel>& model() const { return model_; }
  [[nodiscard]] const GeostatProblem& problem() const { return *model_->problem; }
  /// With the response that was fitted.
  [[nodiscard]] const Design& design() const { return design_; }
  [[nodiscard]] const FieldEstimates& estimates() const { return estimates_; }

  /// Each of these is computed on first use.
  [[nodiscard]] const CovarianceFactor& factor() const;
  [[nodiscard]] const ExactFactor& exact_factor() const;
  /// S^-1 [basis residuals].
  [[nodiscard]] const Eigen::MatrixXd& exact_weights() const;
  /// CovarianceFactor::decorrelate of [basis residuals].
  [[nodiscard]] const Eigen::MatrixXd& decorrelated() const;
  /// Among all the observed rows.
  [[nodiscard]] const NeighbourPicker& picker() const;

  /// New rows in the fitted coding. Throws if a value that they need is missing.
  [[nodiscard]] Targets targets(const Table& table, const Sites& sites) const;
  [[nodiscard]] Targets targets(MatrixRef x, const Sites& sites) const;
  /// The rows that have no response.
  [[nodiscard]] Targets missing_targets() const;

 private:
  [[nodiscard]] Eigen::MatrixXd basis_and_residuals() const;
  [[nodiscard]] Targets targets(MatrixRef x, VectorRef offset, const Table& table, const Sites& sites) const;

  std::shared_ptr<const GeostatModel> model_;
  Design design_;
  FieldEstimates estimates_;
  Lazy<std::shared_ptr<const CovarianceFactor>> factor_;
  Lazy<std::shared_ptr<const CovarianceFactor>> dense_factor_;
  Lazy<Eigen::MatrixXd> exact_weights_;
  Lazy<Eigen::MatrixXd> decorrelated_;
  Lazy<std::unique_ptr<const NeighbourPicker>> picker_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/field.ipp>
#endif
