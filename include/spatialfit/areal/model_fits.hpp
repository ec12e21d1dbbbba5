/// What the fit of each areal model adds to ArealFit.
#pragma once

#include <concepts>
#include <utility>

#include <spatialfit/areal/fit.hpp>

namespace spatialfit {

/// The fit of a model whose errors alone are autocorrelated: y has covariance sigma^2 (L'L)^-1.
class ErrorFit : public ArealFit {
 public:
  /// `matrix` counts the neighbour matrices from 0.
  [[nodiscard]] double lambda(Index matrix = 0) const { return spatial_parameter(matrix); }
  [[nodiscard]] double lambda_standard_error(Index matrix = 0) const { return spatial_standard_error(matrix); }

  /// The log-determinant of the covariance of y.
  [[nodiscard]] double covariance_log_det() const;
  /// The inverse of that covariance times `vector`, which has a value for each row used.
  [[nodiscard]] Eigen::VectorXd precision_product(VectorRef vector) const;

 protected:
  explicit ErrorFit(ArealFit fit) : ArealFit{std::move(fit)} {}
};

namespace detail {

/// Makes a refit keep its type.
template <class Fit, std::derived_from<ArealFit> Base = ArealFit>
class TypedFit : public Base {
 public:
  /// For the library's own use: `fit` must be of this model.
  explicit TypedFit(ArealFit fit) : Base{std::move(fit)} {}

  /// As the model's fit(y).
  [[nodiscard]] Fit with_response(VectorRef y) const { return Fit{ArealFit::with_response(y)}; }
};

}  // namespace detail

/// Of Ols and Slx. Its tables use Student's t.
class LinearFit : public detail::TypedFit<LinearFit> {
 public:
  using TypedFit::TypedFit;
};

class SarLagFit : public detail::TypedFit<SarLagFit> {
 public:
  using TypedFit::TypedFit;

  [[nodiscard]] double rho() const { return spatial_parameter(0); }
  [[nodiscard]] double rho_standard_error() const { return spatial_standard_error(0); }
  /// The score (LM) test for autocorrelation that is left in the residuals. Anselin (1988), section 8.1.
  [[nodiscard]] TestResult residual_autocorrelation_test() const;
};

class SarErrorFit : public detail::TypedFit<SarErrorFit, ErrorFit> {
 public:
  using TypedFit::TypedFit;

  /// That least squares and this model estimate the same coefficients, as they do if it is right. It loses a degree of
  /// freedom for each direction in which they agree by construction. Pace and LeSage (2008), Economics Letters 101.
  [[nodiscard]] TestResult hausman_test() const;
};

class CarFit : public detail::TypedFit<CarFit, ErrorFit> {
 public:
  using TypedFit::TypedFit;
};

class SmaFit : public detail::TypedFit<SmaFit, ErrorFit> {
 public:
  using TypedFit::TypedFit;
};

class SacFit : public detail::TypedFit<SacFit> {
 public:
  using TypedFit::TypedFit;

  [[nodiscard]] double rho() const { return spatial_parameter(0); }
  [[nodiscard]] double rho_standard_error() const { return spatial_standard_error(0); }
  [[nodiscard]] double lambda() const { return spatial_parameter(1); }
  [[nodiscard]] double lambda_standard_error() const { return spatial_standard_error(1); }
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/impl/model_fits.ipp>
#endif
