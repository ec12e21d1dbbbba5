/// With this header, neighbours and weights print with <<.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <iosfwd>

#include <spatialfit/report/table_formats.hpp>
#include <spatialfit/weights/summary.hpp>

namespace spatialfit {

std::ostream& operator<<(std::ostream& out, const WeightsSummary& facts);
/// Weights and neighbours print as their summary(), followed by any warnings.
std::ostream& operator<<(std::ostream& out, const Weights& weights);
std::ostream& operator<<(std::ostream& out, const Neighbours& neighbours);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/weights_text.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
