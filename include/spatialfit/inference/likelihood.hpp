/// A maximised log-likelihood l with k parameters and n rows is compared with another by a test, or by
///     AIC = 2k - 2l,   AICc = 2nk/(n - k - 1) - 2l,   BIC = k log n - 2l.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <concepts>
#include <cstdint>

#include <spatialfit/inference/test_result.hpp>

namespace spatialfit {

struct Likelihood {
  double value = 0.0;
  Index parameters = 0;
  Index observations = 0;
  bool restricted = false;          ///< It is true for REML.
  std::uint64_t response = 0;       ///< This is a fingerprint of y on the rows used.
  std::uint64_t design = 0;         ///< For REML, this is a fingerprint of X.
  std::uint64_t approximation = 0;  ///< It is 0 if exact, and equal for fits that are approximated alike.

  [[nodiscard]] double aic() const;
  /// AICc is infinite unless n > k + 1.
  [[nodiscard]] double aicc() const;
  [[nodiscard]] double bic() const;
};

template <class Fit>
concept HasLikelihood = requires(const Fit& fit) {
  { fit.likelihood() } -> std::convertible_to<Likelihood>;
};

/// Tests twice the gain of the fit with more parameters against chi-squared, with no correction for a null on a bound.
/// The caller vouches that one model contains the other. Throws if the two are not comparable, if they have equally
/// many parameters, or if the larger is clearly the worse.
[[nodiscard]] TestResult likelihood_ratio_test(const Likelihood& first, const Likelihood& second);

template <HasLikelihood First, HasLikelihood Second>
[[nodiscard]] TestResult likelihood_ratio_test(const First& first, const Second& second) {
  return likelihood_ratio_test(first.likelihood(), second.likelihood());
}

namespace detail {

/// Returns a hash of the values that ignores the order of the rows and of the columns.
[[nodiscard]] std::uint64_t fingerprint(MatrixRef values);

/// Throws InvalidArgument for different responses or rows, ML against REML, REML with different X, or different
/// approximations.
void check_comparable(std::string_view where, const Likelihood& first, const Likelihood& second);

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/inference/impl/likelihood.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
