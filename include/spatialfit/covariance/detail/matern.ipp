#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numbers>

#include <spatialfit/core/detail/lazy.hpp>
#include <spatialfit/covariance/detail/matern.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/detail/kernels/table.hpp>

namespace spatialfit::detail {

namespace matern {

inline constexpr int terms = OctaveTable::terms;
inline constexpr Index pieces = OctaveTable::pieces;

// The table covers these octaves of e. Below them R is summed directly, and above them it is less than 1e-17.
inline constexpr int lowest_octave = -26;
inline constexpr int octaves = 32;
inline constexpr double smallest = 0x1p-26;
inline constexpr double largest = 0x1p6;

// The grid is t_j = step (top - j). Above it w < 1e-20, and below it w has less mass than that.
inline constexpr Index nodes_per_octave = 8;
inline constexpr double step = 2.0 * std::numbers::ln2 / nodes_per_octave;
inline constexpr Index top = 32;
inline constexpr Index nodes = 1400;
/// At e = 1 only this many nodes below t = 0 matter, since the next has exp(-exp(-t) / 2) < 1e-19.
inline constexpr Index lower_nodes = 26;
inline constexpr Index basis_size = top - lowest_octave * nodes_per_octave + lower_nodes + 1;

/// The weights and the Gaussians are held above exp(-greatest_decay), so that their products are never subnormal.
inline constexpr double greatest_decay = 300.0;

using Polynomial = std::array<double, terms>;

/// Turns the values at the points x into the coefficients of 1, x, x^2, ... of their polynomial, by divided
/// differences.
inline void interpolate(const Polynomial& x, VectorSpan values) {
  for (int k = 1; k < terms; ++k) {
    for (int i = terms - 1; i >= k; --i) values[i] = (values[i] - values[i - 1]) / (x[i] - x[i - k]);
  }
  for (int k = terms - 2; k >= 0; --k) {
    for (int i = k; i < terms - 1; ++i) values[i] -= x[k] * values[i + 1];
  }
}

/// What all shapes share. It is computed once, and so by code that does not depend on the kernels in use.
struct Grid {
  Eigen::VectorXd rates = Eigen::VectorXd(nodes);  ///< exp(-t) / 2.
  Eigen::VectorXd exponents =
      Eigen::VectorXd(nodes);  ///< t - exp(t), so that w is proportional to exp(shape exponent).
  /// Column j holds the polynomials of exp(-e^2 exp(-t) / 2) on the pieces of 1 <= e < 2, at the t that lies
  /// basis_size - 1 - lower_nodes - j steps above 0.
  Eigen::MatrixXd basis = Eigen::MatrixXd(pieces * terms, basis_size);

  Grid() {
    for (Index j = 0; j < nodes; ++j) {
      const double t = step * static_cast<double>(top - j);
      rates[j] = 0.5 * std::exp(-t);
      exponents[j] = t - std::exp(t);
    }
    Polynomial x;  // These are Chebyshev's points.
    for (int i = 0; i < terms; ++i) x[i] = std::cos(std::numbers::pi * (i + 0.5) / terms);
    for (Index j = 0; j < basis_size; ++j) {
      const double rate = 0.5 * std::exp(step * static_cast<double>(j + lower_nodes + 1 - basis_size));
      for (Index piece = 0; piece < pieces; ++piece) {
        const VectorSpan values = view(basis).col(j).segment(piece * terms, terms);
        for (int i = 0; i < terms; ++i) {
          values[i] = std::exp(-rate * square(1.0 + (static_cast<double>(piece) + 0.5 + 0.5 * x[i]) / pieces));
        }
        interpolate(x, values);
      }
    }
  }
};

inline const Grid& grid() {
  static const Grid shared;
  return shared;
}

/// Returns the polynomials of the mixture with these weights, with one column for each octave.
inline Eigen::MatrixXd tabulate(VectorView weights) {
  Eigen::MatrixXd shifted = Eigen::MatrixXd::Zero(basis_size, octaves);
  for (Index octave = 0; octave < octaves; ++octave) {
    const Index count = basis_size - octave * nodes_per_octave;
    view(shifted).col(octave).tail(count).assign(weights.head(count));
  }
  return multiply(grid().basis, shifted);
}

/// Returns exp(scale x) for each x, held above exp(-greatest_decay).
inline Eigen::VectorXd bounded_exp(double scale, VectorView x) {
  Eigen::VectorXd result = x.map([scale](double entry) { return std::max(scale * entry, -greatest_decay); });
  kernels().exp(result.data(), result.data(), result.size());
  return result;
}

class Table {
 public:
  explicit Table(double shape) : weights_{bounded_exp(shape, grid().exponents)}, weight_slopes_{grid().exponents} {
    view(weights_) /= view(weights_).sum();
    view(weight_slopes_) -= view(weights_).dot(grid().exponents);
    view(weight_slopes_) *= weights_;
    values_ = tabulate(weights_);
  }

  void evaluate(const KernelArrays& arrays) const {
    OctaveTable table{smallest, largest, values_.data(), nullptr};
    if (arrays.shape_slope) table.shape_slopes = shape_slopes_.get([this] { return tabulate(weight_slopes_); }).data();
    if (kernels().tabulated(table, arrays)) return;
    for (Index i = 0; i < arrays.count; ++i) {
      if (arrays.e[i] > 0.0 && arrays.e[i] < smallest) sum_directly(arrays, i);
    }
  }

 private:
  void sum_directly(const KernelArrays& arrays, Index i) const {
    const double e2 = square(arrays.e[i]);
    const Eigen::VectorXd gaussians = bounded_exp(-e2, grid().rates);
    const Eigen::VectorXd decays =
        view(grid().rates).map([e2](double rate) { return std::min(e2 * rate, greatest_decay); });
    arrays.value[i] = std::min(1.0, view(weights_).dot(gaussians));
    if (arrays.slope) arrays.slope[i] = -2.0 * view(weights_).dot(view(gaussians).times(decays));
    if (arrays.shape_slope) arrays.shape_slope[i] = view(weight_slopes_).dot(gaussians);
  }

  Eigen::VectorXd weights_;
  Eigen::VectorXd weight_slopes_;  // The derivatives of the weights in the shape.
  Eigen::MatrixXd values_;
  Lazy<Eigen::MatrixXd> shape_slopes_;
};

}  // namespace matern

SPATIALFIT_INLINE Kernel matern_kernel(double shape) {
  return
      [table = std::make_shared<const matern::Table>(shape)](const KernelArrays& arrays) { table->evaluate(arrays); };
}

}  // namespace spatialfit::detail
