/// The spatial linear model for point data,
///
///     y = o + X beta + tau + sum_k Z_k u_k + e,
///
/// where tau is a stationary Gaussian field, the u_k are random effects and e is independent error, the nugget: see
/// covariance/parameters.hpp. The coefficients and, where no known variance prevents it, the overall variance are
/// profiled out; the other parameters are found by scoring steps from starts that are scaled to the data.
/// An exact fit takes O(n^3) time and O(n^2) memory; for large n see approximation.hpp.
/// Gilmour, Thompson and Cullis (1995), Biometrics 51, 1440-1450.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <memory>
#include <string>
#include <vector>

#include <spatialfit/geostat/fit.hpp>

namespace spatialfit {

namespace detail {
struct PreparedModel;
}

/// A geostatistical model that is ready to be fitted. It is immutable, cheap to copy and safe to share among threads.
class Geostat {
 public:
  /// The design and the sites go row for row. Rows without a response are set aside, for predict_missing().
  Geostat(const Design& design, const Sites& sites, GeostatOptions options = {});

  /// Fits the response of the design.
  [[nodiscard]] GeostatFit fit() const;
  /// Fits another response. `y` has a value for each observed row, or one for each row of the design, in which case
  /// those of the rows set aside are ignored. The checks, the QR of X, and any ordering, neighbours or blocks are
  /// reused, and so is the factorisation if every covariance parameter is known.
  [[nodiscard]] GeostatFit fit(VectorRef y) const;

 private:
  std::shared_ptr<const detail::PreparedModel> model_;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/impl/geostat.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
