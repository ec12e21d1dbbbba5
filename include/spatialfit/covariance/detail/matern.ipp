#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <memory>
#include <numbers>

#include <spatialfit/core/detail/lazy.hpp>
#include <spatialfit/covariance/detail/matern.hpp>

namespace spatialfit::detail {

namespace matern {

inline constexpr int terms = 8;  // of each polynomial
inline constexpr int piece_bits = 4;
inline constexpr Index pieces = 1 << piece_bits;
inline constexpr int lowest_octave = -26;  // below it R is summed directly
inline constexpr int octaves = 32;         // R < 1e-17 from 2^6 on
inline constexpr double smallest = 0x1p-26;
inline constexpr double largest = 0x1p6;

// The grid is t_j = step (top - j). Above it w < 1e-20, and below it w has less mass than that.
inline constexpr Index nodes_per_octave = 8;
inline constexpr double step = 2.0 * std::numbers::ln2 / nodes_per_octave;
inline constexpr Index top = 32;
inline constexpr Index nodes = 1400;
inline constexpr Index reach = 26;  // exp(-exp(step reach) / 2) < 1e-19: the nodes below t = 0 that matter at e = 1
inline constexpr Index basis_size = top - lowest_octave * nodes_per_octave + reach + 1;

using Polynomial = Eigen::Matrix<double, terms, 1>;

/// The coefficients of x^0, x^1, ... of the polynomial through the points (x_i, values_i), by divided differences.
inline Polynomial interpolate(const Polynomial& x, Polynomial values) {
  for (int k = 1; k < terms; ++k) {
    for (int i = terms - 1; i >= k; --i) values[i] = (values[i] - values[i - 1]) / (x[i] - x[i - k]);
  }
  for (int k = terms - 2; k >= 0; --k) {
    for (int i = k; i < terms - 1; ++i) values[i] -= x[k] * values[i + 1];
  }
  return values;
}

/// Column j holds the polynomials of exp(-e^2 exp(-t) / 2) on the pieces of 1 <= e < 2, for t = step (size - 1 - reach
/// - j), each in a variable that runs from -1 to 1.
inline Eigen::MatrixXd make_basis() {
  Polynomial x;
  for (int i = 0; i < terms; ++i) x[i] = std::cos(std::numbers::pi * (i + 0.5) / terms);
  Eigen::MatrixXd basis(pieces * terms, basis_size);
  for (Index j = 0; j < basis_size; ++j) {
    const double rate = 0.5 * std::exp(step * static_cast<double>(j + reach + 1 - basis_size));
    for (Index piece = 0; piece < pieces; ++piece) {
      const Polynomial e = 1.0 + (static_cast<double>(piece) + 0.5 + 0.5 * x.array()) / double{pieces};
      basis.col(j).segment<terms>(piece * terms) = interpolate(x, (-rate * e.array().square()).exp());
    }
  }
  return basis;
}

/// The polynomials of the mixture with these weights: one column to an octave.
inline Eigen::MatrixXd tabulate(const Eigen::VectorXd& weights) {
  static const Eigen::MatrixXd basis = make_basis();
  Eigen::MatrixXd table(pieces * terms, octaves);
  for (Index octave = 0; octave < octaves; ++octave) {
    const Index count = basis_size - octave * nodes_per_octave;
    table.col(octave).noalias() = basis.rightCols(count) * weights.head(count);
  }
  return table;
}

inline double value_at(const double* c, double x) {
  const double x2 = x * x;
  return (c[0] + c[1] * x) + x2 * (c[2] + c[3] * x) + x2 * x2 * ((c[4] + c[5] * x) + x2 * (c[6] + c[7] * x));
}

inline double derivative_at(const double* c, double x) {
  const double x2 = x * x;
  return (c[1] + 2 * c[2] * x) + x2 * (3 * c[3] + 4 * c[4] * x) + x2 * x2 * (5 * c[5] + 6 * c[6] * x + 7 * c[7] * x2);
}

class Table {
 public:
  explicit Table(double shape) {
    const Eigen::ArrayXd t = step * Eigen::ArrayXd::LinSpaced(nodes, top, top - nodes + 1);
    const Eigen::ArrayXd exponent = t - t.exp();
    rates_ = 0.5 * (-t).exp();
    weights_ = (shape * exponent).max(-300.0).exp();
    weights_ /= weights_.sum();
    weight_slopes_ = weights_.array() * (exponent - (weights_.array() * exponent).sum());
    values_ = tabulate(weights_);
  }

  void evaluate(const KernelArrays& arrays) const {
    constexpr int free_bits = 52 - piece_bits;
    constexpr std::uint64_t one = std::bit_cast<std::uint64_t>(1.0);
    constexpr std::uint64_t first = std::bit_cast<std::uint64_t>(smallest);
    const double* shape_slopes = nullptr;
    if (arrays.shape_slope) shape_slopes = shape_slopes_.get([this] { return tabulate(weight_slopes_); }).data();
    for (Index i = 0; i < arrays.count; ++i) {
      if (!(arrays.e[i] >= smallest && arrays.e[i] < largest)) [[unlikely]] {
        outside(arrays, i);
        continue;
      }
      const auto bits = std::bit_cast<std::uint64_t>(arrays.e[i]);
      const std::uint64_t offset = ((bits - first) >> free_bits) * terms;
      const double x = 2.0 * std::bit_cast<double>(one | (bits << (64 - free_bits) >> 12U)) - 3.0;
      const double* polynomial = values_.data() + offset;
      arrays.value[i] = value_at(polynomial, x);
      if (arrays.slope) {
        const auto mantissa = std::bit_cast<double>(one | (bits << 12U >> 12U));
        arrays.slope[i] = 2.0 * pieces * mantissa * derivative_at(polynomial, x);
      }
      if (shape_slopes) arrays.shape_slope[i] = value_at(shape_slopes + offset, x);
    }
  }

 private:
  void outside(const KernelArrays& arrays, Index i) const {
    const double e = arrays.e[i];
    std::array<double, 3> results{e < smallest ? 1.0 : 0.0, 0.0, 0.0};
    if (e > 0.0 && e < smallest) {
      const Eigen::ArrayXd exponent = (e * e * rates_).min(300.0);
      const Eigen::VectorXd gaussians = (-exponent).exp();
      results = {std::min(1.0, weights_.dot(gaussians)), -2.0 * weights_.dot(gaussians.cwiseProduct(exponent.matrix())),
                 weight_slopes_.dot(gaussians)};
    }
    arrays.value[i] = results[0];
    if (arrays.slope) arrays.slope[i] = results[1];
    if (arrays.shape_slope) arrays.shape_slope[i] = results[2];
  }

  Eigen::ArrayXd rates_;  // exp(-t) / 2
  Eigen::VectorXd weights_;
  Eigen::VectorXd weight_slopes_;  // dw/dv
  Eigen::MatrixXd values_;
  Lazy<Eigen::MatrixXd> shape_slopes_;
};

}  // namespace matern

SPATIALFIT_INLINE Kernel matern_kernel(double shape) {
  return
      [table = std::make_shared<const matern::Table>(shape)](const KernelArrays& arrays) { table->evaluate(arrays); };
}

}  // namespace spatialfit::detail
