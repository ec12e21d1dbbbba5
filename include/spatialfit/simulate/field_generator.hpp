/// Unconditional draws of a Gaussian field with the covariance of covariance/parameters.hpp.
/// Exact draws take O(n^3) time and O(n^2) memory once, and then O(n^2) each. By Vecchia's approximation with m
/// neighbours that is O(n m^3), O(n m) and O(n m).
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <memory>
#include <string>

#include <spatialfit/core/random.hpp>
#include <spatialfit/geostat/fit.hpp>

namespace spatialfit {
namespace detail {
class FieldRoot;
}

/// Says how a field is drawn.
struct FieldOptions {
  /// It may be Exact or Vecchia. By default, draws are exact up to exact_limit rows.
  Approximation approximation{};
  /// This and the next two mean what they do in GeostatOptions, and name columns of the generator's table. A generator
  /// that is made from a fit takes those of the fit.
  TimeModel time{};
  std::string precision{};
  std::string error_variance{};
};

/// Draws Gaussian fields. It is immutable, cheap to copy and safe to share among threads.
class FieldGenerator {
 public:
  /// Draws a field with mean 0. Repeated sites and a nugget of 0 are allowed. A sum takes parameters.components.
  FieldGenerator(const Sites& sites, const CorrelationFunction& covariance, const CovarianceParameters& parameters,
                 const FieldOptions& options = {});

  /// Draws a field with mean 0 whose times, precisions or error variances are in a table, row for row with the sites.
  FieldGenerator(const Table& data, const Sites& sites, const CorrelationFunction& covariance,
                 const CovarianceParameters& parameters, const FieldOptions& options = {});

  /// Draws new responses on the observed rows of a fit: its trend, plus a fresh field, random effects and nugget.
  explicit FieldGenerator(const GeostatFit& fit, const FieldOptions& options = {});

  /// Returns the number of values in a draw.
  [[nodiscard]] Index size() const { return mean_->size(); }
  /// Returns the mean of the draws.
  [[nodiscard]] const Eigen::VectorXd& mean() const { return *mean_; }
  /// Tells whether the draws are exact, and not by Vecchia's approximation.
  [[nodiscard]] bool exact() const { return exact_; }

  /// Makes one draw, with a RandomStream or any standard engine.
  template <RandomGenerator G>
  [[nodiscard]] Eigen::VectorXd draw(G& generator) const {
    auto&& stream = detail::as_stream(generator);
    return draw_from(stream);
  }

 private:
  [[nodiscard]] Eigen::VectorXd draw_from(RandomStream& stream) const;

  std::shared_ptr<const Eigen::VectorXd> mean_;
  std::shared_ptr<const detail::FieldRoot> root_;
  bool exact_;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/simulate/impl/field_generator.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
