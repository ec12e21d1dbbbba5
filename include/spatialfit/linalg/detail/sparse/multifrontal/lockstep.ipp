// Where all fronts are tiny, a factorisation spends its time on indices and mispredicted loops. Matrices on one pattern
// share both, so each lane of a vector takes a matrix of its own through the same L D L' elimination.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>
#include <utility>

#include <spatialfit/linalg/detail/sparse/multifrontal/multifrontal.hpp>

namespace spatialfit::detail {
namespace sparse {

using simd::Pack;
using Lanes = std::array<double, simd::lanes>;

/// `count` numbers, `step` apart. The lanes left over repeat the last.
inline Pack gathered(const double* from, Index step, Index count) {
  Lanes lanes;
  SPATIALFIT_UNROLL for (Index l = 0; l < simd::lanes; ++l) lanes[l] = from[std::min(l, count - 1) * step];
  return simd::load(lanes.data());
}

/// The product of the pivots in each lane, as a mantissa and a power of 2, so that it takes one logarithm.
class PivotProduct {
 public:
  void multiply(Pack pivot) {
    constexpr std::int64_t exponent_of_one = 1023;
    const auto valid = pivot > std::numeric_limits<double>::min() && pivot < std::numeric_limits<double>::max() / 2;
    failures_ += valid ? Pack{} : Pack{} + 1.0;
    const auto bits = std::bit_cast<simd::Bits>(valid ? mantissa_ * pivot : mantissa_);
    const simd::Bits exponent = (bits >> 52) - exponent_of_one;
    mantissa_ = std::bit_cast<Pack>(bits - exponent * (std::int64_t{1} << 52));
    exponent_ += exponent;
  }

  /// NaN unless every pivot was positive and finite.
  [[nodiscard]] double log(Index lane) const {
    if (std::bit_cast<Lanes>(failures_)[lane] > 0.0) return nan;
    const auto exponent = static_cast<double>(std::bit_cast<std::array<std::int64_t, simd::lanes>>(exponent_)[lane]);
    const double mantissa = std::bit_cast<Lanes>(mantissa_)[lane];
    return mantissa < 1.5 ? exponent * std::numbers::ln2 + std::log(mantissa)
                          : (exponent + 1) * std::numbers::ln2 + std::log(mantissa / 2);  // no cancellation near 1
  }

 private:
  Pack mantissa_ = Pack{} + 1.0;
  simd::Bits exponent_{};
  Pack failures_{};
};

class Lockstep {
 public:
  Lockstep(const FrontTree& tree, MatrixRef terms, MatrixRef coefficients, MatrixRef diagonals)
      : tree_{tree}, terms_{terms}, diagonals_{diagonals} {
    for (Index t = 0; t < terms.cols(); ++t) {
      coefficients_.push_back(gathered(coefficients.data() + t, coefficients.outerStride(), coefficients.cols()));
    }
    for (int f = 0; f < std::ssize(tree.fronts); ++f) {
      assemble(f);
      eliminate(tree.fronts[f]);
    }
  }

  [[nodiscard]] double log_determinant(Index lane) const { return pivots_.log(lane); }

 private:
  [[nodiscard]] Pack value(Index slot) const {
    Pack sum{};
    for (Index t = 0; t < terms_.cols(); ++t) sum += coefficients_[t] * terms_(slot, t);
    return sum;
  }

  [[nodiscard]] Pack diagonal(Index node) const {
    if (diagonals_.size() == 0) return value(node) + 1.0;
    return value(node) + gathered(diagonals_.data() + node, diagonals_.outerStride(), diagonals_.cols());
  }

  /// Into a front of zeros. The last child's update is on top of the stack.
  void assemble(int f) {
    const Front& front = tree_.fronts[f];
    const Index stride = front.panel_stride();
    if (std::ssize(front_) < stride * front.order()) front_.resize(stride * front.order());
    for (int j = 0; j < front.pivots; ++j) front_[j * stride + j] = diagonal(tree_.order[front.first + j]);
    for (const FrontEntry entry : tree_.entries_of(front)) front_[entry.offset] = value(tree_.slot(entry.link));
    tree_.for_each_child(f, [&](int c) {
      const int* const rows = tree_.parent_rows.data() + tree_.fronts[c].first_border;
      for (int j = tree_.fronts[c].border - 1; j >= 0; --j) {
        for (int i = tree_.fronts[c].border - 1; i >= j; --i, updates_.pop_back()) {
          front_[rows[j] * stride + rows[i]] += updates_.back();
        }
      }
    });
  }

  /// Pushes the update, and leaves zeros behind.
  void eliminate(const Front& front) {
    const Index order = front.order();
    const Index stride = front.panel_stride();
    for (Index j = 0; j < front.pivots; ++j) {
      Pack* const column = &front_[j * stride];
      const Pack pivot = std::exchange(column[j], Pack{});
      pivots_.multiply(pivot);
      const Pack reciprocal = 1.0 / pivot;
      for (Index k = j + 1; k < order; ++k) {
        const Pack multiplier = simd::flushed(column[k] * reciprocal);
        for (Index i = k; i < order; ++i) front_[k * stride + i] -= column[i] * multiplier;
        column[k] = Pack{};
      }
    }
    for (Index j = front.pivots; j < order; ++j) {
      for (Index i = j; i < order; ++i) updates_.push_back(std::exchange(front_[j * stride + i], Pack{}));
    }
  }

  const FrontTree& tree_;
  MatrixRef terms_;
  MatrixRef diagonals_;
  LargeVector<Pack> coefficients_;
  LargeVector<Pack> front_;
  LargeVector<Pack> updates_;
  PivotProduct pivots_;
};

}  // namespace sparse

SPATIALFIT_INLINE Eigen::VectorXd lockstep_log_determinants(const FrontTree& tree, MatrixRef terms,
                                                            MatrixRef coefficients, MatrixRef diagonals) {
  const sparse::Lockstep pass{tree, terms, coefficients, diagonals};
  Eigen::VectorXd results(coefficients.cols());
  for (Index j = 0; j < results.size(); ++j) results[j] = pass.log_determinant(j);
  return results;
}

}  // namespace spatialfit::detail
