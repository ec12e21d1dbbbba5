#pragma once

#include <algorithm>
#include <cassert>
#include <cmath>
#include <memory>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/detail/kernels/table.hpp>

namespace spatialfit::detail {
namespace dense {

#ifdef EIGEN_USE_BLAS

/// Calls `use` with the view as an Eigen expression whose inner stride is 1, which Eigen hands to the BLAS.
template <class Use>
void as_eigen(MatrixView a, Use use) {
  using Map = Eigen::Map<const Eigen::MatrixXd, 0, Eigen::OuterStride<>>;
  if (a.row_step() == 1 && a.col_step() >= a.rows()) return use(Map{a.data(), a.rows(), a.cols(), a.col_step()});
  use(Map{a.data(), a.cols(), a.rows(), a.row_step()}.transpose());
}

inline void serial_product(MatrixSpan c, double alpha, MatrixView a, MatrixView b, bool lower) {
  Eigen::Map<Eigen::MatrixXd, 0, Eigen::OuterStride<>> out{c.data(), c.rows(), c.cols(),
                                                           std::max(c.col_step(), c.rows())};
  as_eigen(a, [&](const auto& left) {
    as_eigen(b, [&](const auto& right) {
      if (!lower) return void(out.noalias() += alpha * left * right);
      for (Index j = 0; j < c.cols(); j += packing::rows) {
        const Index width = std::min(packing::rows, c.cols() - j);
        const Index below = c.rows() - j - width;
        const Eigen::MatrixXd corner = alpha * left.middleRows(j, width) * right.middleCols(j, width);
        out.block(j, j, width, width).triangularView<Eigen::Lower>() += corner;
        out.block(j + width, j, below, width).noalias() += alpha * left.bottomRows(below) * right.middleCols(j, width);
      }
    });
  });
}

/// The BLAS has threads of its own.
inline Index product_shares(double /*flops*/) { return 1; }

#else

/// Small products cannot afford to allocate, so they pack their operands on the stack. Others take up to 4.4 MiB from
/// the heap, which hands the same block to the next product, whereas fresh pages would have to be cleared each time.
inline void serial_product(MatrixSpan c, double alpha, MatrixView a, MatrixView b, bool lower) {
  constexpr Index stack_size = 2048;
  const Index rows = std::min(packing::rows, c.rows() + packing::tile_rows);
  const Index size = std::min(packing::depth, a.cols()) * (rows + padded(std::min(packing::cols, c.cols())));
  double stack[stack_size + max_lanes];
  Eigen::VectorXd heap(size > stack_size ? size + max_lanes : 0);
  void* space = size > stack_size ? heap.data() : stack;
  std::size_t room = (size + max_lanes) * sizeof(double);
  std::align(max_lanes * sizeof(double), size * sizeof(double), space, room);
  kernels().packed_product({panel_of(c), panel_of(a), panel_of(b).transposed(), c.rows(), c.cols(), a.cols(), lower},
                           alpha, static_cast<double*>(space));
}

inline Index product_shares(double flops) { return flops < least_parallel_flops ? 1 : available_threads(); }

#endif

/// The first column of share s, when the lower trapezoid of C is cut into shares of equal area.
inline Index lower_share_start(MatrixView c, Index s, Index shares) {
  if (s == shares) return c.cols();
  const auto rows = static_cast<double>(c.rows());
  const auto below = static_cast<double>(c.rows() - c.cols());
  const double done = static_cast<double>(s) / static_cast<double>(shares);
  return static_cast<Index>(rows - std::sqrt((1 - done) * square(rows) + done * square(below)));
}

/// C += alpha A B, or its lower part, with a block of C for each thread. The columns of C are contiguous.
inline void shared_product(MatrixSpan c, double alpha, MatrixView a, MatrixView b, bool lower) {
  assert((c.row_step() == 1 || c.rows() <= 1) && a.rows() == c.rows() && a.cols() == b.rows());
  if (c.size() == 0 || a.cols() == 0) return;
  const Index shares = product_shares(2.0 * static_cast<double>(c.size()) * static_cast<double>(a.cols()));
  parallel_for(shares, [&](Index s) {
    Index top = 0, bottom = c.rows(), left = 0, right = c.cols();
    if (lower) {
      top = left = lower_share_start(c, s, shares);
      right = lower_share_start(c, s + 1, shares);
    } else if (c.rows() > c.cols()) {
      top = c.rows() * s / shares;
      bottom = c.rows() * (s + 1) / shares;
    } else {
      left = c.cols() * s / shares;
      right = c.cols() * (s + 1) / shares;
    }
    serial_product(c.block(top, left, bottom - top, right - left), alpha, a.middle_rows(top, bottom - top),
                   b.middle_cols(left, right - left), lower);
  });
}

}  // namespace dense

SPATIALFIT_INLINE void dense::add_matrix_product(MatrixSpan c, double alpha, MatrixView a, MatrixView b) {
  if (c.row_step() == 1) return shared_product(c, alpha, a, b, false);
  shared_product(c.transposed(), alpha, b.transposed(), a.transposed(), false);
}

SPATIALFIT_INLINE void add_product(MatrixSpan c, double alpha, MatrixView a, MatrixView b) {
  assert(a.rows() == c.rows() && a.cols() == b.rows() && b.cols() == c.cols());
  if (c.cols() != 1) return dense::add_matrix_product(c, alpha, a, b);
  if (a.row_step() == 1 && c.row_step() == 1) {
    kernels().add_columns(c.data(), alpha, panel_of(a), b.data(), b.row_step(), a.rows(), a.cols());
  } else if (a.col_step() == 1 && b.row_step() == 1) {
    kernels().dot_columns(c.data(), c.row_step(), alpha, panel_of(a).transposed(), b.data(), a.cols(), a.rows());
  } else {
    for (Index i = 0; i < a.rows(); ++i) c(i, 0) += alpha * a.row(i).dot(b.col(0));
  }
}

SPATIALFIT_INLINE void add_product_lower(MatrixSpan c, double alpha, MatrixView a, MatrixView b) {
  assert(b.cols() == c.cols());
  dense::shared_product(c.left_cols(std::min(c.rows(), c.cols())), alpha, a, b, true);
}

SPATIALFIT_INLINE Eigen::MatrixXd multiply(MatrixView a, MatrixView b) {
  Eigen::MatrixXd c = Eigen::MatrixXd::Zero(a.rows(), b.cols());
  add_product(c, 1.0, a, b);
  return c;
}

SPATIALFIT_INLINE Eigen::MatrixXd cross(MatrixView a, MatrixView b) { return multiply(a.transposed(), b); }

SPATIALFIT_INLINE Eigen::MatrixXd multiply_transposed(MatrixView a, MatrixView b) {
  return multiply(a, b.transposed());
}

SPATIALFIT_INLINE Eigen::MatrixXd gram(MatrixView a) {
  Eigen::MatrixXd c = Eigen::MatrixXd::Zero(a.cols(), a.cols());
  add_product_lower(c, 1.0, a.transposed(), a);
  mirror_lower(c);
  return c;
}

SPATIALFIT_INLINE Eigen::VectorXd multiply_vector(MatrixView a, VectorView x) {
  Eigen::VectorXd y = Eigen::VectorXd::Zero(a.rows());
  add_product(y, 1.0, a, x);
  return y;
}

SPATIALFIT_INLINE Eigen::VectorXd cross_vector(MatrixView a, VectorView x) {
  return multiply_vector(a.transposed(), x);
}

SPATIALFIT_INLINE void mirror_lower(MatrixSpan a) {
  constexpr Index strip = 2 * max_lanes;  // It reads and writes whole cache lines.
  for (Index left = 0; left < a.cols(); left += strip) {
    for (Index i = left + 1; i < a.rows(); ++i) {
      for (Index j = left; j < std::min(i, left + strip); ++j) a(j, i) = a(i, j);
    }
  }
}

}  // namespace spatialfit::detail
