/// The global search for the covariance parameters, for every method of estimation. One field is explored as
/// field_search.hpp says, and several as sum_search.hpp does. Further local searches start from no spatial variance
/// and from the caller's start. All this runs on the cheapest pilot, and only its best few optima are followed up on
/// the dearer objectives.
#pragma once

#include <spatialfit/geostat/detail/search/local_search.hpp>
#include <spatialfit/geostat/options.hpp>

namespace spatialfit::detail {

struct CovarianceSearch {
  Candidate best{};  ///< If no point was feasible, its value is infinite and its parameters are the first start.
  int evaluations = 0;
  int final_evaluations = 0;  ///< This many of the evaluations were of the objective itself, and not of a pilot.
  bool at_floor = false;      ///< The likelihood would rise further at a nugget below the smallest safe one.
};

/// Minimises the first of the objectives over the free parameters of the model. An approximate likelihood cannot tell
/// whether a nugget of 0 leaves the exact matrix fit for kriging. For a smooth field, `approximate` therefore keeps the
/// nugget above the floor of nugget_floor.hpp from the start.
[[nodiscard]] CovarianceSearch search_covariance(const CovarianceModel& model, const DataScales& scales,
                                                 const Objectives& objectives, const CovarianceSearchOptions& options,
                                                 const ProgressCallback& progress, bool approximate = false);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/search/multistart.ipp>
#endif
