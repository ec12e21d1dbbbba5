#pragma once

#include <cmath>
#include <utility>

#include <spatialfit/core/error.hpp>
#include <spatialfit/jacobian/detail/any_jacobian.hpp>
#include <spatialfit/jacobian/detail/engine.hpp>

namespace spatialfit::detail {

class OwnEngine final : public JacobianEngine {
 public:
  explicit OwnEngine(OwnJacobian own)
      : JacobianEngine{own.weights, own.weights.size(), symmetry_of(own.weights), checked_region(own), own.method},
        own_{std::move(own)} {}

  [[nodiscard]] bool factorises() const override { return false; }

  [[nodiscard]] Eigen::VectorXd log_dets(VectorRef rhos) const override {
    return rhos.unaryExpr([this](double rho) {
      const double value = own_.log_det(rho);
      if (std::isfinite(value)) return value;
      throw NumericalError(
          message("the Jacobian's log_det(", rho, ") is ", value, ", although that is in its interval"));
    });
  }

  [[nodiscard]] Traces traces(double rho) const override {
    return own_.traces ? own_.traces(rho) : JacobianEngine::traces(rho);
  }

  [[nodiscard]] Traces complete_traces(double rho, const Jet& curve, double accuracy, int& count) const override {
    return own_.traces ? own_.traces(rho) : JacobianEngine::complete_traces(rho, curve, accuracy, count);
  }

  [[nodiscard]] std::shared_ptr<const JacobianEngine> alike(const Weights& other) const override {
    return std::make_shared<const JacobianEngine>(other, symmetry_of(other));
  }

 private:
  static FeasibleRegion checked_region(const OwnJacobian& own) {
    if (own.interval.strictly_contains(0.0)) return {own.interval, 1.0 / spectral_bound(own.weights)};
    throw InvalidArgument(message("the Jacobian's interval() is (", own.interval.lower, ", ", own.interval.upper,
                                  "); it must hold 0. To narrow a search, set search.interval"));
  }

  OwnJacobian own_;
};

SPATIALFIT_INLINE AnyJacobian::AnyJacobian(OwnJacobian own)
    : engine_{std::make_shared<const OwnEngine>(std::move(own))} {}

SPATIALFIT_INLINE Index AnyJacobian::size() const { return engine_->size(); }
SPATIALFIT_INLINE bool AnyJacobian::has_weights() const { return engine_->has_weights(); }
SPATIALFIT_INLINE const Weights& AnyJacobian::weights() const { return engine_->weights(); }
SPATIALFIT_INLINE std::string_view AnyJacobian::method() const { return engine_->method(); }
SPATIALFIT_INLINE const FeasibleRegion& AnyJacobian::region() const { return engine_->region(); }
SPATIALFIT_INLINE const Filter& AnyJacobian::filter() const { return engine_->filter(); }
SPATIALFIT_INLINE Jet AnyJacobian::stand_in(double rho) const { return engine_->stand_in()(rho); }

SPATIALFIT_INLINE double AnyJacobian::log_det(double rho) const {
  region().require("log_det", rho);
  return engine_->log_det(rho);
}

SPATIALFIT_INLINE Traces AnyJacobian::traces(double rho) const {
  region().require("traces", rho);
  return engine_->traces(rho);
}

SPATIALFIT_INLINE Jet AnyJacobian::curve(double rho) const {
  region().require("log_det", rho);
  return engine_->curve(rho);
}

SPATIALFIT_INLINE Jet AnyJacobian::tabulated_curve(double rho) const {
  region().require("log_det", rho);
  return engine_->tabulated_curve(rho);
}

SPATIALFIT_INLINE Traces AnyJacobian::tabulated_traces(double rho) const {
  region().require("traces", rho);
  return engine_->tabulated_traces(rho);
}

SPATIALFIT_INLINE AnyJacobian AnyJacobian::alike(const Weights& other) const {
  return AnyJacobian{engine_->alike(other)};
}

}  // namespace spatialfit::detail
