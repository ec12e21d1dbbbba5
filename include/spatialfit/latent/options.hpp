/// What a spatial generalised linear model is, and how it is estimated.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <string>
#include <utility>

#include <spatialfit/geostat/options.hpp>
#include <spatialfit/latent/families.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit {

/// An autoregressive field on the units of a weights matrix W. With F = I - rho W, its covariance is F^-1 T or
/// F^-1 T F'^-1. The diagonal matrix T holds the partial sill for a unit that has neighbours, and the parameter
/// `island` for one that has none. The graph includes the units without a response.
class ArealField {
 public:
  [[nodiscard]] const Weights& weights() const { return weights_; }
  /// Tells whether it is a CarField, and not a SarField.
  [[nodiscard]] bool conditional() const { return conditional_; }

 protected:
  ArealField(Weights weights, bool conditional) : weights_{std::move(weights)}, conditional_{conditional} {}

 private:
  Weights weights_;
  bool conditional_;
};

/// The conditional autoregression, F^-1 T. The links must be symmetric. Where the style divides each row by a number of
/// its own, as Style::Row does, the unit's entry of T is divided by that number too.
struct CarField : ArealField {
  explicit CarField(Weights w) : ArealField{std::move(w), true} {}
};

/// The simultaneous autoregression, F^-1 T F'^-1. The links may be directed.
struct SarField : ArealField {
  explicit SarField(Weights w) : ArealField{std::move(w), false} {}
};

/// Defines a spatial generalised linear model and the method by which it is fitted. The members that GeostatOptions has
/// too mean what they do there. An areal field refuses those that need sites.
struct SpatialGlmOptions {
  ResponseFamily family{};  ///< A supplied family or the caller's own. The default is Gaussian.
  std::string trials{};  ///< The column of the design's table that holds the numbers of trials of a binomial response.
  CorrelationFunction covariance = Covariance::Exponential;  ///< The correlation function of a field on sites.
  Estimation method = Estimation::Reml;                      ///< It is REML or ML.
  CovarianceValues known{};          ///< These values are held fixed. They may include the dispersion, rho and island.
  CovarianceValues start{};          ///< This start is tried beside those that the data suggest.
  bool anisotropy = false;           ///< Whether to estimate the rotation and the axis ratio.
  std::string random{};              ///< Random effects, such as "~ farm/plot + (depth | crew)".
  std::string partition{};           ///< A column of the design's table. Rows with different labels are independent.
  Approximation approximation{};     ///< It is Automatic, Exact or Vecchia, which approximates the latent field.
  CovarianceSearchOptions search{};  ///< When the search ends, and how widely it looks.
  ProgressCallback progress{};       ///< It hears of each evaluation of the search, and can cancel it.
  TimeModel time{};                  ///< Separable or MetricTime makes the covariance one of space and time.
  bool horizontal_anisotropy =
      false;                       ///< Whether to estimate the axes in the plane of the first two of three coordinates.
  Eigen::VectorXd trial_counts{};  ///< The number of trials in each row of the design, in place of `trials`.
  /// Unless it is Fail, a row that lacks a predictor or any other value is set aside as if it had no response.
  Missing missing = Missing::Fail;
};

}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
