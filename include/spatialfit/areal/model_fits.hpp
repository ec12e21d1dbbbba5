/// The fit of each areal model, which adds to ArealFit what only that model has.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <utility>

#include <spatialfit/areal/fit.hpp>

namespace spatialfit {

/// The fit of a model whose errors alone are autocorrelated: y has covariance sigma^2 (L'L)^-1.
class ErrorFit : public ArealFit {
 public:
  /// Returns the lambda of one neighbour matrix. The matrices are counted from 0.
  [[nodiscard]] double lambda(Index matrix = 0) const { return spatial_parameter(matrix); }
  [[nodiscard]] double lambda_standard_error(Index matrix = 0) const { return spatial_standard_error(matrix); }

  /// Returns the log-determinant of the covariance matrix of y.
  [[nodiscard]] double covariance_log_det() const;
  /// Returns the inverse of the covariance matrix of y times `vector`, which has a value for each row used.
  [[nodiscard]] Eigen::VectorXd precision_product(VectorRef vector) const;

 protected:
  explicit ErrorFit(ArealFit fit) : ArealFit{std::move(fit)} {}
};

/// The fit of Ols or Slx. Its tables use Student's t.
class LinearFit : public ArealFit {
 public:
  /// Takes back the type of a fit that was held as an ArealFit. Throws if it is the fit of another model.
  explicit LinearFit(ArealFit fit) : ArealFit{std::move(fit)} { require_model("LinearFit", "Ols", "Slx"); }
  /// Fits the same model to another response, as the model's fit(y) does.
  [[nodiscard]] LinearFit with_response(VectorRef y) const { return LinearFit{ArealFit::with_response(y)}; }
};

/// The fit of SarLag.
class SarLagFit : public ArealFit {
 public:
  /// Takes back the type of a fit that was held as an ArealFit. Throws if it is the fit of another model.
  explicit SarLagFit(ArealFit fit) : ArealFit{std::move(fit)} { require_model("SarLagFit", "SarLag"); }
  /// Fits the same model to another response, as the model's fit(y) does.
  [[nodiscard]] SarLagFit with_response(VectorRef y) const { return SarLagFit{ArealFit::with_response(y)}; }

  [[nodiscard]] double rho() const { return spatial_parameter(0); }
  [[nodiscard]] double rho_standard_error() const { return spatial_standard_error(0); }
  /// Score (LM) test for autocorrelation that is left in the residuals. A small p-value suggests that the errors are
  /// autocorrelated too. Anselin (1988), section 8.1.
  [[nodiscard]] TestResult residual_autocorrelation_test() const;
};

/// The fit of SarError.
class SarErrorFit : public ErrorFit {
 public:
  /// Takes back the type of a fit that was held as an ArealFit. Throws if it is the fit of another model.
  explicit SarErrorFit(ArealFit fit) : ErrorFit{std::move(fit)} { require_model("SarErrorFit", "SarError"); }
  /// Fits the same model to another response, as the model's fit(y) does.
  [[nodiscard]] SarErrorFit with_response(VectorRef y) const { return SarErrorFit{ArealFit::with_response(y)}; }

  /// Spatial Hausman test. If the error model is correct, OLS and ML estimate the same beta, so a small p-value
  /// suggests misspecification. The test loses a degree of freedom for each direction in which the two agree by
  /// construction. Pace and LeSage (2008), Economics Letters 101.
  [[nodiscard]] TestResult hausman_test() const;
};

/// The fit of Car.
class CarFit : public ErrorFit {
 public:
  /// Takes back the type of a fit that was held as an ArealFit. Throws if it is the fit of another model.
  explicit CarFit(ArealFit fit) : ErrorFit{std::move(fit)} { require_model("CarFit", "Car"); }
  /// Fits the same model to another response, as the model's fit(y) does.
  [[nodiscard]] CarFit with_response(VectorRef y) const { return CarFit{ArealFit::with_response(y)}; }
};

/// The fit of Sma.
class SmaFit : public ErrorFit {
 public:
  /// Takes back the type of a fit that was held as an ArealFit. Throws if it is the fit of another model.
  explicit SmaFit(ArealFit fit) : ErrorFit{std::move(fit)} { require_model("SmaFit", "Sma"); }
  /// Fits the same model to another response, as the model's fit(y) does.
  [[nodiscard]] SmaFit with_response(VectorRef y) const { return SmaFit{ArealFit::with_response(y)}; }
};

/// The fit of Sac.
class SacFit : public ArealFit {
 public:
  /// Takes back the type of a fit that was held as an ArealFit. Throws if it is the fit of another model.
  explicit SacFit(ArealFit fit) : ArealFit{std::move(fit)} { require_model("SacFit", "Sac"); }
  /// Fits the same model to another response, as the model's fit(y) does.
  [[nodiscard]] SacFit with_response(VectorRef y) const { return SacFit{ArealFit::with_response(y)}; }

  [[nodiscard]] double rho() const { return spatial_parameter(0); }
  [[nodiscard]] double rho_standard_error() const { return spatial_standard_error(0); }
  [[nodiscard]] double lambda() const { return spatial_parameter(1); }
  [[nodiscard]] double lambda_standard_error() const { return spatial_standard_error(1); }
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/impl/model_fits.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
