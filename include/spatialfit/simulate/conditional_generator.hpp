/// Draws at new sites, conditional on the data of a fit. Their mean and variance are those of kriging, the uncertainty
/// of the coefficients included, and unlike kriged values they have the right covariance with one another:
///
///     C_tt - c'S^-1 c + Q V Q',     Q = X_t - c'S^-1 X,     in the notation of geostat/prediction.hpp.
///
/// Exact draws factorise that matrix. At large sizes the field is instead drawn at all rows by Vecchia's approximation,
/// and corrected by kriging its difference from the data. Chiles and Delfiner (2012), Geostatistics, chapter 7.
#pragma once

#include <memory>

#include <spatialfit/core/random.hpp>
#include <spatialfit/geostat/fit.hpp>

namespace spatialfit {

struct ConditionalOptions {
  Predictand predictand = Predictand::Observation;
  /// Exact or Vecchia; by default exact if neither the observed rows nor the targets number more than exact_limit.
  Approximation approximation{};
};

/// An immutable handle: cheap to copy, and safe to share among threads. The targets are given as to
/// GeostatFit::predict.
class ConditionalGenerator {
 public:
  ConditionalGenerator(const GeostatFit& fit, const Table& new_data, const ConditionalOptions& options = {});
  ConditionalGenerator(const GeostatFit& fit, const Table& new_data, const Sites& sites,
                       const ConditionalOptions& options = {});
  ConditionalGenerator(const GeostatFit& fit, MatrixRef x, const Sites& sites, const ConditionalOptions& options = {});

  [[nodiscard]] Index size() const { return mean().size(); }
  /// The kriged values.
  [[nodiscard]] const Eigen::VectorXd& mean() const;
  [[nodiscard]] bool exact() const;

  template <RandomGenerator G>
  [[nodiscard]] Eigen::VectorXd draw(G& generator) const {
    auto&& stream = detail::as_stream(generator);
    return draw_from(stream);
  }

 private:
  class State;
  [[nodiscard]] Eigen::VectorXd draw_from(RandomStream& stream) const;

  std::shared_ptr<const State> state_;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/simulate/impl/conditional_generator.ipp>
#endif
