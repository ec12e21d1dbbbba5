#pragma once

#include <algorithm>
#include <cmath>
#include <ostream>

#include <spatialfit/report/detail/summary_blocks.hpp>
#include <spatialfit/report/detail/text_layout.hpp>
#include <spatialfit/report/geostat_text.hpp>

namespace spatialfit {
namespace detail {

/// The parameters have different units, so each is formatted by itself.
inline std::string parameter_block(const std::vector<ParameterEstimate>& parameters, int digits) {
  std::vector<TextColumn> columns{{{""}, false}, {{"Estimate"}, true}, {{"Std. Error"}, true}, {{""}, false}};
  for (const ParameterEstimate& parameter : parameters) {
    columns[0].cells.push_back(printable(parameter.name));
    columns[1].cells.push_back(format_number(parameter.value, digits));
    columns[2].cells.push_back(std::isnan(parameter.standard_error) ? ""
                                                                    : format_number(parameter.standard_error, digits));
    columns[3].cells.emplace_back(parameter.known ? "known" : parameter.on_bound ? "on a bound" : "");
  }
  return lay_out_text(columns);
}

inline std::string geostat_heading(const GeostatFit& fit) {
  const GeostatOptions& options = fit.options();
  const Index set_aside = std::ssize(fit.missing_rows());
  return message(
      "Spatial linear model, by ", to_string(options.method), "\n\n", fact_line("Formula", fit.design().formula()),
      fact_line("Random effects", options.random), fact_line("Partition", options.partition),
      fact_line("Observations",
                message(fit.observations(),
                        set_aside > 0 ? message(" (and ", counted(set_aside, "row"), " without a response)") : "")),
      fact_line("Covariance",
                message(options.covariance.name(), fit.sites().sphere() ? ", of chords on a sphere" : "")),
      fact_line("Computation", fit.approximation_text()), fact_line("Search", search_text(fit.search())));
}

}  // namespace detail

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const GeostatFit& fit) {
  using detail::fact_line, detail::format_number;
  const int digits = detail::stream_digits(out);
  out << detail::geostat_heading(fit) << "\nResiduals:\n"
      << detail::quartile_block(fit.residuals(), digits) << "\nCoefficients:\n"
      << fit.coefficient_table() << detail::stars_legend << "\nCovariance parameters:\n"
      << detail::parameter_block(fit.parameter_estimates(), digits) << '\n';
  if (has_likelihood(fit.options().method)) {
    out << fit.likelihood();
  } else {
    out << fact_line("Loss", format_number(fit.loss(), digits));
  }
  return out << fact_line("Pseudo R^2", format_number(fit.pseudo_r_squared(), std::min(digits, 4)))
             << detail::warning_block(fit.warnings());
}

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
