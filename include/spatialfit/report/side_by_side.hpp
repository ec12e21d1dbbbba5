/// Several fits in one table, as in a paper: a column for each, and under each estimate its standard error.
#pragma once

#include <string>
#include <vector>

#include <spatialfit/areal/fit.hpp>
#include <spatialfit/geostat/fit.hpp>
#include <spatialfit/report/table_formats.hpp>

namespace spatialfit {

/// One column of side_by_side(): a heading, and what is shown of a fit. Figures of the caller's own may be appended.
struct NamedFit {
  NamedFit(std::string heading, const ArealFit& fit);
  NamedFit(std::string heading, const GeostatFit& fit);

  /// A number without a test, such as a variance or the AIC.
  struct Figure {
    std::string name{};
    double value = 0.0;
  };

  std::string name;
  CoefficientTable coefficients;
  CoefficientTable dependence;     ///< rho and lambda.
  std::vector<Figure> parameters;  ///< sigma^2, or the covariance parameters.
  std::vector<Figure> statistics;
};

struct SideBySideOptions {
  int digits = 4;     ///< Significant digits.
  bool stars = true;  ///< Mark p < 0.05, 0.01 and 0.001 with *, ** and ***.
};

/// A table of text, for to_text(), to_markdown() and the others. Rows are matched by name.
[[nodiscard]] Table side_by_side(const std::vector<NamedFit>& fits, const SideBySideOptions& options = {});

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/side_by_side.ipp>
#endif
