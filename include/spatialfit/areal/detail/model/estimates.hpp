/// Estimates of an areal model, by whatever method, and the model that they make of a response. Residuals, impacts,
/// predictions and the tests on residuals need nothing else.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/areal/detail/data/sample.hpp>
#include <spatialfit/areal/detail/model/absorbed_factor.hpp>
#include <spatialfit/areal/detail/model/structure.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {

struct ArealEstimates {
  Eigen::VectorXd beta{};
  Eigen::VectorXd theta{};  ///< Rho, if the response is lagged, and then each lambda.
  double sigma2 = 0.0;
  std::optional<Eigen::MatrixXd> covariance{};  ///< The covariance of (beta, theta), if it was computed.
  double df = infinity;  ///< The degrees of freedom of Student's t, which are infinite where statistics are normal.
  const AbsorbedFactor* absorbed = nullptr;  ///< If it is set, it must outlive the estimates.
  Eigen::VectorXd effects{};                 ///< Each level of that factor has its effect here.

  /// The number of coefficients, with those of the dummies of an absorbed factor.
  [[nodiscard]] Index coefficient_count() const { return beta.size() + (absorbed != nullptr ? absorbed->size() : 0); }

  /// Throws unless there is a covariance. If one was `wanted`, the last of the fit's warnings says why there is none.
  void require_covariance(std::string_view model, bool wanted, const std::vector<std::string>& warnings) const {
    if (covariance) return;
    const std::string start = message(model, ": there are no standard errors: ");
    if (!wanted) throw InvalidArgument(start + "the fit was made with covariance = false");
    throw NumericalError(start + warnings.back());
  }
};

/// A response on the rows used.
struct ArealResponse {
  Eigen::VectorXd y{};
  Eigen::VectorXd lag{};  ///< W y, if the model has it.
};

/// The sample and the structure must outlive it.
struct EstimatedModel {
  EstimatedModel(const ArealSample& data, const ArealStructure& model, ArealResponse observed, ArealEstimates found)
      : sample{data},
        structure{model},
        response{std::move(observed)},
        estimates{std::move(found)},
        process{model, estimates.theta} {}

  [[nodiscard]] double rho() const { return structure.rho(estimates.theta); }
  /// The name of a public function of the fit, for messages.
  [[nodiscard]] std::string where(std::string_view function) const { return message(structure.name(), "::", function); }

  /// o + Z beta, plus the effects of an absorbed factor.
  [[nodiscard]] Eigen::VectorXd trend() const {
    Eigen::VectorXd values = view(sample.design.offset()) + multiply_vector(sample.regressors(), estimates.beta);
    if (estimates.effects.size() > 0) view(values) += estimates.absorbed->of_rows(estimates.effects);
    return values;
  }
  /// What the dummies of an absorbed factor, if there is one, leave of X in the metric of the errors.
  [[nodiscard]] Eigen::MatrixXd without_effects(Eigen::MatrixXd x) const {
    if (estimates.absorbed == nullptr) return x;
    return estimates.absorbed->residuals(process.error_filter(), x);
  }
  /// The errors u = A y - o - Z beta.
  [[nodiscard]] Eigen::VectorXd raw_residuals() const {
    Eigen::VectorXd u = view(response.y) - trend();
    if (structure.lagged()) view(u).add(-rho(), response.lag);
    return u;
  }
  /// The noise L u, which has the variance sigma^2 in every row.
  [[nodiscard]] Eigen::VectorXd noise() const { return process.whiten(raw_residuals()); }

  const ArealSample& sample;
  const ArealStructure& structure;
  ArealResponse response;
  ArealEstimates estimates;
  ArealProcess process;
};

}  // namespace spatialfit::detail
