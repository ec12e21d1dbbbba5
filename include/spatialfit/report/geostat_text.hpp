/// With this header, geostatistical fits and their cross-validation print with <<.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <iosfwd>

#include <spatialfit/geostat/summary.hpp>
#include <spatialfit/report/inference_text.hpp>

namespace spatialfit {

std::ostream& operator<<(std::ostream& out, const CrossValidation& validation);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/geostat_text.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
