/// The constants of the searches for the spatial parameters. Unless a comment says otherwise, a distance is a share of
/// the unit of the parameter, which is FeasibleRegion::radius().
#pragma once

#include <array>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// These serve every search.
namespace areal_tuning {

/// A search stays this far inside the feasible interval, relative to the end, so that every factorisation succeeds.
inline constexpr double end_margin = 1e-7;
/// This near an end, rounding can make a false peak on a rising slope, so an estimate counts as on the bound.
inline constexpr double boundary_zone = 1e-5;

/// A scan from end to end is evenly spaced in the logit of the position, up to this value. Its outermost points then
/// lie a quarter of a percent from the ends.
inline constexpr double scan_logit_limit = 6.0;
/// Such a scan replaces an infinite end by one this far out.
inline constexpr double unbounded_scan = 10.0;

/// A profile interval takes a first step of this size if there is no standard error to go by.
inline constexpr double first_profile_step = 0.1;
/// Its ends are found to this share of the first step, which is beyond the digits of any summary.
inline constexpr double profile_tolerance = 1e-8;
/// A step covers at most this share of the way to the limit, which may be a singularity.
inline constexpr double profile_approach = 0.9;
/// The steps double, so this many reach any scale.
inline constexpr int most_profile_steps = 100;

}  // namespace areal_tuning

/// These serve profile_search.hpp. tests/areal/profile_search_test.cpp holds its accuracy and its factorisations.
namespace profile_tuning {

/// The series is scanned at plus and minus these points. They close up towards the radius, where the log-determinant
/// bends, and a few probe beyond it.
inline constexpr std::array scan_points{0.08, 0.24, 0.4, 0.55, 0.68, 0.79, 0.88, 0.95, 1.0, 1.15, 1.4, 1.8, 2.5, 4.0};
/// Points of the scan that are closer than this count as one, since rounding would decide which is higher.
inline constexpr double same_point = 1e-9;
/// A peak of the series is located this closely, which is finer than the series is accurate.
inline constexpr double series_peak_tolerance = 1e-4;
/// A peak is skipped only if the error of the series cannot explain its deficit. That error is taken to be at most the
/// first number, in units of log-likelihood, plus the second share of the log-determinant.
inline constexpr double series_absolute_error = 3.0;
inline constexpr double series_relative_error = 0.05;
/// Within this distance of 0, the series places a peak well enough to be corrected.
inline constexpr double series_trusted = 0.97;

/// A peak further out is sought by Brent's method on exact values, from this point of the scan outwards.
inline constexpr double outer_search_start = 0.88;
/// The peak of the series is Brent's first guess if it lies within this distance, where it is surely feasible.
inline constexpr double outer_guess_limit = 0.999;
/// Brent's method stops at this share of its range, because the corrections converge faster from there.
inline constexpr double outer_tolerance = 1e-3;
/// If the feasible interval has no end and the caller gives none, the search stops this far out.
inline constexpr double unbounded_limit = 1000.0;

/// Newton's method stops at no more than this share of the distance to a singularity, where curves are steep.
inline constexpr double newton_share = 1e-4;
/// The corrected curve costs nothing to evaluate, so its peak is found this closely, within this many steps.
inline constexpr double corrected_peak_tolerance = 1e-10;
inline constexpr int most_newton_steps = 100;
/// Nodes are added until the log-determinant is this accurate, relative to its size plus n.
inline constexpr double log_det_accuracy = 1e-11;

// The distances below, between the nodes of a corrected curve, are shares of the distance to a singularity.

/// The first nodes span plus and minus 1 / sqrt(n), which is about the error of the series' peak, within these limits.
/// Closer nodes would lose the curvature in rounding, and wider ones in truncation.
inline constexpr Interval node_spread{0.003, 0.01};
/// The first nodes lie at these multiples of that spread, near those of Chebyshev's rule.
inline constexpr std::array first_nodes{-1.0, -0.4, 0.4, 1.0};
/// A range that is narrower than this many spreads does not confine the nodes.
inline constexpr double narrowest_range = 10.0;
/// A further node keeps this many spreads from the others, since close nodes magnify rounding.
inline constexpr double node_gap = 0.25;
/// A node that is further from the peak than this would harm the polynomial, and is forgotten.
inline constexpr double node_horizon = 0.3;
/// With this many nodes, half of them within the number of spreads below, more would only add rounding.
inline constexpr Index most_nodes = 8;
inline constexpr double saturated_spreads = 3.0;
/// The series is smooth only within its radius, so it guides the curve only if all nodes are within this share of it.
inline constexpr double series_smooth = 0.98;

}  // namespace profile_tuning

/// These serve scan_search.hpp.
namespace scan_tuning {

/// Each point costs a factorisation. Small samples, whose likelihood can have several peaks, get the finer scan.
inline constexpr double small_sample = 2000;
inline constexpr Index points_if_small = 49;
inline constexpr Index points_if_large = 13;
/// Brent's method places a maximum no closer than this to an end that it runs up to.
inline constexpr double at_end = 1e-6;

}  // namespace scan_tuning

/// These serve joint_search.hpp and the search of a pair. tests/areal/large_test.cpp has the cases with two peaks.
namespace joint_tuning {

/// The scan has this many points in each parameter. A pair costs no more than a logarithm.
inline constexpr Index scan_points = 61;
/// Up to this n the scan uses exact log-determinants. Beyond, it uses the series, within the distance where that holds.
inline constexpr double exact_scan_limit = 1000;
inline constexpr double series_trusted = 0.95;
/// A second scan adds this many points on each side, each this many times as far out as the last. They reach about 4.
inline constexpr Index outer_points = 21;
inline constexpr double outer_spacing = 1.07;
/// A climb from a peak of that scan starts no further out than this share of the way to the end of the interval.
inline constexpr double outer_start = 0.99;
/// An inner peak is not climbed if it lies further below the highest than this, plus this much for each row. The
/// spacing of the scan and the error of the series cannot explain so large a deficit.
inline constexpr double hopeless_deficit = 10.0;
inline constexpr double hopeless_deficit_per_row = 0.02;

/// Corrected curves settle in a few rounds. Exact derivatives take over after this many, or this near a singularity.
inline constexpr int corrected_rounds = 12;
inline constexpr double corrected_clearance = 1e-3;

/// This many scoring steps are enough where scoring works well. Newton's method then takes over.
inline constexpr int scoring_steps = 12;
/// No step is longer than this, which is about the distance from 0 to a singularity.
inline constexpr double longest_step = 1.0;
/// The log-likelihood has this much rounding for each row, so no smaller gain can be confirmed.
inline constexpr double rounding_per_row = 1e-13;
/// A last step of up to this length is taken on the word of the derivatives alone.
inline constexpr double last_step = 1e-5;

}  // namespace joint_tuning

}  // namespace spatialfit::detail
