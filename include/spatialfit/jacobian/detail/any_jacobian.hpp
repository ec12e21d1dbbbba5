/// Any LogJacobian behind one plain type, with all that models need from it. The handle owns the caches: the series,
/// the normal matrix and the tables are made on first use and shared among copies, so a handle is cheap to copy and
/// safe to use from many threads.
#pragma once

#include <array>
#include <concepts>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include <spatialfit/jacobian/detail/log_determinant.hpp>
#include <spatialfit/jacobian/detail/own_log_det.hpp>

namespace spatialfit {

class EigenvalueJacobian;
class SparseCholeskyJacobian;
class SparseLuJacobian;
class AutoJacobian;

namespace detail {

/// Only these very types count as supplied. A class derived from one may hide its members, so it is the caller's own.
template <class J>
concept SuppliedJacobian = std::same_as<J, EigenvalueJacobian> || std::same_as<J, SparseCholeskyJacobian> ||
    std::same_as<J, SparseLuJacobian> || std::same_as<J, AutoJacobian>;

class AnyJacobian;

/// AnyJacobian is set aside first, because asking whether it can be copied would otherwise ask this again.
template <class J>
concept OtherJacobian = !std::same_as<J, AnyJacobian> && LogJacobian<J>;

/// Refits read functions of one spatial parameter from tables, which a single fit would not repay. The first rho in
/// each piece of a table costs about as much as ten fits. That work is never counted, so that no count depends on the
/// order of the refits.
enum class Precompute { Nothing, Tables };

/// The log-determinants that a search found at its estimate, with derivatives that are NaN if it found none. Each
/// remembers its Jacobian and its point, so that none can be mistaken for another.
class KnownLogDets {
 public:
  /// There is room for rho and one lambda.
  void add(const LogDeterminant& method, double rho, const Jet& log_det) {
    known_.at(count_++) = {&method, rho, log_det};
  }

  [[nodiscard]] std::optional<Jet> at(const LogDeterminant& method, double rho) const {
    for (const Known& known : known_) {
      if (known.method == &method && known.rho == rho) return known.log_det;
    }
    return std::nullopt;
  }

 private:
  struct Known {
    const LogDeterminant* method = nullptr;
    double rho = nan;
    Jet log_det{};
  };
  std::array<Known, 2> known_{};
  std::size_t count_ = 0;
};

/// How a fit comes by its traces.
struct TraceSource {
  Precompute precompute = Precompute::Nothing;
  /// Traces at a point that is known here are computed to the accuracy that a fit needs, and others to about 1e-9.
  KnownLogDets from_search{};
  bool with_gtg = true;  ///< If this is false, tr G'G may be left as NaN, which saves its factorisations.
};

/// Each function of rho throws InvalidArgument unless rho is feasible.
class AnyJacobian {
 public:
  template <OtherJacobian J>
  explicit AnyJacobian(const J& jacobian) : AnyJacobian{erase(jacobian)} {}
  explicit AnyJacobian(std::shared_ptr<const LogDeterminant> method);

  /// The Jacobian by Cholesky's method if that applies, and otherwise by LU. Making it factorises nothing.
  [[nodiscard]] static AnyJacobian sparse(const Weights& weights);
  /// A Jacobian for other weights, by the same method if that applies to them.
  [[nodiscard]] AnyJacobian rebuilt_for(const Weights& other) const { return AnyJacobian{method_->rebuilt_for(other)}; }

  [[nodiscard]] const LogDeterminant& method() const { return *method_; }
  /// I - rho W, with the analysis that the log-determinants use.
  [[nodiscard]] const SpatialFilter& filter() const { return method_->filter(); }
  [[nodiscard]] bool has_weights() const { return !filter().terms().empty(); }
  /// Throws if the Jacobian was made from eigenvalues alone.
  [[nodiscard]] const Weights& weights() const;
  /// Prefer the region's contains() and singularity_distance() to its interval(), which needs two eigenvalues.
  [[nodiscard]] const FeasibleRegion& region() const { return method_->region(); }

  [[nodiscard]] double log_det(double rho, FactorCounter counter = {}) const;
  /// The log-determinant at each of some feasible points.
  [[nodiscard]] Eigen::VectorXd log_dets(VectorView rhos, Precompute precompute, FactorCounter counter) const;
  /// log|I - rho W|, -tr G and -tr GG. Without a formula or a table they take nine log-determinants.
  [[nodiscard]] Jet log_det_derivatives(double rho, Precompute precompute = Precompute::Nothing,
                                        FactorCounter counter = {}) const;
  [[nodiscard]] Traces traces(double rho, const TraceSource& source = {}, FactorCounter counter = {}) const;
  /// tr K'K for K = P^1/2 G P^-1/2 at the estimate of a search, given tr GG and the diagonal of P^1/2. It gives nothing
  /// unless a few factorisations on the pattern of the filter suffice.
  [[nodiscard]] std::optional<double> weighted_gtg(double rho, double gg, VectorView root, const TraceSource& source,
                                                   FactorCounter counter) const;

  /// A rough log|I - rho W| for any rho, which is good for |rho| < 0.95 region().radius(). If the filter has yet to be
  /// analysed for the exact values, another thread does that meanwhile.
  [[nodiscard]] const LogDetSeries& series() const;
  /// Runs `search`, perhaps on another thread. If tr G'G will need A'A, a second thread analyses its pattern meanwhile.
  void prepare_traces_during(const std::function<void()>& search) const;

 private:
  class Caches;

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
    return AnyJacobian{std::make_shared<const OwnLogDet>(std::move(own))};
  }

  std::shared_ptr<const LogDeterminant> method_;
  std::shared_ptr<const Caches> caches_;
};

}  // namespace detail

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/jacobian/detail/any_jacobian.ipp>
#endif
