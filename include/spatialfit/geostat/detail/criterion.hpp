/// What the search for the covariance parameters minimises: a negative log-likelihood or a semivariogram loss.
#pragma once

#include <functional>

#include <spatialfit/covariance/detail/parameter.hpp>
#include <spatialfit/optimize/detail/descent.hpp>

namespace spatialfit::detail {

/// The search compares values absolutely, so they must be free of the data's units, and scaled like a negative
/// log-likelihood: a difference of 1 is large, and one of 1e-6 is none.
struct CriterionValue {
  LocalModel model{};  ///< With derivatives in the wanted parameters; infinite where the criterion is not defined.
  /// For a profiled criterion, the best common factor of the variances. The model is then that of the minimum over it.
  double scale = 1.0;
  double loss = nan;  ///< The value as users know it, which GeostatFit::loss reports.
};

struct Criterion {
  /// `profile` is set only if the criterion `can_profile`, and any derivatives are then wanted in every variance that
  /// is not 0.
  std::function<CriterionValue(const CovarianceParameters& parameters, ParameterList wanted, bool profile)> evaluate{};
  bool can_profile = false;
};

}  // namespace spatialfit::detail
