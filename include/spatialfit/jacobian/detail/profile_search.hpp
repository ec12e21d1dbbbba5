/// The global maximum of a concentrated log-likelihood, smooth(rho) + power x log|I - rho W|, from few factorisations.
///
/// 1. The stand-in for the log-determinant is scanned, and each of its peaks that could be the highest is kept.
/// 2. Four exact log-determinants around a peak correct the stand-in by a polynomial, and the corrected curve is
///    maximised. Nodes are added until the estimated errors in rho and in the curvature are negligible.
/// 3. A peak near or beyond the stand-in's radius is first located by Brent's method on exact values.
/// With eigenvalues or a table the exact curve is cheap, and Newton's method on it replaces the corrections.
#pragma once

#include <functional>
#include <optional>
#include <string_view>

#include <spatialfit/jacobian/detail/any_jacobian.hpp>
#include <spatialfit/optimize/search.hpp>

namespace spatialfit::detail {

/// A ScalarOptimizer's maximize().
using AnyOptimizer = std::function<ScalarOptimum(const ScalarFunction&, Interval, const SearchOptions&)>;

template <ScalarOptimizer O>
[[nodiscard]] AnyOptimizer erase_optimizer(const O& optimizer) {
  return [optimizer](const ScalarFunction& f, Interval interval, const SearchOptions& options) -> ScalarOptimum {
    return optimizer.maximize(f, interval, options);
  };
}

struct Profile {
  /// Called some fifty times, also for some rho that are not feasible; it may give NaN there.
  JetFunction smooth;
  double power = 1.0;        ///< Positive.
  bool traces = true;        ///< Whether the traces at the maximum are wanted.
  bool tabulated = false;    ///< Use the Jacobian's tables, as refits do.
  AnyOptimizer optimizer{};  ///< If there is one, it does the whole search, on exact values.
  std::string_view where = "fit";
  std::string_view name = "rho";  ///< For messages and SearchSummary::on_bound.
};

struct ProfileMaximum {
  double rho = 0.0;
  double value = 0.0;
  double log_det = 0.0;
  std::optional<Traces> traces{};  ///< Good to 1e-6 or better.
  SearchSummary summary{};         ///< It counts the factorisations for the traces, but not those that fill tables.
};

/// Searches the part of options.interval that is feasible, and throws if there is none. The callback sees every exact
/// evaluation.
[[nodiscard]] ProfileMaximum maximize_profile(const AnyJacobian& jacobian, const Profile& profile,
                                              const SearchOptions& options);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/jacobian/detail/profile_search.ipp>
#endif
