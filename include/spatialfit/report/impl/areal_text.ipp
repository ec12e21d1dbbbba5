#pragma once

#include <functional>
#include <ostream>

#include <spatialfit/report/areal_text.hpp>
#include <spatialfit/report/detail/summary_blocks.hpp>
#include <spatialfit/report/detail/text_layout.hpp>
#include <spatialfit/report/weights_text.hpp>

namespace spatialfit {
namespace detail {
namespace areal_text {

inline SummaryTests with_test(SummaryTests tests, const std::function<TestResult()>& make) {
  try {
    tests.results.push_back(make());
  } catch (const Error& error) {
    tests.omissions.emplace_back(error.what());
  }
  return tests;
}

inline std::string information_text(const ArealFit& fit) {
  if (!fit.has_covariance()) return "not computed";
  if (fit.spatial_names().empty()) return {};
  if (fit.options().information == Information::Expected) return "from the expected information";
  return message("from the observed information",
                 fit.options().information == Information::ObservedFixedVariance ? ", with sigma^2 fixed" : "");
}

inline std::string heading(const ArealFit& fit) {
  const bool spatial = !fit.spatial_names().empty();
  const Index dropped = std::ssize(fit.omitted_rows());
  const bool weighted = fit.options().precision_weights.size() + fit.options().variance_weights.size() > 0;
  std::string text = message(fit.title(), spatial ? ", by maximum likelihood\n\n" : "\n\n",
                             fact_line("Formula", fit.design().formula()));
  text += fact_line("Observations",
                    message(fit.observations(), weighted ? ", with case weights" : "",
                            dropped > 0 ? message(" (", counted(dropped, "incomplete row"), " dropped)") : ""));
  for (const Weights& weights : fit.weights()) text += fact_line("Weights", weights_text(weights));
  return message(text, fact_line("Jacobian", fit.jacobian_name()),
                 fact_line("Search", spatial ? search_text(fit.search()) : ""),
                 fact_line("Std. errors", information_text(fit)));
}

inline std::string estimate_block(const ArealFit& fit, int digits) {
  if (fit.has_covariance()) {
    std::string text = "\nCoefficients:\n" + coefficient_block(fit.coefficient_table(), digits);
    if (!fit.spatial_names().empty())
      text += "\nSpatial dependence:\n" + coefficient_block(fit.spatial_table(), digits);
    return message(text, stars_legend);
  }
  const CoefficientTable all = all_estimates(fit);
  return '\n' + lay_out_text({text_column("", all.names, false),
                              text_column("Estimate", format_numbers(all.estimates, digits), true)});
}

inline std::ostream& print(std::ostream& out, const ArealFit& fit, const SummaryTests& tests) {
  const int digits = stream_digits(out);
  out << heading(fit) << "\nResiduals:\n"
      << quartile_block(fit.residuals(), digits) << estimate_block(fit, digits) << '\n'
      << fact_line("sigma^2", format_number(fit.sigma2(), digits)) << fit.likelihood();
  if (!tests.results.empty()) out << "\nTests:\n" << tests.results;
  for (const std::string& reason : tests.omissions) out << message("Not tested: ", printable(reason), '\n');
  return out << warning_block(fit.warnings());
}

}  // namespace areal_text

SPATIALFIT_INLINE SummaryTests summary_tests(const ArealFit& fit) {
  if (fit.spatial_names().empty()) return {};
  SummaryTests tests = areal_text::with_test({}, [&] { return fit.likelihood_ratio_test(); });
  return fit.has_covariance() ? areal_text::with_test(tests, [&] { return fit.wald_test(); }) : tests;
}

SPATIALFIT_INLINE SummaryTests summary_tests(const SarLagFit& fit) {
  SummaryTests tests = summary_tests(static_cast<const ArealFit&>(fit));
  return fit.has_covariance() ? areal_text::with_test(tests, [&] { return fit.residual_autocorrelation_test(); })
                              : tests;
}

SPATIALFIT_INLINE SummaryTests summary_tests(const SarErrorFit& fit) {
  SummaryTests tests = summary_tests(static_cast<const ArealFit&>(fit));
  return fit.has_covariance() ? areal_text::with_test(tests, [&] { return fit.hausman_test(); }) : tests;
}

SPATIALFIT_INLINE CoefficientTable all_estimates(const ArealFit& fit) {
  CoefficientTable table{fit.coefficient_names()};
  table.names.insert(table.names.end(), fit.spatial_names().begin(), fit.spatial_names().end());
  table.estimates.resize(std::ssize(table.names));
  table.estimates.head(fit.coefficients().size()) = fit.coefficients();
  table.estimates.tail(fit.spatial_parameters().size()) = fit.spatial_parameters();
  table.standard_errors.setConstant(table.estimates.size(), nan);
  if (fit.has_covariance()) {
    table.standard_errors = fit.full_covariance().diagonal().cwiseSqrt();
    table.df = fit.coefficient_table().df;
  }
  return table;
}

}  // namespace detail

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const ArealFit& fit) {
  return detail::areal_text::print(out, fit, detail::summary_tests(fit));
}

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const SarLagFit& fit) {
  return detail::areal_text::print(out, fit, detail::summary_tests(fit));
}

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const SarErrorFit& fit) {
  return detail::areal_text::print(out, fit, detail::summary_tests(fit));
}

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const Impacts& impacts) {
  return out << "\nDirect impacts:\n"
             << impacts.direct << "\nIndirect impacts:\n"
             << impacts.indirect << "\nTotal impacts:\n"
             << impacts.total;
}

}  // namespace spatialfit
