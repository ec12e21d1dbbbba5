/// Text for neighbours and weights.
#pragma once

#include <iosfwd>
#include <string>

#include <spatialfit/report/table_formats.hpp>
#include <spatialfit/weights/summary.hpp>

namespace spatialfit {

std::ostream& operator<<(std::ostream& out, const WeightsSummary& facts);
/// Their summary(), and any warnings.
std::ostream& operator<<(std::ostream& out, const Weights& weights);
std::ostream& operator<<(std::ostream& out, const Neighbours& neighbours);

namespace detail {
/// Such as "row-standardised (W), 49 units, 230 links".
[[nodiscard]] std::string weights_text(const Weights& weights);
}  // namespace detail

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/weights_text.ipp>
#endif
