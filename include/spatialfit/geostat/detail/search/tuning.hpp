/// The tuning constants of the search for the covariance parameters. None changes the objective. They decide how many
/// evaluations a fit takes and which of several optima it finds, which tests/geostat/search_test.cpp watches.
/// Differences of the objective are in units of log-likelihood.
#pragma once

#include <array>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail::search_tuning {

// Which optima are kept.

/// An optimum that is this much worse than the best is given up, as a later stage seldom gains so much on the leader.
inline constexpr double margin = 3.0;
/// Two optima whose values differ by less than this are taken to be the same one, reached twice.
inline constexpr double same_optimum = 1e-3;
/// This many optima pass from one stage to the next. Each costs a local search in every later stage.
inline constexpr Index kept_optima = 3;
/// Fewer optima pass between pilots, since every level is dearer than the one before.
inline constexpr Index kept_pilot_optima = 2;
/// A field must gain more than this over the model without one, or rounding would decide between equal fits.
inline constexpr double least_field_gain = 1e-6;

// The size of the problem.

/// Up to this many rows evaluations are cheap and an objective is often irregular, so scans are finer and wider.
inline constexpr Index few_rows = 300;
/// Up to this many rows an objective with many peaks is scanned without a pilot, whose peaks lie elsewhere.
inline constexpr Index most_rows_without_pilot = 1000;
/// A pilot only has to find the right basin, so its searches end at this tolerance.
inline constexpr double pilot_tolerance = 1e-3;
/// The spacing of the sites is the median over about this many of them, which is ample for a start.
inline constexpr Index spacing_samples = 256;
/// The spacing is at least this share of the extent, so that near-copies of sites cannot make a scan endless.
inline constexpr double least_spacing = 1e-9;

// Starts.

/// The neutral start has a correlation of one half at this share of the extent, which is neither noise nor trend.
inline constexpr double neutral_half_distance = 0.1;
/// A second start has this many times the first shape, since a smooth field with a nugget rivals a rough one without.
inline constexpr double smooth_shape_factor = 4.0;
/// That start's correlation halves within this share of the extent, lest its matrix be singular.
inline constexpr double smooth_half_distance = 0.2;
/// Below this share of the first shape, a function is so much rougher that its peaks in the range are sought anew.
inline constexpr double rough_shape_factor = 0.25;
/// That scan uses at least this share of the first shape, below which the range hardly changes the correlation.
inline constexpr double roughest_shape_factor = 0.01;

// The scan of the range.

/// The scan ends where the correlation halves within this many spacings. A shorter field is a nugget.
inline constexpr double shortest_scanned = 0.8;
/// A wave still correlates neighbours after it has first halved, so its scan goes further.
inline constexpr double shortest_scanned_wave = 0.4;
/// Among few sites, peaks that rest on the closest pairs can be the highest, so the scan goes further by this factor.
inline constexpr double shortest_scanned_few_rows = 0.3;
/// Neighbouring lengths differ by this factor. The profile of a function without kinks or waves has broad peaks.
inline constexpr double grid_ratio = 2.5;
/// Few rows can give a profile two peaks that the coarser grid would merge.
inline constexpr double grid_ratio_few_rows = 1.8;
/// Compact support and waves give narrow peaks.
inline constexpr double grid_ratio_many_peaks = 1.25;
/// A wave slips by at most this many radians across the sites from one point to the next: about a quarter turn.
inline constexpr double wave_slip = 1.5;
/// At most about this many points follow the phase of a wave, which bounds the cost on finely spaced sites.
inline constexpr double most_wave_points = 1200.0;
/// A grid with narrow peaks is halved this many times around its best points, to steps of about 1.4%.
inline constexpr int refinements = 4;
/// Each round refines at most this many points, which bounds its cost.
inline constexpr Index refined_points = 10;
/// A point is refined if it is within this of the best. That exceeds `margin`, as the grid misses the tops of peaks.
inline constexpr double refined_margin = 4.0;
/// Local searches start from this many peaks of a scan: the best and one rival.
inline constexpr Index scan_starts = 2;
/// Narrow peaks are close in height, so more of them are tried.
inline constexpr Index scan_starts_many_peaks = 6;
/// The peaks of a pilot are near those of the next objective, whose scan covers this factor on either side.
inline constexpr double rescan_factor = 1.5;
/// The peaks of a wave are dense, so that factor is at most 1 plus this many lengths over the extent.
inline constexpr double rescan_waves = 4.0;
/// Evaluations are dear by then, so only the peaks within this of the best are climbed.
inline constexpr double rescan_margin = 1.0;
/// A point of a scan needs its likelihood only well within `margin`.
inline constexpr double rough_tolerance = 0.02;
/// Starting from the neighbouring point, scoring gets there in a few evaluations.
inline constexpr int rough_evaluations = 6;
/// A semivariogram loss has no overall variance to profile out. At a range that few pairs see, the sill trades against
/// the nugget along a narrow ridge, on which the first step gains little and all of them much.
inline constexpr double rough_tolerance_unprofiled = 1e-6;

