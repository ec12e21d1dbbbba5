/// A'A = I - rho (W + W') + rho^2 W'W for A = I - rho W, analysed on first use for every rho.
#pragma once

#include <utility>

#include <spatialfit/core/detail/lazy.hpp>
#include <spatialfit/linalg/detail/sparse/pattern.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit::detail {

/// Whether n solves with A are quicker than any use of its sparsity.
[[nodiscard]] bool is_small_or_dense(const Weights& weights);

class NormalMatrix {
 public:
  explicit NormalMatrix(Weights weights) : weights_{std::move(weights)} {}

  /// Whether it is worth forming.
  [[nodiscard]] bool is_sparse() const;
  [[nodiscard]] const SparsePattern& pattern() const { return analysis().pattern; }
  /// The values of W + W' and of W'W, in two columns.
  [[nodiscard]] const Eigen::MatrixXd& terms() const { return analysis().terms; }

 private:
  struct Analysis {
    SparsePattern pattern;
    Eigen::MatrixXd terms;
  };
  [[nodiscard]] const Analysis& analysis() const;

  Weights weights_;
  Lazy<Analysis> analysis_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/jacobian/detail/normal_matrix.ipp>
#endif
