/// With this header, Monte Carlo studies and bootstraps print with <<, their failures and warnings included.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <iosfwd>

#include <spatialfit/report/table_formats.hpp>
#include <spatialfit/simulate/bootstrap.hpp>
#include <spatialfit/simulate/study_result.hpp>

namespace spatialfit {

std::ostream& operator<<(std::ostream& out, const StudyResult& study);
std::ostream& operator<<(std::ostream& out, const Bootstrap& resampled);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/study_text.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
