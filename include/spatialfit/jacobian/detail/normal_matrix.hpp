/// The matrix A'A = I - rho (W + W') + rho^2 W'W for A = I - rho W, analysed once for every rho.
#pragma once

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>
#include <spatialfit/linalg/detail/sparse/pattern.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit::detail {

struct NormalMatrix {
  SparsePattern pattern;
  LargeBuffer values;

  /// The two columns hold the values of W + W' and of W'W.
  [[nodiscard]] MatrixSpan terms() const { return {values.data(), pattern.slot_count(), 2, 1, pattern.slot_count()}; }

  [[nodiscard]] static NormalMatrix analyse(const Weights& weights);
  /// Whether the matrix is sparse enough, and large enough, to be worth forming.
  [[nodiscard]] static bool is_worthwhile(const Weights& weights);
};

/// Whether n solves with A are quicker than any use of its sparsity.
[[nodiscard]] bool is_small_or_dense(const Weights& weights);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/jacobian/detail/normal_matrix.ipp>
#endif
