#pragma once

#include <algorithm>
#include <bit>
#include <cmath>

#include <spatialfit/core/error.hpp>
#include <spatialfit/inference/likelihood.hpp>

namespace spatialfit {

SPATIALFIT_INLINE double Likelihood::aic() const { return 2 * static_cast<double>(parameters) - 2 * value; }

SPATIALFIT_INLINE double Likelihood::aicc() const {
  const Index spare = observations - parameters - 1;
  if (spare <= 0) return detail::infinity;
  return 2 * static_cast<double>(observations * parameters) / static_cast<double>(spare) - 2 * value;
}

SPATIALFIT_INLINE double Likelihood::bic() const {
  return static_cast<double>(parameters) * std::log(static_cast<double>(observations)) - 2 * value;
}

SPATIALFIT_INLINE TestResult likelihood_ratio_test(const Likelihood& first, const Likelihood& second) {
  detail::check_comparable("likelihood_ratio_test", first, second);
  if (first.parameters == second.parameters) {
    throw InvalidArgument(detail::message("likelihood_ratio_test: both fits have ", first.parameters,
                                          " parameters, so neither is nested in the other; compare them by AIC"));
  }
  const Likelihood& full = first.parameters > second.parameters ? first : second;
  const Likelihood& reduced = first.parameters > second.parameters ? second : first;
  constexpr double search_error = 1e-3;  // Two converged searches may leave this much between equal maxima.
  if (full.value < reduced.value - search_error) {
    throw InvalidArgument(detail::message(
        "likelihood_ratio_test: the fit with more parameters has the lower log-likelihood (", full.value, " against ",
        reduced.value, "), so the other is not nested in it; compare them by AIC"));
  }
  return detail::chi_squared_test("Likelihood ratio", std::max(0.0, 2 * (full.value - reduced.value)),
                                  full.parameters - reduced.parameters);
}

namespace detail {

/// This is the SplitMix64 finaliser, in which every input bit reaches every output bit.
constexpr std::uint64_t scramble(std::uint64_t bits) {
  bits = (bits ^ bits >> 30U) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ bits >> 27U) * 0x94D049BB133111EB;
  return bits ^ bits >> 31U;
}

SPATIALFIT_INLINE std::uint64_t fingerprint(MatrixRef values) {
  std::uint64_t all = 0;
  for (Index j = 0; j < values.cols(); ++j) {
    std::uint64_t column = 0;
    // Adding 0 turns -0 into 0.
    for (Index i = 0; i < values.rows(); ++i) column += scramble(std::bit_cast<std::uint64_t>(values(i, j) + 0.0));
    all += scramble(column);
  }
  return all;
}

SPATIALFIT_INLINE void check_comparable(std::string_view where, const Likelihood& first, const Likelihood& second) {
  const auto refuse = [&](std::string_view reason) {
    throw InvalidArgument(message(where, ": the likelihoods are not comparable: ", reason));
  };
  if (first.observations != second.observations) {
    refuse(message("the fits use ", first.observations, " and ", second.observations, " rows; fit both to the same"));
  }
  if (first.response != second.response) refuse("the fits have different responses, or use different rows");
  if (first.restricted != second.restricted) refuse("one is by REML and one by ML; fit both by ML");
  if (first.restricted && first.design != second.design) {
    refuse("REML fits must have the same fixed effects; fit both by ML");
  }
  if (first.approximation != second.approximation) refuse("the fits use different approximations");
}

}  // namespace detail
}  // namespace spatialfit
