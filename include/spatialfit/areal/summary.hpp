/// An areal fit supplies the summary from which its reports are made.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <spatialfit/areal/fit.hpp>
#include <spatialfit/inference/fit_summary.hpp>

namespace spatialfit {

/// Its tests are the likelihood-ratio and Wald tests that every spatial parameter is 0, and any specification_test().
[[nodiscard]] FitSummary summarise(const ArealFit& fit, SummaryDepth depth = SummaryDepth::Tests);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/impl/summary.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
