/// Rows that repeat another's site, predictors and response differ by exactly 0, whose density grows without bound as
/// the nugget falls. Repeated visits whose responses differ rule that out, so among those a tie is no cause for alarm.
#pragma once

#include <string>
#include <vector>

#include <spatialfit/geostat/detail/model/inputs.hpp>
#include <spatialfit/geostat/detail/search/scales.hpp>

namespace spatialfit::detail {

/// Puts a warning before all others if copies make the likelihood unbounded, and names them. If the fit ended
/// `at_floor` with no copies, it appends one that says why. `y` is the response less the offset.
void warn_of_unbounded_likelihood(const GeostatInputs& inputs, const DataScales& scales, VectorView y, bool at_floor,
                                  std::vector<std::string>& warnings);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/model/copied_rows.ipp>
#endif
