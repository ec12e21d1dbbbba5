/// Predictions of a logarithm, on the scale of the data. If log z is normal with the mean m and the standard deviation
/// s, then z has the median exp(m), the mean exp(m + s^2 / 2) and the standard deviation mean * sqrt(exp(s^2) - 1). The
/// ends of an interval are the exponentials of its ends.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <spatialfit/data/design.hpp>
#include <spatialfit/geostat/prediction.hpp>

namespace spatialfit {

/// Returns the columns median, mean, standard_error, lower and upper, or only the median if the prediction has no
/// standard errors. The response of the design must be log(z), log(z, base), log2(z), log10(z) or log1p(z), and z may
/// have a number added, as in log(z + 1). The prediction of a block becomes that of its geometric mean.
[[nodiscard]] Table on_data_scale(const Design& design, const Prediction& prediction, double level = 0.95);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/impl/data_scale.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
