/// One way to compute log|I - rho W|. The three ways are SparseLogDet, EigenvalueLogDet and OwnLogDet. They keep no
/// caches and check no rho: AnyJacobian does both, and derives all that a way does not supply.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>

#include <spatialfit/jacobian/detail/feasible_region.hpp>
#include <spatialfit/jacobian/detail/log_det_series.hpp>
#include <spatialfit/jacobian/detail/spatial_filter.hpp>
#include <spatialfit/jacobian/log_jacobian.hpp>

namespace spatialfit::detail {

/// What a value costs, which decides how a search proceeds.
enum class LogDetCost {
  Formula,        ///< It is cheap, and so are its derivatives.
  Factorisation,  ///< It takes one factorisation of the filter.
  Unknown,        ///< It comes from the caller's code, and is used as sparingly as a factorisation.
};

class LogDeterminant {
 public:
  virtual ~LogDeterminant() = default;

  /// The name of the method, for summaries.
  [[nodiscard]] const std::string& method() const { return method_; }
  [[nodiscard]] LogDetCost cost() const { return cost_; }
  /// I - rho W, which has no terms if only the eigenvalues of W are known.
  [[nodiscard]] const SpatialFilter& filter() const { return filter_; }
  [[nodiscard]] const FeasibleRegion& region() const { return region_; }

  /// log|I - rho W| for each rho.
  [[nodiscard]] virtual Eigen::VectorXd values(VectorView rhos, FactorCounter counter) const = 0;
  /// The value with its two derivatives, if the method has a formula for them.
  [[nodiscard]] virtual std::optional<Jet> derivatives(double /*rho*/) const { return std::nullopt; }
  /// All three traces, if the method supplies them itself.
  [[nodiscard]] virtual std::optional<Traces> traces(double /*rho*/) const { return std::nullopt; }
  [[nodiscard]] virtual LogDetSeries series() const { return {filter_.terms().front(), region_.radius()}; }
  /// The log-determinant of other weights, by this method if it applies to them and otherwise by a sparse one.
  [[nodiscard]] virtual std::shared_ptr<const LogDeterminant> rebuilt_for(const Weights& other) const = 0;

 protected:
  LogDeterminant(std::string method, LogDetCost cost, SpatialFilter filter, FeasibleRegion region)
      : method_{std::move(method)}, cost_{cost}, filter_{std::move(filter)}, region_{std::move(region)} {}

 private:
  std::string method_;
  LogDetCost cost_;
  SpatialFilter filter_;
  FeasibleRegion region_;
};

}  // namespace spatialfit::detail
