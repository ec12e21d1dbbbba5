/// log|I - rho W| from a LogJacobian of the caller's own, whose answers are checked.
#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <string>
#include <utility>

#include <spatialfit/core/error.hpp>
#include <spatialfit/jacobian/detail/sparse_log_det.hpp>

namespace spatialfit::detail {

/// What a caller's own Jacobian offers.
struct OwnJacobian {
  Weights weights;
  Interval interval;
  std::function<double(double)> log_det;
  std::function<Traces(double)> traces{};  ///< This one may be empty.
  std::string method = "caller's own";
};

class OwnLogDet final : public LogDeterminant {
 public:
  explicit OwnLogDet(OwnJacobian own)
      : LogDeterminant{own.method, LogDetCost::Unknown, {own.weights, symmetry_of(own.weights)}, checked_region(own)},
        own_{std::move(own)} {}

  [[nodiscard]] Eigen::VectorXd values(VectorView rhos, FactorCounter /*counter*/) const override {
    return rhos.map([this](double rho) {
      const double value = own_.log_det(rho);
      if (std::isfinite(value)) return value;
      throw NumericalError(
          message("the Jacobian's log_det(", rho, ") is ", value, ", although that is in its interval"));
    });
  }
  [[nodiscard]] std::optional<Traces> traces(double rho) const override {
    return own_.traces ? std::optional{own_.traces(rho)} : std::nullopt;
  }
  [[nodiscard]] std::shared_ptr<const LogDeterminant> rebuilt_for(const Weights& other) const override {
    return SparseLogDet::make(other, symmetry_of(other));
  }

 private:
  static FeasibleRegion checked_region(const OwnJacobian& own) {
    if (own.interval.strictly_contains(0.0)) return {own.interval, 1.0 / spectral_bound(own.weights)};
    throw InvalidArgument(message("the Jacobian's interval() is (", own.interval.lower, ", ", own.interval.upper,
                                  "); it must hold 0. To narrow a search, set search.interval"));
  }

  OwnJacobian own_;
};

}  // namespace spatialfit::detail
