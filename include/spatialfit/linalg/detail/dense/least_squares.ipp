#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/core/error.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>

namespace spatialfit::detail {
namespace dense {

/// Replaces R by the triangle of [R; rows], a slab at a time so that the reflections run in the first-level cache.
inline void absorb_rows(Eigen::MatrixXd& r, MatrixView rows) {
  constexpr Index slab_rows = 256;
  Eigen::MatrixXd storage(std::min(slab_rows, rows.rows()), rows.cols());
  for (Index top = 0; top < rows.rows(); top += slab_rows) {
    const MatrixSpan slab = view(storage).top_rows(std::min(slab_rows, rows.rows() - top));
    slab.assign(rows.middle_rows(top, slab.rows()));
    for (Index j = 0; j < r.cols(); ++j) {
      const double tail = slab.col(j).squared_norm();
      if (tail < std::numeric_limits<double>::min()) continue;
      const double norm = std::sqrt(square(r(j, j)) + tail);
      const double head = r(j, j) + norm;  // The reflector is (head, slab.col(j)), and the row's sign is then turned.
      for (Index k = j + 1; k < r.cols(); ++k) {
        const double reflected = (r(j, j) * r(j, k) + slab.col(j).dot(slab.col(k))) / norm;
        slab.col(k).add(-(r(j, k) + reflected) / head, slab.col(j));
        r(j, k) = reflected;
      }
      r(j, j) = norm;
    }
  }
}

}  // namespace dense

SPATIALFIT_INLINE Eigen::MatrixXd qr_triangle(MatrixView a) {
  // Each thread reduces chunks of rows that are tall enough for the merging of their triangles to cost little.
  const Index chunk = std::max<Index>(16'384, 16 * a.cols());
  std::vector<Eigen::MatrixXd> parts(std::max<Index>(1, chunk_count(a.rows(), chunk)));
  for (Eigen::MatrixXd& part : parts) part.setZero(a.cols(), a.cols());
  parallel_chunks(a.rows(), chunk, [&](Index begin, Index end) {
    dense::absorb_rows(parts[begin / chunk], a.middle_rows(begin, end - begin));
  });
  for (Index i = 1; i < std::ssize(parts); ++i) dense::absorb_rows(parts.front(), parts[i]);
  return std::move(parts.front());
}

SPATIALFIT_INLINE std::optional<Index> first_dependent_column(MatrixView r, double tolerance) {
  for (Index j = 0; j < r.cols(); ++j) {
    if (!(r(j, j) > tolerance * r.col(j).head(j + 1).norm())) return j;
  }
  return std::nullopt;
}

SPATIALFIT_INLINE void check_full_rank(std::string_view where, MatrixView r, std::span<const std::string> names,
                                       double tolerance) {
  const std::optional<Index> dependent = first_dependent_column(r, tolerance);
  if (!dependent) return;
  const Index j = *dependent;
  const Eigen::VectorXd combination = LeastSquares::from_triangle(r.leading(j + 1)).coefficients;
  constexpr double noticeable = 1e-6;  // A column that supplies a smaller share of the dependent one is not named.
  std::string others;
  for (Index i = 0; i < j; ++i) {
    const bool matters = std::abs(combination[i]) * r.col(i).norm() > noticeable * r.col(j).norm();
    if (matters) others += message(others.empty() ? "'" : ", '", names[i], "'");
  }
  const std::string cause = others.empty() ? "all zero" : "a linear combination of " + others;
  throw InvalidArgument(message(where, ": the columns are collinear: '", names[j], "' is ", cause,
                                "; remove it, or centre it if it only varies little about a large value"));
}

SPATIALFIT_INLINE double stable_norm(VectorView v) {
  const double unit = v.largest_abs();
  return unit > 0.0 ? unit * view(v.map([unit](double x) { return x / unit; })).norm() : v.norm();
}

SPATIALFIT_INLINE LeastSquares LeastSquares::from_triangle(MatrixView triangle) {
  const Index k = triangle.cols() - 1;
  LeastSquares fit{triangle.col(k).head(k).copy(), square(triangle(k, k)), triangle.leading(k).copy()};
  solve_left(fit.r, Triangle::Upper, Op::Plain, fit.coefficients);
  return fit;
}

SPATIALFIT_INLINE std::optional<LeastSquares> LeastSquares::from_cross_products(MatrixView cross) {
  const Index k = cross.cols() - 1;
  Eigen::MatrixXd lower = Eigen::MatrixXd::Zero(k + 1, k + 1);
  for (Index j = 0; j < k; ++j) view(lower).col(j).tail(k + 1 - j).assign(cross.col(j).tail(k + 1 - j));
  if (cholesky_in_place(view(lower).leading(k)) < k) return std::nullopt;
  const VectorSpan explained = view(lower).row(k).head(k);
  solve_left(view(lower).leading(k), Triangle::Lower, Op::Plain, explained);
  LeastSquares fit = from_triangle(view(lower).transposed());
  fit.sse = std::max(0.0, cross(k, k) - explained.squared_norm());
  return fit;
}

SPATIALFIT_INLINE Eigen::MatrixXd LeastSquares::unscaled_covariance() const {
  Eigen::MatrixXd inverse = view(r).transposed().copy();
  cholesky_invert(inverse);
  return inverse;
}

SPATIALFIT_INLINE Eigen::VectorXd LeastSquares::residual_weights() const {
  Eigen::VectorXd weights = Eigen::VectorXd::Ones(coefficients.size() + 1);
  for (Index j = 0; j < coefficients.size(); ++j) weights[j] = -coefficients[j];
  return weights;
}

SPATIALFIT_INLINE LeastSquares least_squares(MatrixView x, VectorView y) {
  return LeastSquares::from_triangle(qr_triangle(join_columns(x, y)));
}

SPATIALFIT_INLINE Eigen::MatrixXd join_columns(MatrixView a, MatrixView b) {
  Eigen::MatrixXd both(a.rows(), a.cols() + b.cols());
  view(both).left_cols(a.cols()).assign(a);
  view(both).right_cols(b.cols()).assign(b);
  return both;
}

}  // namespace spatialfit::detail
