#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/core/error.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>

namespace spatialfit::detail {
namespace dense {

/// Replaces R by the triangle of [R; rows], a slab at a time so that the reflections run in the first-level cache.
inline void absorb_rows(Eigen::MatrixXd& r, MatrixRef rows) {
  constexpr Index slab_rows = 256;
  Eigen::MatrixXd slab;
  for (Index top = 0; top < rows.rows(); top += slab_rows) {
    slab = rows.middleRows(top, std::min(slab_rows, rows.rows() - top));
    for (Index j = 0; j < r.cols(); ++j) {
      const double tail = slab.col(j).squaredNorm();
      if (tail < std::numeric_limits<double>::min()) continue;
      const double norm = std::sqrt(square(r(j, j)) + tail);
      const double head = r(j, j) + norm;  // the reflector is (head, slab.col(j)); the row's sign is then turned
      for (Index k = j + 1; k < r.cols(); ++k) {
        const double reflected = (r(j, j) * r(j, k) + slab.col(j).dot(slab.col(k))) / norm;
        slab.col(k) -= (r(j, k) + reflected) / head * slab.col(j);
        r(j, k) = reflected;
      }
      r(j, j) = norm;
    }
  }
}

}  // namespace dense

SPATIALFIT_INLINE Eigen::MatrixXd qr_triangle(MatrixRef a) {
  const Index chunk = std::max<Index>(16'384, 16 * a.cols());
  std::vector<Eigen::MatrixXd> parts(std::max<Index>(1, chunk_count(a.rows(), chunk)),
                                     Eigen::MatrixXd::Zero(a.cols(), a.cols()));
  parallel_chunks(a.rows(), chunk, [&](Index begin, Index end) {
    dense::absorb_rows(parts[begin / chunk], a.middleRows(begin, end - begin));
  });
  for (Index i = 1; i < std::ssize(parts); ++i) dense::absorb_rows(parts.front(), parts[i]);
  return std::move(parts.front());
}

SPATIALFIT_INLINE std::optional<Index> first_dependent_column(MatrixRef r, double tolerance) {
  for (Index j = 0; j < r.cols(); ++j) {
    if (!(r(j, j) > tolerance * r.col(j).head(j + 1).norm())) return j;
  }
  return std::nullopt;
}

SPATIALFIT_INLINE void check_full_rank(std::string_view where, MatrixRef r, std::span<const std::string> names,
                                       double tolerance) {
  const std::optional<Index> dependent = first_dependent_column(r, tolerance);
  if (!dependent) return;
  const Index j = *dependent;
  Eigen::VectorXd combination = r.col(j).head(j);
  solve_left(r.topLeftCorner(j, j), Triangle::Upper, Op::Plain, combination);
  std::string others;
  for (Index i = 0; i < j; ++i) {
    const bool matters = std::abs(combination[i]) * r.col(i).norm() > 1e-6 * r.col(j).norm();
    if (matters) others += message(others.empty() ? "'" : ", '", names[i], "'");
  }
  const std::string cause = others.empty() ? "all zero" : "a linear combination of " + others;
  throw InvalidArgument(message(where, ": the columns are collinear: '", names[j], "' is ", cause,
                                "; remove it, or centre it if it only varies little about a large value"));
}

SPATIALFIT_INLINE Eigen::MatrixXd LeastSquares::unscaled_covariance() const {
  Eigen::MatrixXd inverse = r.transpose();
  cholesky_invert(inverse);
  return inverse;
}

SPATIALFIT_INLINE LeastSquares least_squares(MatrixRef x, VectorRef y) {
  const Index k = x.cols();
  Eigen::MatrixXd columns(x.rows(), k + 1);
  columns.leftCols(k) = x;
  columns.col(k) = y;
  const Eigen::MatrixXd r = qr_triangle(columns);
  LeastSquares fit{.coefficients = r.col(k).head(k), .sse = square(r(k, k)), .r = r.topLeftCorner(k, k)};
  solve_left(fit.r, Triangle::Upper, Op::Plain, fit.coefficients);
  return fit;
}

}  // namespace spatialfit::detail
