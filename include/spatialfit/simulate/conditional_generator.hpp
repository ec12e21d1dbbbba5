/// Draws at new sites, conditional on the data of a fit. Their mean and variance are those of kriging, the uncertainty
/// of the coefficients included, and unlike kriged values they have the right covariance with one another:
///
///     C_tt - c'S^-1 c + Q V Q',     Q = X_t - c'S^-1 X,     in the notation of geostat/prediction.hpp.
///
/// Exact draws factorise that matrix. At large sizes the field is instead drawn at all rows by Vecchia's approximation,
/// and corrected by kriging its difference from the data. Chiles and Delfiner (2012), Geostatistics, chapter 7.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <memory>

#include <spatialfit/core/random.hpp>
#include <spatialfit/geostat/fit.hpp>

namespace spatialfit {

/// Says what is drawn, and how.
struct ConditionalOptions {
  Predictand predictand = Predictand::Observation;  ///< The quantity to draw.
  /// It may be Exact or Vecchia. By default, draws are exact unless the rows or the targets exceed exact_limit.
  Approximation approximation{};
};

/// Draws fields that agree with the data of a fit. It is immutable, cheap to copy and safe to share among threads.
class ConditionalGenerator {
 public:
  /// Draws at the rows of a table that has the predictors, the coordinates and any grouping columns.
  ConditionalGenerator(const GeostatFit& fit, const Table& new_data, const ConditionalOptions& options = {});
  /// Draws at the rows of a table whose sites are given apart.
  ConditionalGenerator(const GeostatFit& fit, const Table& new_data, const Sites& sites,
                       const ConditionalOptions& options = {});
  /// Draws at rows of the model matrix. The model must have no offset, random effects, partition or times.
  ConditionalGenerator(const GeostatFit& fit, MatrixRef x, const Sites& sites, const ConditionalOptions& options = {});

  /// Returns the number of targets.
  [[nodiscard]] Index size() const { return mean().size(); }
  /// Returns the mean of the draws, which is the kriged value at each target.
  [[nodiscard]] const Eigen::VectorXd& mean() const;
  /// Tells whether the draws are exact, and not by Vecchia's approximation.
  [[nodiscard]] bool exact() const;

  /// Makes one draw, with a RandomStream or any standard engine.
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

#include <spatialfit/core/detail/epilogue.hpp>
