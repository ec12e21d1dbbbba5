/// With this header, the tests of spatial dependence print with <<.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <iosfwd>

#include <spatialfit/areal/dependence.hpp>
#include <spatialfit/areal/local_statistics.hpp>
#include <spatialfit/areal/residual_dependence.hpp>
#include <spatialfit/report/inference_text.hpp>

namespace spatialfit {

std::ostream& operator<<(std::ostream& out, const DependenceTest& test);
std::ostream& operator<<(std::ostream& out, const PermutationTest& test);
std::ostream& operator<<(std::ostream& out, const ScoreTests& tests);
/// Prints the number of units in each class: all of them, and those that are significant at 0.05.
std::ostream& operator<<(std::ostream& out, const LocalStatistics& local);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/dependence_text.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
