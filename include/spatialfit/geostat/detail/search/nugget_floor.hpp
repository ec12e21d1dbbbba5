/// The smallest safe nugget. A smooth surface without noise, or a copied row, has a likelihood that keeps rising as the
/// nugget falls, until the covariance matrix is singular to working precision and cannot krige. A search therefore
/// watches for that rise. If it meets it, it starts again with the nugget counted from a floor that is a tiny share of
/// the other variances. Any other search has no floor, and may end at a nugget of exactly 0.
#pragma once

#include <spatialfit/geostat/detail/search/local_search.hpp>

namespace spatialfit::detail {

/// FlooredObjective throws this at a point where the likelihood depends on a nugget below the floor.
struct NearlySingular {};

class NuggetFloor {
 public:
  NuggetFloor(const CovarianceModel& model, const DataScales& scales);

  /// The position of the nugget in theta, or `absent` if it is not estimated.
  [[nodiscard]] Index nugget() const { return nugget_; }
  /// The floor is linear in the variances. These are its derivatives in every parameter.
  [[nodiscard]] const Eigen::VectorXd& shares() const { return shares_; }
  [[nodiscard]] double at(const Theta& theta) const { return view(shares_).dot(theta); }
  /// Adds the floor to the nugget.
  [[nodiscard]] Theta raised(Theta theta) const;

 private:
  Index nugget_ = absent;
  Eigen::VectorXd shares_;
};

/// Wraps a Gaussian likelihood, to which it refers. Any other objective passes through unchanged.
class FlooredObjective final : public Objective {
 public:
  /// With `raises`, the nugget counts from the floor. With `watches`, evaluate() may throw NearlySingular.
  FlooredObjective(Objective& inner, const NuggetFloor& floor, bool raises, bool watches)
      : inner_{inner}, floor_{floor}, raises_{raises}, watches_{watches} {}

  [[nodiscard]] bool can_profile() const override { return inner_.can_profile(); }
  [[nodiscard]] bool is_likelihood() const override { return inner_.is_likelihood(); }
  [[nodiscard]] SPATIALFIT_INLINE ObjectiveValue evaluate(const Theta& theta, ParameterList wanted,
                                                          bool profile) override;

 private:
  void watch(const Theta& theta, Index place, const LocalModel& local);

  Objective& inner_;
  const NuggetFloor& floor_;
  bool raises_;
  bool watches_;
  double best_ = infinity;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/search/nugget_floor.ipp>
#endif
