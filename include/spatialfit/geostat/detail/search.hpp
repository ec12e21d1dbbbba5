/// The search for the covariance parameters, for every method of estimation. It goes from the simple model to the full
/// one, so that a model is not worse than one that it contains:
///   1. a scan of the range, isotropic and at the shape of the simpler function (the exponential, for the Matern);
///   2. climbs from the best peaks of the scan, from no spatial variance at all, and from the caller's start;
///   3. climbs with the shape set free, and then from the most promising directions of anisotropy.
/// This runs on the cheapest stand-in for the criterion, and only its best few optima are climbed on the dearer ones.
#pragma once

#include <span>

#include <spatialfit/geostat/detail/climber.hpp>

namespace spatialfit::detail {

struct CovarianceSearch {
  Candidate best{};  ///< If no point was feasible its value is infinite, and its parameters are the first tried.
  int evaluations = 0;
  int final_evaluations = 0;  ///< Those of the criterion itself.
};

/// `criteria` begins with the one to minimise, which is followed by ever cheaper stand-ins.
[[nodiscard]] CovarianceSearch search_covariance(const GeostatProblem& problem, const DataScales& scales,
                                                 std::span<const Criterion> criteria);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/search.ipp>
#endif
