/// Where rho may lie, and how far I - rho W is from singular there.
///
/// Every |rho| below 1 / (a bound on the spectral radius) is feasible. The true ends need an eigenvalue each, which can
/// cost more than a fit, so each is found only when rho comes near that bound on its side. No answer depends on whether
/// an end has been found already.
#pragma once

#include <memory>
#include <string_view>

#include <spatialfit/core/types.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit::detail {

/// An immutable handle, which is cheap to copy and safe to share among threads.
class FeasibleRegion {
 public:
  explicit FeasibleRegion(const Weights& weights);
  /// `interval` holds 0, and no eigenvalue has a modulus above 1 / `radius`.
  FeasibleRegion(Interval interval, double radius);

  /// The region of lambda in I + lambda W.
  [[nodiscard]] FeasibleRegion mirrored() const;

  /// The natural unit of rho, positive and finite. I - rho W is regular for every complex rho of smaller modulus.
  [[nodiscard]] double radius() const { return radius_; }
  /// The end of the interval that has the sign of `side`. It may be infinite.
  [[nodiscard]] double end(double side) const;
  [[nodiscard]] Interval interval() const { return {end(-1.0), end(1.0)}; }

  /// Whether rho is inside the interval by more than rounding.
  [[nodiscard]] bool contains(double rho) const;
  /// Throws InvalidArgument unless contains(rho).
  void require(std::string_view where, double rho) const;

  /// A distance from rho within which no complex number makes I - rho W singular. It is 0 if rho is not feasible.
  [[nodiscard]] double singularity_distance(double rho) const;

 private:
  struct Ends;
  double radius_;
  double sign_ = 1.0;  // It is -1 in a mirrored region.
  std::shared_ptr<const Ends> ends_;
};

/// A number that no eigenvalue of W passes in modulus, found in time linear in the links. It is 1 for the row style.
[[nodiscard]] double spectral_bound(const Weights& weights);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/jacobian/detail/feasible_region.ipp>
#endif
