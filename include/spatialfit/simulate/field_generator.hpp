/// Unconditional draws of a Gaussian field with the covariance of covariance/parameters.hpp.
/// Exact draws take O(n^3) time and O(n^2) memory once, and then O(n^2) each. By Vecchia's approximation with m
/// neighbours that is O(n m^3), O(n m) and O(n m).
#pragma once

#include <memory>

#include <spatialfit/core/random.hpp>
#include <spatialfit/geostat/fit.hpp>

namespace spatialfit {
namespace detail {
class FieldRoot;
}

struct FieldOptions {
  /// Exact or Vecchia; by default exact up to exact_limit rows.
  Approximation approximation{};
};

/// An immutable handle: cheap to copy, and safe to share among threads.
class FieldGenerator {
 public:
  /// A field with mean 0. Repeated sites and a nugget of 0 are allowed.
  FieldGenerator(const Sites& sites, const CorrelationFunction& covariance, const CovarianceParameters& parameters,
                 const FieldOptions& options = {});

  /// New responses on the observed rows of a fit: its trend, plus its field, random effects and nugget drawn afresh.
  explicit FieldGenerator(const GeostatFit& fit, const FieldOptions& options = {});

  [[nodiscard]] Index size() const { return mean_->size(); }
  [[nodiscard]] const Eigen::VectorXd& mean() const { return *mean_; }
  [[nodiscard]] bool exact() const { return exact_; }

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
