/// log|I - rho W| from the eigenvalues w_i of W. With g_i = w_i / (1 - rho w_i),
///     log|I - rho W| = sum_i log|1 - rho w_i|,     tr G = sum_i Re g_i,     tr GG = sum_i Re g_i^2.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <memory>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/jacobian/detail/log_determinant.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/weights/spectrum.hpp>

namespace spatialfit::detail {
namespace eigenvalue_sums {

inline VectorView real_parts(const Eigen::VectorXcd& values) {
  return {reinterpret_cast<const double*>(values.data()), values.size(), 2};  // The standard guarantees this layout.
}

inline Eigen::VectorXd moduli(const Eigen::VectorXcd& values) {
  Eigen::VectorXd sizes(values.size());
  for (Index i = 0; i < values.size(); ++i) sizes[i] = std::abs(values[i]);
  return sizes;
}

inline FeasibleRegion region_of(const Eigen::VectorXcd& values) {
  constexpr double rounding = 1e-13;  // A real part below this share of the spectral radius is taken to be 0.
  const double radius = view(moduli(values)).largest_abs();
  if (radius == 0.0) return {{-infinity, infinity}, 1.0};
  const auto cleaned = [radius](double part) { return std::abs(part) > rounding * radius ? part : 0.0; };
  const Interval range{cleaned(real_parts(values).smallest()), cleaned(real_parts(values).largest())};
  return {feasible_interval(range), 1.0 / radius};
}

inline void require_spectrum(std::string_view where, const Weights* weights, const Eigen::VectorXcd& values) {
  constexpr double tolerance = 1e-4;  // Eigenvalues that were stored as text pass, and those of another style do not.
  const Eigen::VectorXd sizes = moduli(values);
  check_all_finite(where, "eigenvalues", MatrixView{sizes});
  std::complex<double> sum = 0.0;
  double sum_of_squares = 0.0;
  for (Index i = 0; i < values.size(); ++i) {
    sum += values[i];
    sum_of_squares += square(values[i].real()) - square(values[i].imag());
  }
  if (std::abs(sum.imag()) > tolerance * view(sizes).sum()) {
    throw InvalidArgument(message(where, ": complex eigenvalues must come in conjugate pairs; give all n of them"));
  }
  if (weights == nullptr) return;
  check_same_rows(where, "eigenvalues", values.size(), "W", weights->size());
  const auto compare = [&](std::string_view name, double found, double expected, double scale) {
    if (std::abs(found - expected) <= tolerance * scale) return;
    throw InvalidArgument(message(where, ": the eigenvalues give ", name, " = ", found, " but W has ", expected,
                                  "; they belong to other weights or another style, or have lost imaginary parts"));
  };
  const double norm = stored_values(weights->matrix()).norm();
  compare("tr W", sum.real(), sparse_trace(weights->matrix()), view(sizes).sum() + norm);
  compare("tr WW", sum_of_squares, trace_of_square(*weights), square(norm));
}

}  // namespace eigenvalue_sums

class EigenvalueLogDet final : public LogDeterminant {
 public:
  /// `weights` is null if only the eigenvalues are known.
  EigenvalueLogDet(const Weights* weights, Eigen::VectorXcd eigenvalues)
      : LogDeterminant{"eigenvalues", LogDetCost::Formula,
                       weights != nullptr ? SpatialFilter{*weights, symmetry_of(*weights)}
                                          : SpatialFilter{eigenvalues.size()},
                       eigenvalue_sums::region_of(eigenvalues)},
        eigenvalues_{std::move(eigenvalues)} {}

  /// Computes the eigenvalues of W.
  [[nodiscard]] static std::shared_ptr<const LogDeterminant> make(const Weights& weights) {
    return std::make_shared<const EigenvalueLogDet>(&weights, spatialfit::eigenvalues(weights));
  }

  /// Takes the caller's eigenvalues. Throws unless they are one row or column of finite numbers that could be the
  /// spectrum of a real matrix, and of W if that is given.
  [[nodiscard]] static std::shared_ptr<const LogDeterminant> make(const Weights* weights,
                                                                  const Eigen::MatrixXcd& given) {
    constexpr std::string_view where = "EigenvalueJacobian";
    if (given.size() == 0 || (given.rows() != 1 && given.cols() != 1)) {
      throw InvalidArgument(message(where, ": the eigenvalues form a ", given.rows(), " x ", given.cols(),
                                    " matrix; give a vector of them, or W as Weights"));
    }
    Eigen::VectorXcd values(given.size());
    std::copy_n(given.data(), given.size(), values.data());
    eigenvalue_sums::require_spectrum(where, weights, values);
    return std::make_shared<const EigenvalueLogDet>(weights, std::move(values));
  }

  [[nodiscard]] const Eigen::VectorXcd& eigenvalues() const { return eigenvalues_; }

  [[nodiscard]] Eigen::VectorXd values(VectorView rhos, FactorCounter /*counter*/) const override {
    return rhos.map([this](double rho) { return derivatives(rho)->value; });
  }

  [[nodiscard]] std::optional<Jet> derivatives(double rho) const override {
    // The factors are multiplied together, and a logarithm is taken only when their product leaves this range.
    constexpr Interval safe_product{1e-20, 1e20};
    Jet sum;
    double product = 1.0;
    for (Index i = 0; i < eigenvalues_.size(); ++i) {
      const double real = eigenvalues_[i].real();
      const double imaginary_squared = square(eigenvalues_[i].imag());
      const double gap = 1.0 - rho * real;
      const double norm = square(gap) + square(rho) * imaginary_squared;  // This is |1 - rho w|^2.
      const double inverse = 1.0 / norm;
      const double g = (real * gap - rho * imaginary_squared) * inverse;
      sum.slope -= g;
      sum.curvature -= square(g) - imaginary_squared * square(inverse);
      product *= norm;
      if (!safe_product.contains(product)) sum.value += std::log(std::exchange(product, 1.0)) / 2;
    }
    sum.value += std::log(product) / 2;
    return sum;
  }

  [[nodiscard]] LogDetSeries series() const override { return {eigenvalues_, region().radius()}; }
  [[nodiscard]] std::shared_ptr<const LogDeterminant> rebuilt_for(const Weights& other) const override {
    return make(other);
  }

 private:
  Eigen::VectorXcd eigenvalues_;
};

}  // namespace spatialfit::detail
