/// The spatial generalised linear model, for counts, presences, proportions and positive amounts:
///
///     y_i | eta ~ family(eta_i) independently,     eta = o + X beta + u,     u ~ N(0, S).
///
/// S is any covariance of geostat/geostat.hpp on sites, or a CAR or SAR covariance on the units of a weights matrix. It
/// includes the nugget. The field u is integrated out by the Laplace approximation, and REML integrates out beta too.
/// A dense fit takes O(n^3) time and O(n^2) memory. Areal fields, and Vecchia's approximation of a field on many sites,
/// take a sparse factorisation, which costs O(n^1.5) time and O(n log n) memory in a plane.
/// Ver Hoef, Blagg, Dumelle, Dixon, Zimmerman and Conn (2024), Environmetrics.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <memory>

#include <spatialfit/latent/fit.hpp>

namespace spatialfit {

namespace detail {
struct LatentModel;
}

/// A model that is ready to be fitted. It is immutable, cheap to copy and safe to share among threads. Rows without a
/// response are set aside, for predict_missing().
class SpatialGlm {
 public:
  /// The design and the sites go row for row.
  SpatialGlm(const Design& design, const Sites& sites, SpatialGlmOptions options = {});
  /// Takes a CarField or a SarField. Its units are matched to the rows of the design, by id if both have ids.
  SpatialGlm(const Design& design, const ArealField& field, SpatialGlmOptions options = {});

  /// Fits the response of the design. Throws InvalidArgument if the family does not allow one of its values, and
  /// NumericalError if the predictors separate them or no mode is found.
  [[nodiscard]] SpatialGlmFit fit() const;
  /// Fits another response. `y` has a value for each observed row, or one for each row of the design, in which case
  /// those of the rows set aside are ignored. The checks, neighbours and sparse analysis are reused.
  [[nodiscard]] SpatialGlmFit fit(VectorRef y) const;

 private:
  std::shared_ptr<const detail::LatentModel> model_;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/latent/impl/spatial_glm.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
