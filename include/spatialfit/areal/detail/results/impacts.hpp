/// The impacts of an estimated model, with standard errors by the delta method. areal/impacts.hpp has the definitions.
#pragma once

#include <spatialfit/areal/detail/model/estimates.hpp>
#include <spatialfit/areal/impacts.hpp>

namespace spatialfit::detail {

/// The estimates must have a covariance. `lag_traces` are those of G at rho, and are read only if y is lagged.
[[nodiscard]] Impacts areal_impacts(const EstimatedModel& model, const Traces& lag_traces);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/results/impacts.ipp>
#endif
