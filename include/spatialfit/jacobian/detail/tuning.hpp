/// The constants that decide how log-determinants and traces are computed. A distance in rho is given as a share of
/// FeasibleRegion::radius() or of the distance to the nearest singularity. The tests in tests/jacobian hold the
/// accuracies that these constants are chosen for.
#pragma once

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail::jacobian_tuning {

// The choice of a method.

/// Eigenvalues are taken up to these orders, where they cost little more than the ten factorisations of one fit, since
/// all later work is then free. Complex eigenvalues cost several times as much as real ones.
inline constexpr Index real_eigenvalues_if_sparse = 50;
inline constexpr Index real_eigenvalues_if_dense = 500;
inline constexpr Index complex_eigenvalues_if_sparse = 24;
inline constexpr Index complex_eigenvalues_if_dense = 48;
/// In that choice, W is dense if more than this share of its entries are links.
inline constexpr double dense_share = 0.25;

// Derivatives of the log-determinant by differences.

/// The nine nodes lie this share of the distance to a singularity apart. The relative truncation error of the second
/// derivative is then at most 115 x 0.025^8 = 2e-11.
inline constexpr double difference_step = 0.025;
/// Nearer than this to an end that may come from a complex pair of eigenvalues, the step is found from tr G'G.
inline constexpr double complex_end_zone = 0.02;
/// Nearer than this to an end, rounding in a search's close nodes can pass 1e-6 of the second derivative, so the
/// derivatives are taken afresh.
inline constexpr double search_rounding_zone = 5e-4;

// Tables for refits.

/// Nearer than this to an end, rounding in the tabulated values would spoil their second derivative.
inline constexpr double untabulated_zone = 1e-5;
/// The log-determinant is differentiated twice, so it is tabulated to rounding, whereas tr G'G needs ten digits.
inline constexpr Index log_det_nodes = 20;
inline constexpr Index trace_nodes = 14;

// The trace of G'G.

/// The relative accuracy of traces that are asked for directly or are tabulated.
inline constexpr double full_trace_accuracy = 2e-9;
/// The relative accuracy of the traces in a single fit, which leaves six digits in its standard errors.
inline constexpr double fit_trace_accuracy = 5e-7;
/// The relative accuracy that is still preferred to n solves, when a hub rules out every other route.
inline constexpr double loosest_trace_accuracy = 2e-6;
/// Beyond this order of extrapolation, rounding grows faster than truncation falls.
inline constexpr int most_extrapolations = 4;
/// Up to this order, or above this share of links, n solves are quicker than any use of sparsity.
inline constexpr Index solves_are_quick_order = 100;
inline constexpr double solves_are_quick_share = 0.05;
/// The neighbours of one unit form a dense block of W'W, which is not formed if that block would be larger than this.
inline constexpr Index largest_hub = 5000;
/// The route through A'A squares the condition number. Its error may reach the first bound while n solves are
/// affordable, up to the order given, and the second beyond.
inline constexpr double normal_error_if_affordable = 1e-9;
inline constexpr double normal_error_otherwise = 1e-6;
inline constexpr Index affordable_solves = 5000;

}  // namespace spatialfit::detail::jacobian_tuning
