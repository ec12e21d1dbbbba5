/// The log-likelihood in one spatial parameter, maximised over the others, and the interval that it gives.
#pragma once

#include <spatialfit/areal/detail/ml/search.hpp>

namespace spatialfit::detail {

/// It refers to its arguments, which must outlive it. `estimate` is the theta of the maximum.
struct ProfileLikelihood {
  const ConcentratedLikelihood& likelihood;
  const SearchOptions& options;
  VectorView estimate;
  Index parameter;

  /// The maximum near the estimate with the parameter held at `value`, or minus infinity if that is not feasible.
  [[nodiscard]] double operator()(double value) const;

  /// The values at which the root of the likelihood ratio stays below z, within the range of the search. The standard
  /// error, if there is one, says where to look first.
  [[nodiscard]] Interval interval(double maximum, double z, std::optional<double> standard_error) const;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/ml/profile_likelihood.ipp>
#endif
