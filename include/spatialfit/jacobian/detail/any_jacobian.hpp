/// Any LogJacobian behind one plain type, with all that models need from it. What is costly is made on first use and
/// shared among copies, so a handle is cheap to copy and safe to use from many threads.
#pragma once

#include <complex>
#include <concepts>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include <spatialfit/jacobian/detail/feasible_region.hpp>
#include <spatialfit/jacobian/detail/filter.hpp>
#include <spatialfit/jacobian/detail/jet.hpp>
#include <spatialfit/jacobian/log_jacobian.hpp>

namespace spatialfit {

class EigenvalueJacobian;
class SparseCholeskyJacobian;
class SparseLuJacobian;
class AutoJacobian;

namespace detail {

/// These very types: a class derived from one may hide its members, so it counts as the caller's own.
template <class J>
concept SuppliedJacobian = std::same_as<J, EigenvalueJacobian> || std::same_as<J, SparseCholeskyJacobian> ||
    std::same_as<J, SparseLuJacobian> || std::same_as<J, AutoJacobian>;

/// What a caller's own Jacobian offers.
struct OwnJacobian {
  Weights weights;
  Interval interval;
  std::function<double(double)> log_det;
  std::function<Traces(double)> traces{};  ///< May be empty.
  std::string method = "caller's own";
};

class AnyJacobian;
class JacobianEngine;

/// AnyJacobian is set aside first: asking whether it can be copied would otherwise ask this again.
template <class J>
concept OtherJacobian = !std::same_as<J, AnyJacobian> && LogJacobian<J>;

class AnyJacobian {
 public:
  template <OtherJacobian J>
  explicit AnyJacobian(const J& jacobian) : AnyJacobian{erase(jacobian)} {}
  explicit AnyJacobian(OwnJacobian own);
  explicit AnyJacobian(std::shared_ptr<const JacobianEngine> engine) : engine_{std::move(engine)} {}

  [[nodiscard]] Index size() const;
  [[nodiscard]] bool has_weights() const;
  /// Throws if there are none, as do filter() and factor().
  [[nodiscard]] const Weights& weights() const;
  [[nodiscard]] std::string_view method() const;

  /// Prefer its contains() and reach() to interval(), which needs both ends of the spectrum.
  [[nodiscard]] const FeasibleRegion& region() const;
  [[nodiscard]] Interval interval() const { return region().interval(); }

  /// These throw unless rho is feasible. The traces are good to about 1e-9, and take some twenty factorisations.
  [[nodiscard]] double log_det(double rho) const;
  [[nodiscard]] Traces traces(double rho) const;
  /// log|I - rho W|, -tr G and -tr GG, from nine factorisations.
  [[nodiscard]] Jet curve(double rho) const;

  /// The same from tables, for refits. The first rho in each piece of the interval costs about as much as ten fits.
  [[nodiscard]] Jet tabulated_curve(double rho) const;
  [[nodiscard]] Traces tabulated_traces(double rho) const;

  /// A rough log|I - rho W| for any rho, in constant time. It is good for |rho| < 0.95 region().radius().
  [[nodiscard]] Jet stand_in(double rho) const;

  /// I - rho W, with the analysis that the log-determinants use.
  [[nodiscard]] const Filter& filter() const;
  [[nodiscard]] FilterFactor factor(double rho) const { return filter().factor(rho); }

  /// A Jacobian for other weights by the same method if that applies to them, and otherwise by the automatic choice.
  [[nodiscard]] AnyJacobian alike(const Weights& other) const;

  [[nodiscard]] const JacobianEngine& engine() const { return *engine_; }

 private:
  template <SuppliedJacobian J>
  [[nodiscard]] static AnyJacobian erase(const J& jacobian) {
    return jacobian.handle_;
  }

  template <LogJacobian J>
  [[nodiscard]] static AnyJacobian erase(const J& jacobian) requires(!SuppliedJacobian<J>) {
    const auto kept = std::make_shared<const J>(jacobian);
    OwnJacobian own{kept->weights(), kept->interval(), [kept](double rho) -> double { return kept->log_det(rho); }};
    if constexpr (requires { Traces{kept->traces(0.0)}; }) {
      own.traces = [kept](double rho) { return Traces{kept->traces(rho)}; };
    }
    if constexpr (requires { std::string{kept->method()}; }) own.method = std::string{kept->method()};
    return AnyJacobian{std::move(own)};
  }

  std::shared_ptr<const JacobianEngine> engine_;
};

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/jacobian/detail/any_jacobian.ipp>
#endif
