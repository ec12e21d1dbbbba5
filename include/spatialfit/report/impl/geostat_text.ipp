#pragma once

#include <algorithm>
#include <ostream>

#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/report/detail/summary_blocks.hpp>
#include <spatialfit/report/detail/text_layout.hpp>
#include <spatialfit/report/geostat_text.hpp>

namespace spatialfit {

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const CrossValidation& validation) {
  using detail::fact_line, detail::message;
  const auto number = [digits = detail::stream_digits(out)](double value) {
    return detail::format_number(value, digits);
  };
  const Index rows = validation.response.size();
  const Index folds =
      validation.fold.empty() ? 0 : *std::max_element(validation.fold.begin(), validation.fold.end()) + 1;
  return out << message("Cross-validation of ", detail::counted(rows, "row"), ", ",
                        folds == rows ? "leaving one out at a time" : message("in ", folds, " folds"), "\n\n")
             << fact_line("Bias", number(validation.bias()))
             << fact_line("MSPE", number(validation.mean_squared_error()))
             << fact_line("RMSPE", number(validation.root_mean_squared_error()))
             << fact_line("Correlation^2", number(validation.squared_correlation()))
             << fact_line("95% coverage", number(validation.coverage()));
}

}  // namespace spatialfit
