/// Vecchia's neighbours are chosen before the covariance is known. Once it is estimated, these functions find out
/// whether they suit it: whether they follow its axes, and whether there are enough of them.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include <spatialfit/geostat/detail/model/choose_solver.hpp>

namespace spatialfit::detail {

/// A fit chooses its neighbours again at most this many times: twice for the axes, and twice to double their number.
inline constexpr int most_revisions = 4;

/// Tells whether the fitted covariance measures distance so differently from the `axes` that chose the neighbours that
/// they should be chosen again.
[[nodiscard]] bool outgrows_axes(MatrixView axes, const CovarianceModel& fitted);

/// Returns a method, without pilots, whose neighbours suit the fitted covariance better, or null if those of `used`
/// will do. Only the automatic choice may add neighbours.
[[nodiscard]] std::shared_ptr<const Method> revise_method(const GeostatInputs& inputs, const MethodInfo& used,
                                                          const CovarianceModel& fitted);

/// Appends a warning if more neighbours would change the likelihood much.
void warn_of_neighbours(const MethodInfo& used, const CovarianceModel& fitted, std::vector<std::string>& warnings);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/model/revise_method.ipp>
#endif
