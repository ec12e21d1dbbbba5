/// Fits, designs, tests and tables of coefficients print with as many digits as the stream's precision.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <iosfwd>
#include <vector>

#include <spatialfit/data/design.hpp>
#include <spatialfit/inference/coefficient_table.hpp>
#include <spatialfit/inference/fit_summary.hpp>
#include <spatialfit/inference/likelihood.hpp>
#include <spatialfit/inference/test_result.hpp>
#include <spatialfit/optimize/search.hpp>
#include <spatialfit/report/table_formats.hpp>

namespace spatialfit {

std::ostream& operator<<(std::ostream& out, const FitSummary& summary);

/// A fit prints as its summary.
template <Summarisable Fit>
std::ostream& operator<<(std::ostream& out, const Fit& fit) {
  return out << summarise(fit, SummaryDepth::Tests);
}

std::ostream& operator<<(std::ostream& out, const Design& design);
std::ostream& operator<<(std::ostream& out, const CoefficientTable& table);
std::ostream& operator<<(std::ostream& out, const TestResult& test);
std::ostream& operator<<(std::ostream& out, const std::vector<TestResult>& tests);
std::ostream& operator<<(std::ostream& out, const Likelihood& likelihood);
std::ostream& operator<<(std::ostream& out, const SearchSummary& search);
/// An interval prints as "[lower, upper]", with no line end.
std::ostream& operator<<(std::ostream& out, const Interval& interval);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/inference_text.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
