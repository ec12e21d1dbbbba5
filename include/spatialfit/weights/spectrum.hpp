/// The eigenvalues w_i of W, and the interval (1 / w_min, 1 / w_max) of their extreme real parts, on which I - rho W is
/// non-singular. Nothing is cached: a Jacobian keeps what it needs.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <spatialfit/core/types.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit {

/// Returns all n eigenvalues by ascending real part, in O(n^3) time and O(n^2) memory. They are exactly real if W is
/// similar to a symmetric matrix.
[[nodiscard]] Eigen::VectorXcd eigenvalues(const Weights& weights);

/// Finds the least and the greatest real part, by sparse iteration at large n. Throws NumericalError if that fails.
[[nodiscard]] Interval eigenvalue_range(const Weights& weights);

/// Returns the open interval of rho. An end is infinite if no real part has its sign.
[[nodiscard]] Interval feasible_interval(const Weights& weights);
/// Returns the open interval of rho, given the least and the greatest real part of the eigenvalues.
[[nodiscard]] Interval feasible_interval(Interval real_parts);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/weights/impl/spectrum.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
