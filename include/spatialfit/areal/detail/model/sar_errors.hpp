/// Simultaneously autoregressive errors, u = sum_j lambda_j N_j u + e, with no matrix N_j, with one or with several.
#pragma once

#include <cmath>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include <spatialfit/areal/detail/model/error_model.hpp>
#include <spatialfit/areal/detail/model/filter_traces.hpp>

namespace spatialfit::detail {
namespace areal {

inline SpatialFilter filter_of_sum(const std::vector<AnyJacobian>& jacobians) {
  std::vector<Weights> terms;
  terms.reserve(jacobians.size());
  for (const AnyJacobian& jacobian : jacobians) terms.push_back(jacobian.weights());
  return SpatialFilter{std::move(terms)};
}

inline std::vector<SpatialParameter> numbered_lambdas(const std::vector<AnyJacobian>& jacobians) {
  std::vector<SpatialParameter> lambdas;
  lambdas.reserve(jacobians.size());
  for (const AnyJacobian& jacobian : jacobians) {
    lambdas.push_back({message("lambda", lambdas.size() + 1), {{-infinity, infinity}, jacobian.region().radius()}});
  }
  return lambdas;
}

/// Adds (A + A') / 2 to `sum`.
inline void add_symmetrised(MatrixSpan sum, MatrixView a) {
  sum.add(0.5, a);
  sum.add(0.5, a.transposed());
}

}  // namespace areal

/// What follows from L = P^1/2 F alone.
class SimultaneousErrors : public ErrorModel {
 public:
  [[nodiscard]] Eigen::MatrixXd whiten(const FilterAt& f, MatrixView u) const override {
    return case_weights().scaled(f.apply(u));
  }
  [[nodiscard]] Eigen::MatrixXd colour(const FilterAt& f, MatrixView z) const override {
    return f.solve(case_weights().unscaled(z.copy()));
  }
  [[nodiscard]] Eigen::VectorXd precision_product(const FilterAt& f, VectorView u) const override {
    return f.apply_transposed(view(case_weights().scaled(whiten(f, u))).col(0));
  }
  [[nodiscard]] SparseMatrix precision_form(const FilterAt& f, const SparseMatrix& d) const override {
    const SparseMatrix whitened = rescaled(case_weights().root(), sparse_product(f.matrix(), d), {});
    return sparse_cross(whitened, whitened);
  }

  [[nodiscard]] std::unique_ptr<const GaussianField> field(const FilterAt& f, const FilterAt& a) const override {
    const SparseMatrix root = rescaled(case_weights().root(), sparse_product(f.matrix(), a.matrix()), {});
    return std::unique_ptr<const GaussianField>{new PrecisionField{root, root}};
  }

 protected:
  using ErrorModel::ErrorModel;
};

class IndependentErrors final : public SimultaneousErrors {
 public:
  explicit IndependentErrors(const ErrorInputs& inputs)
      : SimultaneousErrors{SpatialFilter{inputs.rows}, inputs.case_weights, {}} {}

  [[nodiscard]] std::string jacobian_name() const override { return {}; }
  [[nodiscard]] TraceTerms information_traces(const FilterAt& /*f*/, const TraceSource& /*source*/) const override {
    return {};
  }
};

class SarErrors final : public SimultaneousErrors {
 public:
  explicit SarErrors(const ErrorInputs& inputs)
      : SimultaneousErrors{inputs.jacobians[0].filter(),
                           inputs.case_weights,
                           {{"lambda", inputs.jacobians[0].region(), inputs.jacobians[0]}}},
        jacobian_{inputs.jacobians[0]} {}

  [[nodiscard]] std::string jacobian_name() const override { return jacobian_.method().method(); }
  [[nodiscard]] TraceTerms information_traces(const FilterAt& f, const TraceSource& source) const override {
    return traces_(f, source);
  }

 private:
  AnyJacobian jacobian_;
  OneMatrixTraces traces_{jacobian_, case_weights()};
};

/// The matrices share one determinant, so each lambda takes a factorisation of their sum.
class SeveralSarErrors final : public SimultaneousErrors {
 public:
  explicit SeveralSarErrors(const ErrorInputs& inputs)
      : SimultaneousErrors{areal::filter_of_sum(inputs.jacobians), inputs.case_weights,
                           areal::numbered_lambdas(inputs.jacobians)} {}

  [[nodiscard]] std::string jacobian_name() const override { return filter().method(); }
  [[nodiscard]] bool exists(const FilterAt& f) const override { return f.is_feasible() && f.is_regular(); }
  [[nodiscard]] double log_jacobian(const FilterAt& f) const override { return f.factor().log_det(); }

  /// The gradient of log|F| is -tr K_i. Its Hessian -tr K_i K_j comes from forward differences of those exact traces.
  [[nodiscard]] LocalModel log_jacobian_derivatives(const FilterAt& f, Precompute /*precompute*/,
                                                    Curvature curvature) const override {
    constexpr double relative_step = 1e-7;  // Near the root of epsilon, truncation and rounding are in balance.
    const Eigen::VectorXd traces = f.traces();
    LocalModel model{log_jacobian(f), -view(traces)};
    if (curvature == Curvature::IfCheap) return model;
    Eigen::MatrixXd differences(traces.size(), traces.size());
    for (Index j = 0; j < traces.size(); ++j) {
      const double step = relative_step * parameters()[j].region.radius();
      view(differences).col(j).assign(view(traces) - traces_beside(f, j, step));
      view(differences).col(j) /= step;
      if (!view(differences).col(j).all_finite()) return model;
    }
    model.curvature.setZero(traces.size(), traces.size());
    areal::add_symmetrised(model.curvature, differences);
    return model;
  }

  /// tr K_i K_j is the derivative of the exact tr K_i in lambda_j. With the step h = 1e-4 / |K_j|_F, the relative error
  /// of a central difference is at most (h |K_j|_2)^2 <= 1e-8, however near F is to singular.
  [[nodiscard]] TraceTerms information_traces(const FilterAt& f, const TraceSource& /*source*/) const override {
    constexpr double relative_step = 1e-4;
    Eigen::MatrixXd second = filter_gram(filter(), case_weights(), f);
    Eigen::MatrixXd differences(second.rows(), second.cols());
    for (Index j = 0; j < second.cols(); ++j) {
      const double step = relative_step / std::sqrt(second(j, j));
      view(differences).col(j).assign(view(traces_beside(f, j, step)) - traces_beside(f, j, -step));
      view(differences).col(j) /= 2.0 * step;
    }
    areal::add_symmetrised(second, differences);
    return {traces_beside(f, 0, 0.0), std::move(second)};
  }

 private:
  /// The traces tr K_i after lambda_j has moved by `step`. They are NaN if F is singular there.
  [[nodiscard]] Eigen::VectorXd traces_beside(const FilterAt& f, Index j, double step) const {
    Eigen::VectorXd lambda = f.coefficients();
    lambda[j] += step;
    const FilterAt beside = at(lambda, f.counter());
    if (!beside.is_regular()) return Eigen::VectorXd::Constant(lambda.size(), nan);
    return beside.traces();
  }
};

}  // namespace spatialfit::detail
