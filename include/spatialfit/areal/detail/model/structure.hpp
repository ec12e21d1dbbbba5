/// How the units of an areal model depend on one another: A y = trend + u, where A = I - rho W if the response is
/// lagged and is otherwise I, and u follows an ErrorModel. The spatial parameters theta are rho, if there is one, and
/// then each lambda.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/areal/detail/model/coupled_traces.hpp>
#include <spatialfit/areal/detail/model/error_model.hpp>

namespace spatialfit::detail {

/// A model as a composition.
struct ArealKind {
  std::string_view name;  ///< The name of the public class, for messages.
  bool lagged;
  ErrorFactory errors;
};

class ArealStructure {
 public:
  /// If the response is lagged, the first of inputs.jacobians is that of W, and the last serves the errors. Otherwise
  /// all serve the errors.
  ArealStructure(const ArealKind& kind, ErrorInputs inputs) : kind_{kind}, lag_filter_{inputs.rows} {
    if (lagged()) {
      const AnyJacobian w = inputs.jacobians.front();
      lag_filter_ = w.filter();
      parameters_.push_back({"rho", w.region(), w});
      inputs.jacobians.front() = inputs.jacobians.back();
    }
    errors_ = kind.errors(inputs);
    for (const SpatialParameter& lambda : errors_->parameters()) parameters_.push_back(lambda);
    for (const SpatialParameter& parameter : parameters_) names_.push_back(parameter.name);
    if (lagged() && parameter_count() == 2 && parameters_[1].jacobian) {
      coupled_.reset(new CoupledTraces{lag_jacobian(), *parameters_[1].jacobian});
    }
  }

  /// The same kind of structure on other units, which takes one weights matrix for each that this one was made from.
  [[nodiscard]] ArealStructure rebuilt_for(Index rows, const std::vector<Weights>& weights,
                                           CaseWeights case_weights) const {
    std::vector<AnyJacobian> jacobians;
    for (const Weights& w : weights) {
      if (parameter_count() > 0) jacobians.push_back(AnyJacobian::sparse(w));
    }
    return {kind_, {rows, std::move(jacobians), std::move(case_weights)}};
  }

  [[nodiscard]] std::string_view name() const { return kind_.name; }
  [[nodiscard]] Index units() const { return lag_filter_.size(); }
  [[nodiscard]] bool lagged() const { return kind_.lagged; }
  [[nodiscard]] const ErrorModel& errors() const { return *errors_; }
  [[nodiscard]] const std::vector<SpatialParameter>& parameters() const { return parameters_; }
  [[nodiscard]] const std::vector<std::string>& parameter_names() const { return names_; }
  [[nodiscard]] Index parameter_count() const { return std::ssize(parameters_); }

  /// How the log-determinants are computed. It is empty if there are none.
  [[nodiscard]] std::string jacobian_name() const {
    std::string of_errors = errors_->jacobian_name();
    if (!lagged()) return of_errors;
    const std::string& of_lag = lag_jacobian().method().method();
    return of_errors.empty() || of_errors == of_lag ? of_lag : message(of_lag, " and ", of_errors);
  }

  /// The Jacobian of W, in a model whose response is lagged.
  [[nodiscard]] const AnyJacobian& lag_jacobian() const { return *parameters_.front().jacobian; }

  /// Throws if the response is lagged but only the eigenvalues of W are known.
  void require_weights() const {
    if (!lagged() || lag_jacobian().has_weights()) return;
    throw InvalidArgument("SarLagFit: this needs W, but the fit was made from W y and eigenvalues alone; use SarLag");
  }

  /// W, in a model whose response is lagged. It throws as require_weights() does.
  [[nodiscard]] const Weights& lag_weights() const {
    require_weights();
    return lag_jacobian().weights();
  }

  /// The traces that couple rho and lambda, in a model that has both.
  [[nodiscard]] const CoupledTraces& coupled_traces() const { return *coupled_; }

  [[nodiscard]] double rho(VectorView theta) const { return lagged() ? theta[0] : 0.0; }
  /// The filter A at theta.
  [[nodiscard]] FilterAt lag_at(VectorView theta) const { return {lag_filter_, theta.head(lagged() ? 1 : 0).copy()}; }
  /// The filter of the errors at theta.
  [[nodiscard]] FilterAt errors_at(VectorView theta, FactorCounter counter = {}) const {
    return errors_->at(theta.tail(std::ssize(errors_->parameters())), counter);
  }

 private:
  ArealKind kind_;
  SpatialFilter lag_filter_;
  std::unique_ptr<const ErrorModel> errors_;
  std::vector<SpatialParameter> parameters_;
  std::vector<std::string> names_;
  std::shared_ptr<const CoupledTraces> coupled_;
};

/// A structure at given parameters, which fits and generators draw from alike. Each of its two filters is factorised on
/// first need. The structure must outlive it, and any number of threads may use it.
class ArealProcess {
 public:
  ArealProcess(const ArealStructure& structure, VectorView theta)
      : structure_{structure}, lag_{structure.lag_at(theta)}, errors_{structure.errors_at(theta)} {}

  /// The filter A. It throws as ArealStructure::require_weights() does.
  [[nodiscard]] const FilterAt& lag_filter() const {
    structure_.require_weights();
    return lag_;
  }

  [[nodiscard]] const FilterAt& error_filter() const { return errors_; }

  /// A^-1 x.
  [[nodiscard]] Eigen::VectorXd reduced_form(VectorView x) const { return lag_filter().solve(x); }
  /// L U.
  [[nodiscard]] Eigen::MatrixXd whiten(MatrixView u) const { return structure_.errors().whiten(errors_, u); }
  /// The response A^-1 (trend + sigma L^-1 z) to the white noise z.
  [[nodiscard]] Eigen::VectorXd response(VectorView trend, double sigma, VectorView z) const {
    return reduced_form(trend.plus(sigma, view(structure_.errors().colour(errors_, z)).col(0)));
  }
  /// The distribution of the response about its mean, for sigma = 1.
  [[nodiscard]] std::unique_ptr<const GaussianField> field() const {
    return structure_.errors().field(errors_, lag_filter());
  }

 private:
  const ArealStructure& structure_;
  FilterAt lag_;
  FilterAt errors_;
};

}  // namespace spatialfit::detail
