/// With this header, areal fits and their impacts print with <<.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <concepts>
#include <ostream>

#include <spatialfit/areal/model_fits.hpp>
#include <spatialfit/areal/summary.hpp>
#include <spatialfit/report/detail/summary_blocks.hpp>
#include <spatialfit/report/inference_text.hpp>

namespace spatialfit {

inline std::ostream& operator<<(std::ostream& out, const Impacts& impacts) {
  return out << "\nDirect impacts:\n"
             << impacts.direct << "\nIndirect impacts:\n"
             << impacts.indirect << "\nTotal impacts:\n"
             << impacts.total << detail::warning_block(impacts.warnings);
}

/// A spatial fit prints without its pseudo R^2, which its summary has: programs rely on the lines that a fit prints.
template <Summarisable Fit>
requires std::derived_from<Fit, ArealFit> std::ostream& operator<<(std::ostream& out, const Fit& fit) {
  FitSummary summary = summarise(fit, SummaryDepth::Tests);
  if (!fit.spatial_names().empty()) summary.measures.clear();
  return out << summary;
}

}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
