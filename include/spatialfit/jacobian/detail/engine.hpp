/// The state that the copies of a Jacobian share. The base class works by sparse factorisations; the eigenvalue
/// Jacobian and a caller's own replace the log-determinant, and still factorise for solves and for tr G'G.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include <spatialfit/core/detail/lazy.hpp>
#include <spatialfit/jacobian/detail/feasible_region.hpp>
#include <spatialfit/jacobian/detail/filter.hpp>
#include <spatialfit/jacobian/detail/frobenius.hpp>
#include <spatialfit/jacobian/detail/rho_table.hpp>
#include <spatialfit/jacobian/detail/stand_in.hpp>
#include <spatialfit/jacobian/log_jacobian.hpp>

namespace spatialfit::detail {

/// Every rho that it is given must be feasible.
class JacobianEngine {
 public:
  JacobianEngine(const Weights& weights, Symmetry symmetry);
  virtual ~JacobianEngine() = default;

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] bool has_weights() const { return weights_.has_value(); }
  [[nodiscard]] const Weights& weights() const;
  [[nodiscard]] const std::string& method() const { return method_; }
  [[nodiscard]] const FeasibleRegion& region() const { return region_; }
  [[nodiscard]] const Filter& filter() const;
  [[nodiscard]] const StandIn& stand_in() const;

  /// The analysis of a pattern is serial, so other work goes beside it: the stand-in beside that of the filter,
  void prepare_search() const;
  /// and the whole search, on any thread, beside that of the normal matrix, if the traces need one.
  void prepare_traces_during(const std::function<void()>& search) const;

  /// Whether each log-determinant takes a factorisation of ours.
  [[nodiscard]] virtual bool factorises() const { return true; }
  /// Whether curve() has a formula, and costs no more than a log-determinant.
  [[nodiscard]] virtual bool has_formula() const { return false; }
  /// Whether derivatives by differences are unreliable at rho, because region().reach() may be far too short there.
  [[nodiscard]] bool is_blurred(double rho) const;

  [[nodiscard]] virtual Eigen::VectorXd log_dets(VectorRef rhos) const;
  [[nodiscard]] double log_det(double rho) const { return log_dets(Eigen::VectorXd::Constant(1, rho))[0]; }
  [[nodiscard]] virtual Jet curve(double rho) const;
  [[nodiscard]] virtual Traces traces(double rho) const;
  /// The traces to a relative `accuracy`, given curve(rho). Adds the factorisations that it takes to `count`.
  [[nodiscard]] virtual Traces complete_traces(double rho, const Jet& curve, double accuracy, int& count) const;

  [[nodiscard]] Jet tabulated_curve(double rho) const;
  [[nodiscard]] Traces tabulated_traces(double rho) const;

  [[nodiscard]] virtual std::shared_ptr<const JacobianEngine> alike(const Weights& other) const;

  static constexpr int stencil_size = 9;  ///< The log-determinants in one curve().

 protected:
  JacobianEngine(std::optional<Weights> weights, Index size, Symmetry symmetry, FeasibleRegion region,
                 std::string method);

  [[nodiscard]] virtual StandIn make_stand_in() const { return {weights(), region_.radius()}; }

 private:
  [[nodiscard]] Frobenius frobenius() const;
  [[nodiscard]] Jet differenced(double rho, double reach) const;

  std::optional<Weights> weights_;
  Index size_;
  Symmetry symmetry_;
  FeasibleRegion region_;
  std::string method_;
  Lazy<Filter> filter_;
  std::optional<NormalMatrix> normal_;
  Lazy<StandIn> stand_in_;
  RhoTable log_det_table_;
  RhoTable frobenius_table_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/jacobian/detail/engine.ipp>
#endif
