/// A geostatistical fit supplies the summary from which its reports are made.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <spatialfit/geostat/fit.hpp>
#include <spatialfit/inference/fit_summary.hpp>

namespace spatialfit {

/// It takes what the fit already holds, and factorises nothing. It has no tests.
[[nodiscard]] FitSummary summarise(const GeostatFit& fit, SummaryDepth depth = SummaryDepth::Tests);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/impl/summary.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
