/// What the search for the covariance parameters minimises: a negative log-likelihood or a semivariogram loss.
#pragma once

#include <memory>
#include <vector>

#include <spatialfit/covariance/detail/parameter.hpp>
#include <spatialfit/optimize/detail/descent.hpp>

namespace spatialfit::detail {

/// The search compares values absolutely, so they must be free of the data's units and scaled like a negative
/// log-likelihood: a difference of 1 is large, and one of 1e-6 is none.
struct ObjectiveValue {
  /// The value with its derivatives in the wanted parameters. It is infinite where the objective is not defined.
  LocalModel local{};
  /// The best common factor of the variances, if that was profiled out. `local` then describes the minimum over it.
  double scale = 1.0;
  double loss = nan;  ///< The value as users know it, which GeostatFit::loss reports.
};

/// An objective serves one search, and may remember what it has evaluated.
class Objective {
 public:
  virtual ~Objective() = default;

  /// Whether the common factor of the variances has a closed form, as it has in a Gaussian likelihood.
  [[nodiscard]] virtual bool can_profile() const { return false; }
  /// Whether it is a likelihood, whose variances a few steps bring close enough for a scan.
  [[nodiscard]] virtual bool is_likelihood() const { return can_profile(); }

  /// A search says that it ends once a step promises less than this, so that derivatives need be no more accurate.
  virtual void set_tolerance(double /*tolerance*/) {}

  /// `profile` is set only if the objective can_profile(). If any derivative is then wanted, so is that in every
  /// variance that is not 0.
  [[nodiscard]] virtual ObjectiveValue evaluate(const Theta& theta, ParameterList wanted, bool profile) = 0;
};

/// The objective to minimise, followed by its pilots: ever cheaper objectives that have nearly the same optimum.
using Objectives = std::vector<std::shared_ptr<Objective>>;

}  // namespace spatialfit::detail
