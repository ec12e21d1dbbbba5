/// Several fits stand in one table, as in a paper, with a column for each and a standard error under each estimate.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <string>
#include <utility>
#include <vector>

#include <spatialfit/areal/summary.hpp>
#include <spatialfit/geostat/summary.hpp>
#include <spatialfit/report/table_formats.hpp>

namespace spatialfit {

/// This is one column of side_by_side(). The caller may append figures of its own.
struct NamedFit {
  NamedFit(std::string heading, const FitSummary& summary);

  template <Summarisable Fit>
  NamedFit(std::string heading, const Fit& fit)
      : NamedFit{std::move(heading), summarise(fit, SummaryDepth::Description)} {}

  /// A figure is a number without a test, such as a variance or the AIC.
  struct Figure {
    std::string name{};
    double value = 0.0;
  };

  std::string name;
  CoefficientTable coefficients;
  CoefficientTable dependence;     ///< It holds rho and lambda.
  std::vector<Figure> parameters;  ///< It holds sigma^2, or the covariance parameters.
  std::vector<Figure> statistics;
};

struct SideBySideOptions {
  int digits = 4;     ///< Estimates get so many significant digits.
  bool stars = true;  ///< Stars mark p < 0.05, 0.01 and 0.001 as *, ** and ***.
};

/// Returns a table of text, for to_text(), to_markdown() and the others. Rows are matched by name.
[[nodiscard]] Table side_by_side(const std::vector<NamedFit>& fits, const SideBySideOptions& options = {});

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/side_by_side.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
