/// Summaries of geostatistical fits and of their cross-validation.
#pragma once

#include <iosfwd>

#include <spatialfit/geostat/fit.hpp>
#include <spatialfit/report/inference_text.hpp>

namespace spatialfit {

/// It shows what the fit already holds, and factorises nothing.
std::ostream& operator<<(std::ostream& out, const GeostatFit& fit);
std::ostream& operator<<(std::ostream& out, const CrossValidation& validation);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/geostat_text.ipp>
#endif
