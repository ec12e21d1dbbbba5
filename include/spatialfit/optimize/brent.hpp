/// Bounded search in one variable without derivatives: parabolic steps, with golden sections as the safeguard.
/// It finds a local maximum. From values alone no method places one closer than about sqrt(epsilon) of its width.
/// Brent (1973), Algorithms for Minimization without Derivatives, chapters 4 and 5.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <spatialfit/core/detail/function_ref.hpp>
#include <spatialfit/optimize/search.hpp>

namespace spatialfit {

/// Brent's method is the default ScalarOptimizer.
struct Brent {
  /// An end of the interval is evaluated only if the search runs up to it, and is returned exactly if it is best.
  [[nodiscard]] ScalarOptimum maximize(const ScalarFunction& f, Interval interval,
                                       const SearchOptions& options = {}) const;
};
static_assert(ScalarOptimizer<Brent>);

namespace detail {

/// Finds a zero of a continuous f to within `tolerance`, given its values at the ends, which must differ in sign.
[[nodiscard]] double find_root(FunctionRef<double(double)> f, Interval bracket, double f_lower, double f_upper,
                               double tolerance);

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/optimize/impl/brent.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
