/// Tells of targets that could not be predicted, and of targets that are not where the data are.
#pragma once

#include <spatialfit/geostat/detail/model/fitted_state.hpp>
#include <spatialfit/geostat/prediction.hpp>

namespace spatialfit::detail {

/// Adds the warnings to a prediction, and under Missing::Exclude puts NaN in the places of the rows left out.
void report_targets(const FittedState& state, const Targets& targets, const KrigingOptions& options,
                    Prediction& prediction);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/prediction/target_warnings.ipp>
#endif