// Anisotropy.

/// The long axis is probed in this many directions, so that one is within about 11 degrees of any.
inline constexpr Index directions = 8;
/// Directions are probed at this axis ratio, which shows a mild anisotropy.
inline constexpr double mild_ratio = 0.5;
/// They are probed at this ratio too, since a strong anisotropy can have a peak that the mild probe misses.
inline constexpr double strong_ratio = 0.15;
/// Local searches start from this many directions at each ratio: the best and one rival.
inline constexpr Index direction_starts = 2;
/// Narrow peaks in the range make the probes a less certain guide.
inline constexpr Index direction_starts_many_peaks = 3;
/// A probe estimates nothing, so a direction may look far worse than it turns out to be.
inline constexpr double direction_margin = 10.0 * margin;
/// Narrow peaks move with the axes, so the range is scanned again at these multiples of the best ratio.
inline constexpr std::array<double, 2> rescanned_ratios{0.6, 1.6};

// Sums.

/// The components start evenly between these shares of the way from the spacing to the extent, on a logarithmic scale:
/// far apart, both short, and both long.
inline constexpr std::array<Interval, 3> staggered_shares{{{0.1, 0.7}, {-0.1, 0.35}, {0.4, 0.9}}};
/// Exchanges and new scans are repeated at most this often. A second round is rare, as it needs a gain in the first.
inline constexpr int most_rival_rounds = 4;

// The smallest safe nugget.

/// A factorisation of n rows errs by up to about n roundings of the variance. The floor is this many times that.
inline constexpr double floor_roundings = 32.0;
/// That n is at least enough to clear the least pivot, and at most the rows from which a default kriging is exact.
inline constexpr Interval floor_rows{300.0, 5000.0};
/// A matrix is nearly singular if a nugget of the size of the floor changes the log-likelihood by more than this.
inline constexpr double most_floor_effect = 0.05;
/// At the floor, rounding moves the log-likelihood by up to about this much, so a search can ask for no more.
inline constexpr double floor_tolerance = 1e-2;

// The local search.

/// Coordinates suit the point at which they were made, so they are made anew after this many evaluations.
inline constexpr int evaluations_per_centre = 25;
/// At a kink the range is tested this share to either side, which is close but well above rounding.
inline constexpr double kink_step = 1e-4;
/// The kink is no optimum if such a step gains this many times the tolerance.
inline constexpr double kink_gain = 100.0;

// Coordinates.

/// A length is at most this many extents. Beyond that, 1 - R keeps too few digits.
inline constexpr double longest_length = 1e5;
/// A length is at least this many spacings, at which the field is long since a nugget.
inline constexpr double shortest_length = 1e-4;
/// The stretch -log(axis ratio) is at most this, a ratio of about 1e-4, at which the field is a set of lines.
inline constexpr double most_stretch = 9.0;
/// The stretch is at least this in Cartesian coordinates, because the rotation has no derivative at 0.
inline constexpr double least_stretch = 1e-7;
/// A variance is linear in its coordinate below this share of its size, so that 0 is two steps away at most.
inline constexpr double linear_share = 0.06;
/// A variance grows to at most this many times the largest before new coordinates are made.
inline constexpr double variance_growth = 100.0;
/// A unit of the rotation's own coordinate is this many radians, so that a full step cannot skip a peak.
inline constexpr double radians_per_unit = 0.25;
/// A ridge bends once a variance has sunk this far in its coordinate, towards its linear part.
inline constexpr double sunk_variance = 0.8;
/// It is a ridge, and no mere fall of that variance, if another parameter has meanwhile moved this far.
inline constexpr double ridge_travel = 0.4;
/// A parameter this close to its limit is on it, since a change of coordinates rounds.
inline constexpr double bound_rounding = 1e-12;

}  // namespace spatialfit::detail::search_tuning
