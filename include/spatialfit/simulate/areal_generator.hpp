/// Draws from an areal model with given parameters. With z standard normal, P = diag(p) and e = sigma P^-1/2 z,
///
///     y = (I - rho W)^-1 (trend + u),     SAR  u = (I - lambda N)^-1 e
///                                         SMA  u = (I + lambda N) e
///                                         CAR  u has the precision P (I - lambda N) / sigma^2.
///
/// So rho alone gives the lag model, lambda alone the error, SMA or CAR model, and both the SAC model. Durbin terms
/// belong in the trend. Each matrix is factorised once.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <memory>
#include <optional>

#include <spatialfit/core/random.hpp>
#include <spatialfit/core/types.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit {

/// The process of the errors u.
enum class ErrorProcess { Sar, Car, Sma };

struct ArealParameters {
  double rho = 0.0;
  double lambda = 0.0;
  double sigma2 = 1.0;
  ErrorProcess errors = ErrorProcess::Sar;
  std::optional<Weights> error_weights{};  ///< N is W unless it is given here. Ids, if any, match it to W.
  Eigen::VectorXd precision_weights{};     ///< The weights p are as in ArealOptions, with the same default.
};

/// A generator is immutable, cheap to copy and safe to share among threads.
class ArealGenerator {
 public:
  /// Throws unless rho and lambda are feasible and, for CAR errors, N or P N is symmetric.
  ArealGenerator(const Weights& weights, const ArealParameters& parameters);

  [[nodiscard]] Index size() const { return size_; }

  /// Returns y for the standard normal `noise` z, or for any other noise of unit variance.
  [[nodiscard]] Eigen::VectorXd apply(VectorRef trend, VectorRef noise) const;

  /// Draws y with standard normal noise from the generator.
  template <RandomGenerator G>
  [[nodiscard]] Eigen::VectorXd draw(VectorRef trend, G& generator) const {
    return apply(trend, detail::as_stream(generator).normal_vector(size()));
  }

 private:
  struct State;
  Index size_;
  std::shared_ptr<const State> state_;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/simulate/impl/areal_generator.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
