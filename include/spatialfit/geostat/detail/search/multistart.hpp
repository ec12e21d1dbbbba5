/// The global search for the covariance parameters, for every method of estimation. It goes from the simple model to
/// the full one, so that a model is not worse than one that it contains:
///   1. The range is scanned, isotropically and at the shape of the simpler function (the exponential, for the Matern).
///   2. Local searches start from the best peaks of the scan, from no spatial variance, and from the caller's start.
///   3. The shape is set free, and then the anisotropy, from its most promising directions.
/// All this runs on the cheapest pilot, and only its best few optima are followed up on the dearer objectives.
/// The stages explore the leading field. The parameters of any other field move in the local searches.
#pragma once

#include <spatialfit/geostat/detail/search/local_search.hpp>
#include <spatialfit/geostat/options.hpp>

namespace spatialfit::detail {

struct CovarianceSearch {
  Candidate best{};  ///< If no point was feasible, its value is infinite and its parameters are the first start.
  int evaluations = 0;
  int final_evaluations = 0;  ///< This many of the evaluations were of the objective itself, and not of a pilot.
};

/// Minimises the first of the objectives over the free parameters of the model.
[[nodiscard]] CovarianceSearch search_covariance(const CovarianceModel& model, const DataScales& scales,
                                                 const Objectives& objectives, const CovarianceSearchOptions& options,
                                                 const ProgressCallback& progress);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/search/multistart.ipp>
#endif
