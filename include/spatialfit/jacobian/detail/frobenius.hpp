/// tr G'G, the squared Frobenius norm of G = W A^-1 with A = I - rho W, by the cheapest route that is accurate enough.
///
/// - Symmetric W: tr G'G = tr GG.
/// - W = D^-1/2 S D^1/2: tr G'G = -d^2/ds dt log|I - S (rho I + s D + t D^-1)| at 0. Central differences take four
///   factorisations on the pattern of A for each order of extrapolation.
/// - Any W: tr G'G = d/dt log|A'A + t W'W| at 0, on the wider pattern of A'A; by a central difference or, for full
///   accuracy, as tr (A'A)^-1 W'W from a selected inverse.
/// - A small or dense W, or a rho too near an end for A'A: the columns of G, a block at a time.
#pragma once

#include <optional>

#include <spatialfit/jacobian/detail/feasible_region.hpp>
#include <spatialfit/jacobian/detail/filter.hpp>
#include <spatialfit/jacobian/detail/jet.hpp>
#include <spatialfit/jacobian/detail/normal_matrix.hpp>

namespace spatialfit::detail {

struct CountedValue {
  double value = 0.0;
  int factorisations = 0;
};

class Frobenius {
 public:
  /// The arguments must outlive this.
  Frobenius(const Filter& filter, const NormalMatrix& normal, const FeasibleRegion& region)
      : filter_{filter}, normal_{normal}, region_{region} {}

  /// To a relative `accuracy`, given log|A| and its derivatives at rho.
  [[nodiscard]] CountedValue operator()(double rho, const Jet& curve, double accuracy) const;
  /// The routes for any W, which need nothing but rho.
  [[nodiscard]] CountedValue general(double rho) const;

 private:
  /// These two give nothing if they cannot reach the accuracy.
  [[nodiscard]] std::optional<CountedValue> by_scaling(double rho, const Jet& curve, double accuracy) const;
  [[nodiscard]] std::optional<CountedValue> by_normal_difference(double rho, const Jet& curve, double accuracy) const;
  [[nodiscard]] double mixed_difference(double rho, double step) const;
  [[nodiscard]] double by_columns(double rho) const;

  const Filter& filter_;
  const NormalMatrix& normal_;
  const FeasibleRegion& region_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/jacobian/detail/frobenius.ipp>
#endif
