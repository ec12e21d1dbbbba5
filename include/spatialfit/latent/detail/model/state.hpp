/// The state of a fitted latent model, on which its predictions and diagnostics work.
#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/lazy.hpp>
#include <spatialfit/latent/detail/laplace/mode.hpp>
#include <spatialfit/latent/detail/model/model.hpp>
#include <spatialfit/optimize/search.hpp>

namespace spatialfit::detail {

/// What the data say at the fitted parameters.
struct LatentEstimates {
  CovarianceModel covariance;  ///< The fitted field.
  DataScales scales{};
  Theta values{};           ///< Every parameter, on its natural scale.
  double dispersion = 1.0;  ///< For a Gaussian response, it is the precision of the vanishing error.
  LatentPoint mode{};       ///< Its beta goes with the orthonormal basis of X.
  CovarianceParameters parameters{};
  Eigen::VectorXd coefficients{};
  Eigen::MatrixXd coefficient_covariance{};
  double log_likelihood = 0.0;
  std::vector<ParameterEstimate> table{};
  SearchSummary search{};
  std::vector<std::string> warnings{};
  std::unique_ptr<const LatentField> revised{};  ///< It replaces the model's field if the neighbours were chosen again.
};

struct LatentState {
  LatentState(SharedLatentModel given_model, const Design& given_design, LatentEstimates given_estimates)
      : model{std::move(given_model)}, design{given_design}, estimates{std::move(given_estimates)} {}

  [[nodiscard]] Observations observations() const {
    return model->observations(design.response(), estimates.dispersion);
  }
  [[nodiscard]] double nugget() const { return estimates.parameters.nugget; }

  /// The field at the fitted parameters. It is made on first use and then kept.
  [[nodiscard]] const LatentPrior& prior() const {
    const LatentField& field = estimates.revised ? *estimates.revised : *model->field;
    return *prior_.get([&] { return field.at(estimates.covariance, {}, estimates.scales); });
  }

  /// The factorisation at the mode. It is made on first use and then kept.
  [[nodiscard]] const NewtonSystem& system() const {
    return system_.get([this] {
      NewtonSystem made{prior(), model->columns.basis(), observations().slopes(estimates.mode.eta).curvatures};
      if (!made) throw NumericalError("SpatialGlmFit: the precision of the field is singular at the mode");
      return made;
    });
  }

  SharedLatentModel model;
  Design design;  ///< The observed design, with the response that was fitted.
  LatentEstimates estimates;

 private:
  Lazy<std::unique_ptr<const LatentPrior>> prior_;
  Lazy<NewtonSystem> system_;
};

}  // namespace spatialfit::detail
