/// The process of the errors u of an areal model: L u is white noise, so u has the covariance sigma^2 (L'L)^-1. L is
/// made of the case weights P and a spatial filter F that depends on the parameters lambda:
///
///     class                F                       L
///     IndependentErrors    I                       P^1/2
///     SarErrors            I - lambda N            P^1/2 F
///     SeveralSarErrors     I - sum lambda_j N_j    P^1/2 F
///     CarErrors            I - lambda N            any root of L'L = P F
///     SmaErrors            I + lambda N            P^1/2 F^-1
///
/// Anselin (1988), Spatial Econometrics: Methods and Models, chapter 6.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <spatialfit/areal/detail/data/case_weights.hpp>
#include <spatialfit/areal/detail/model/gaussian_field.hpp>
#include <spatialfit/jacobian/detail/any_jacobian.hpp>
#include <spatialfit/optimize/detail/descent.hpp>

namespace spatialfit::detail {

/// What a search and a report need to know of rho or of one lambda.
struct SpatialParameter {
  std::string name;
  /// With several matrices the feasible values are no box, so this region is unbounded and gives only the unit.
  FeasibleRegion region;
  /// This is set if the parameter enters the log-likelihood as power x log|I - parameter W|.
  std::optional<AnyJacobian> jacobian{};
  double power = 1.0;
};

/// The traces in the information matrix. With K_i = -(dM / dtheta_i) M^-1 for the M that whitens the response,
/// first_i = tr K_i and second_ij = tr K_i K_j + tr K_i'K_j.
struct TraceTerms {
  Eigen::VectorXd first{};
  Eigen::MatrixXd second{};

  [[nodiscard]] static TraceTerms of_one(double t, double tt) {
    return {Eigen::VectorXd::Constant(1, t), Eigen::MatrixXd::Constant(1, 1, tt)};
  }
};

/// Whether second derivatives are wanted even where they cost further factorisations.
enum class Curvature { IfCheap, Exact };

/// A function of one variable as a LocalModel.
[[nodiscard]] inline LocalModel local_model(const Jet& jet) {
  return {jet.value, Eigen::VectorXd::Constant(1, jet.slope), Eigen::MatrixXd::Constant(1, 1, jet.curvature)};
}

/// An error model is immutable. Its functions take the filter `f` that at() made for some lambda, so that all that is
/// asked at one lambda shares one factorisation.
class ErrorModel {
 public:
  virtual ~ErrorModel() = default;

  [[nodiscard]] const std::vector<SpatialParameter>& parameters() const { return parameters_; }
  [[nodiscard]] const CaseWeights& case_weights() const { return case_weights_; }
  [[nodiscard]] const SpatialFilter& filter() const { return filter_; }
  /// How log|F| is computed, for summaries. It is empty if there is no F.
  [[nodiscard]] virtual std::string jacobian_name() const = 0;

  [[nodiscard]] virtual FilterAt at(VectorView lambda, FactorCounter counter) const {
    return {filter_, lambda.copy(), counter};
  }
  /// Whether the process exists, at a lambda that lies in the region of each parameter.
  [[nodiscard]] virtual bool exists(const FilterAt& /*f*/) const { return true; }

  /// L U, which is the noise behind the errors U.
  [[nodiscard]] virtual Eigen::MatrixXd whiten(const FilterAt& f, MatrixView u) const = 0;
  /// Whether whiten() gives independent values. If L is not unique, it gives correlated residuals in their place.
  [[nodiscard]] virtual bool has_white_residuals() const { return true; }
  /// L^-1 Z, which turns white noise into errors.
  [[nodiscard]] virtual Eigen::MatrixXd colour(const FilterAt& f, MatrixView z) const = 0;
  /// L'L u.
  [[nodiscard]] virtual Eigen::VectorXd precision_product(const FilterAt& f, VectorView u) const = 0;
  /// D'L'L D for a sparse D. Unless a class overrides it, it takes a precision_product() for each column.
  [[nodiscard]] virtual SparseMatrix precision_form(const FilterAt& f, const SparseMatrix& d) const {
    ColumnBuilder form{d.cols(), d.cols(), d.cols()};
    for (Index j = 0; j < d.cols(); ++j, form.next_column()) {
      const Eigen::MatrixXd column = to_dense(sparse_product(d, identity_columns(d.cols(), {j})));
      const Eigen::VectorXd products = cross_vector(d, precision_product(f, view(column).col(0)));
      for (Index i = 0; i < d.cols(); ++i) form.add(i, products[i]);
    }
    return symmetric_part(form.finish());
  }
  /// The distribution of A^-1 u / sigma, for the filter `a` of the response.
  [[nodiscard]] virtual std::unique_ptr<const GaussianField> field(const FilterAt& f, const FilterAt& a) const = 0;

  /// If whiten() is linear in lambda, it is P^1/2 U - sum_j lambda_j M_j U. This is the number of those M_j, or else 0.
  [[nodiscard]] virtual Index linear_terms() const { return std::ssize(parameters_); }
  /// Adds M_j u to `sum`, which holds zeros.
  virtual void linear_term(Index j, VectorView u, VectorSpan sum) const {
    add_product(sum, 1.0, filter_.terms()[j].matrix(), u);
    if (case_weights_.any()) sum *= case_weights_.root();
  }

  /// log|L| - log|P^1/2|, which is the part of log|L| that depends on lambda. Unless a class overrides this function
  /// and the next, its lambda, if it has one, must have a Jacobian of its own.
  [[nodiscard]] virtual double log_jacobian(const FilterAt& f) const {
    if (parameters_.empty()) return 0.0;
    return parameters_[0].power * parameters_[0].jacobian->log_det(f.coefficients()[0], f.counter());
  }
  /// log_jacobian() with its gradient and Hessian in lambda. A Hessian that was not computed is empty.
  [[nodiscard]] virtual LocalModel log_jacobian_derivatives(const FilterAt& f, Precompute precompute,
                                                            Curvature /*curvature*/) const {
    if (parameters_.empty()) return {.value = 0.0};
    const Jet log_det = parameters_[0].jacobian->log_det_derivatives(f.coefficients()[0], precompute, f.counter());
    return local_model(parameters_[0].power * log_det);
  }
  [[nodiscard]] virtual TraceTerms information_traces(const FilterAt& f, const TraceSource& source) const = 0;

 protected:
  ErrorModel(SpatialFilter filter, CaseWeights case_weights, std::vector<SpatialParameter> parameters)
      : filter_{std::move(filter)}, case_weights_{std::move(case_weights)}, parameters_{std::move(parameters)} {}

 private:
  SpatialFilter filter_;
  CaseWeights case_weights_;
  std::vector<SpatialParameter> parameters_;
};

/// What every error model is made from.
struct ErrorInputs {
  Index rows;
  std::vector<AnyJacobian> jacobians;  ///< There is one for each neighbour matrix N_j.
  CaseWeights case_weights;
};

using ErrorFactory = std::unique_ptr<const ErrorModel> (*)(const ErrorInputs&);

template <std::derived_from<ErrorModel> Errors>
[[nodiscard]] std::unique_ptr<const ErrorModel> make_errors(const ErrorInputs& inputs) {
  return std::unique_ptr<const ErrorModel>{new Errors{inputs}};
}

}  // namespace spatialfit::detail
