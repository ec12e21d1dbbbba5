/// Summaries of studies and bootstraps, with the count of failed replicates.
#pragma once

#include <iosfwd>

#include <spatialfit/simulate/bootstrap.hpp>

namespace spatialfit {

std::ostream& operator<<(std::ostream& out, const StudyResult& result);
std::ostream& operator<<(std::ostream& out, const Bootstrap& bootstrap);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/study_text.ipp>
#endif
