#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/detail/spectrum/full.hpp>

namespace spatialfit::detail {
namespace spectrum {

/// The QR iteration takes two or three sweeps for each eigenvalue. It is given up at this many.
inline constexpr Index most_sweeps_each = 40;
/// After this many sweeps without a new eigenvalue, one takes an arbitrary shift to break a cycle.
inline constexpr Index sweeps_per_arbitrary_shift = 10;

[[noreturn]] inline void refuse_unconverged(Index n) {
  throw NumericalError(message("the eigenvalues of a ", n, " x ", n, " matrix did not converge"));
}

/// Scales the matrix to a largest entry of about 1, so that no square overflows. Returns the divisor, a power of 2.
inline double normalise(Eigen::MatrixXd& a) {
  const VectorSpan entries{a.data(), a.size()};
  if (!entries.all_finite()) refuse_unconverged(a.rows());
  const double scale = std::ldexp(1.0, std::ilogb(std::max(entries.largest_abs(), std::numeric_limits<double>::min())));
  entries *= 1.0 / scale;
  return scale;
}

/// Overwrites x with the v for which (I - v v') x = beta e_1, and returns beta. If x is such a multiple already, v = 0.
inline double make_reflector(VectorSpan x) {
  const double head = x[0];
  const double tail = x.tail(x.size() - 1).squared_norm();
  if (tail < least_positive) {
    x.fill(0.0);
    return head;
  }
  const double beta = -std::copysign(std::sqrt(square(head) + tail), head);
  x[0] -= beta;
  x *= 1.0 / std::sqrt(-beta * x[0]);
  return beta;
}

/// A <- A (I - v v'). `work` has an entry for each row.
inline void reflect_columns(MatrixSpan a, VectorView v, VectorSpan work) {
  work.fill(0.0);
  add_product(work, 1.0, a, v);
  for (Index j = 0; j < a.cols(); ++j) a.col(j).add(-v[j], work);
}

/// Whether an entry beside the diagonal is lost in rounding. The matrix has a largest entry of about 1.
inline bool is_negligible(double entry, double above, double below) {
  return std::abs(entry) <= epsilon * std::max(std::abs(above) + std::abs(below), epsilon);
}

/// y += B x, from the lower triangle of B. A few columns at a time serve both triangles while they are in the cache.
inline void add_symmetric_product(VectorSpan y, MatrixView b, VectorView x) {
  for (Index first = 0; first < x.size(); first += max_lanes) {
    const Index size = std::min(max_lanes, x.size() - first);
    const Index below = x.size() - first - size;
    for (Index j = first; j < first + size; ++j) {
      double sum = b(j, j) * x[j];
      for (Index i = j + 1; i < first + size; ++i) {
        sum += b(i, j) * x[i];
        y[i] += b(i, j) * x[j];
      }
      y[j] += sum;
    }
    const MatrixView strip = b.block(first + size, first, below, size);
    add_product(y.tail(below), 1.0, strip, x.segment(first, size));
    add_product(y.segment(first, size), 1.0, strip.transposed(), x.tail(below));
  }
}

/// Reduces the lower triangle to a tridiagonal T = Q'A Q, and multiplies `vectors` by Q. Each step subtracts
/// v w' + w v' from the trailing block B, where p = B v and w = p - (v'p / 2) v. The updates of several steps are
/// held back as V W' + W V', and then made by one product.
inline void reduce_to_tridiagonal(MatrixSpan a, MatrixSpan vectors) {
  constexpr Index steps_per_update = 16;  // More would speed the product less than they would slow each step.
  const Index n = a.rows();
  Eigen::MatrixXd pairs(n, 2 * steps_per_update);    // Its columns are v and w in turn,
  Eigen::MatrixXd swapped(n, 2 * steps_per_update);  // and here they are w and v.
  Eigen::VectorXd work(n);
  for (Index k = 0, m = n - 1, held = 0; m >= 0; ++k, --m) {
    add_product(a.col(k).tail(m + 1), -1.0, view(pairs).block(k, 0, m + 1, held), view(swapped).row(k).head(held));
    if (m == 0) break;
    const VectorSpan v = a.col(k).tail(m);
    const VectorSpan w = view(pairs).col(held + 1).tail(m);
    const double beta = make_reflector(v);
    w.fill(0.0);
    add_symmetric_product(w, a.trailing(m), v);
    add_product(w, -1.0, view(pairs).block(k + 1, 0, m, held), cross_vector(view(swapped).block(k + 1, 0, m, held), v));
    w.add(-0.5 * v.dot(w), v);
    view(swapped).col(held).tail(m).assign(w);
    view(pairs).col(held).tail(m).assign(v);
    view(swapped).col(held + 1).tail(m).assign(v);
    if (vectors.rows() > 0) reflect_columns(vectors.right_cols(m), v, work);
    v[0] = beta;
    held = (held + 2) % pairs.cols();
    if (held > 0) continue;
    add_product_lower(a.trailing(m), -1.0, view(pairs).bottom_rows(m), view(swapped).bottom_rows(m).transposed());
  }
}

/// One implicit QR sweep with Wilkinson's shift, over a tridiagonal block with diagonal d and subdiagonal e.
inline void tridiagonal_sweep(VectorSpan d, VectorSpan e, MatrixSpan vectors) {
  const Index last = d.size() - 1;
  const double gap = 0.5 * (d[last - 1] - d[last]);
  const double shift = d[last] - square(e[last - 1]) / (gap + std::copysign(std::hypot(gap, e[last - 1]), gap));
  double x = d[0] - shift;
  double bulge = e[0];
  for (Index k = 0; k < last; ++k) {
    const double squares = square(x) + square(bulge);
    const double length = squares > least_positive ? std::sqrt(squares) : std::hypot(x, bulge);
    const double c = length > 0.0 ? x / length : 1.0;
    const double s = length > 0.0 ? bulge / length : 0.0;
    if (k > 0) e[k - 1] = length;
    const double q = s * (d[k + 1] - d[k]) + 2.0 * c * e[k];
    d[k] += s * q;
    d[k + 1] -= s * q;
    x = e[k] = c * q - e[k];
    if (k + 1 < last) {
      bulge = s * e[k + 1];
      e[k + 1] *= c;
    }
    for (Index i = 0; i < vectors.rows(); ++i) {
      const double left = vectors(i, k);
      vectors(i, k) = c * left + s * vectors(i, k + 1);
      vectors(i, k + 1) = c * vectors(i, k + 1) - s * left;
    }
  }
}

/// Returns the eigenvalues, and turns `vectors` from the identity into the eigenvectors. It may have no rows.
inline Eigen::VectorXd decompose_symmetric(MatrixView matrix, MatrixSpan vectors) {
  const Index n = matrix.rows();
  Eigen::MatrixXd a = matrix.copy();
  mirror_lower(a);
  const double scale = normalise(a);
  reduce_to_tridiagonal(a, vectors);
  Eigen::VectorXd d = view(a).diagonal().copy();
  Eigen::VectorXd e = view(a).bottom_rows(std::max<Index>(n - 1, 0)).diagonal().copy();
  for (Index end = n, sweeps = 0; end > 1;) {
    Index begin = end - 1;
    while (begin > 0 && !is_negligible(e[begin - 1], d[begin - 1], d[begin])) --begin;
    if (begin > 0) e[begin - 1] = 0.0;
    const Index size = end - begin;
    if (size == 1) {
      --end;
      continue;
    }
    if (++sweeps > most_sweeps_each * n) refuse_unconverged(n);
    tridiagonal_sweep(view(d).segment(begin, size), view(e).segment(begin, size - 1), vectors.middle_cols(begin, size));
  }
  for (Index j = 0; j < n; ++j) {
    const Index least = std::min_element(d.data() + j, d.data() + n) - d.data();
    std::swap(d[j], d[least]);
    for (Index i = 0; i < vectors.rows(); ++i) std::swap(vectors(i, j), vectors(i, least));
  }
  view(d) *= scale;
  return d;
}

/// Reduces A to a similar matrix with zeros below its subdiagonal.
inline void reduce_to_hessenberg(MatrixSpan a) {
  Eigen::VectorXd work(a.rows());
  for (Index k = 0, m = a.rows() - 1; m > 1; ++k, --m) {
    const VectorSpan v = a.col(k).tail(m);
    const double beta = make_reflector(v);
    reflect_columns(a.right_cols(m), v, work);
    for (Index j = k + 1; j < a.cols(); ++j) a.col(j).tail(m).add(-v.dot(a.col(j).tail(m)), v);
    v.fill(0.0);
    v[0] = beta;
  }
}

/// Applies I - v v' to the two or three rows of `a`.
inline void reflect_few_rows(MatrixSpan a, const double (&v)[3]) {
  const bool three = a.rows() == 3;
  const double v0 = v[0], v1 = v[1], v2 = v[2];
  for (Index j = 0; j < a.cols(); ++j) {
    const double sum = v0 * a(0, j) + v1 * a(1, j) + (three ? v2 * a(2, j) : 0.0);
    a(0, j) -= sum * v0;
    a(1, j) -= sum * v1;
    if (three) a(2, j) -= sum * v2;
  }
}

/// The eigenvalues of a 2 x 2 matrix.
inline std::pair<std::complex<double>, std::complex<double>> eigenvalue_pair(MatrixView a) {
  const double mean = 0.5 * (a(0, 0) + a(1, 1));
  const double discriminant = square(0.5 * (a(0, 0) - a(1, 1))) + a(0, 1) * a(1, 0);
  const double root = std::sqrt(std::abs(discriminant));
  if (discriminant < 0.0) return {{mean, root}, {mean, -root}};
  return {mean + root, mean - root};
}

/// One of Francis's implicit QR sweeps over a Hessenberg block of order 3 or more. It takes two shifts at once, which
/// are real or conjugate, so that the arithmetic stays real.
inline void hessenberg_sweep(MatrixSpan h, bool arbitrary) {
  const Index n = h.rows();
  auto [first, second] = eigenvalue_pair(h.trailing(2));
  const double corner = h(n - 1, n - 1);
  if (arbitrary) {
    first = corner + (std::abs(h(n - 1, n - 2)) + std::abs(h(n - 2, n - 3))) * std::complex{0.75, 0.66};
  } else if (first.imag() == 0.0 && std::abs(second.real() - corner) < std::abs(first.real() - corner)) {
    first = second;  // When both shifts are real, the nearer is taken twice.
  }
  const double offset = h(0, 0) - first.real();
  double v[3] = {square(offset) + square(first.imag()) + h(0, 1) * h(1, 0), h(1, 0) * (offset + h(1, 1) - first.real()),
                 h(1, 0) * h(2, 1)};  // This is the first column of the product of the two shifted matrices.
  for (Index k = 0; k + 1 < n; ++k) {
    const Index size = std::min<Index>(3, n - k);
    for (Index i = 0; k > 0 && i < size; ++i) v[i] = std::exchange(h(k + i, k - 1), 0.0);
    const double beta = make_reflector({v, size});
    if (k > 0) h(k, k - 1) = beta;
    reflect_few_rows(h.block(k, k, size, n - k), v);
    reflect_few_rows(h.block(0, k, std::min(k + 4, n), size).transposed(), v);
  }
}

}  // namespace spectrum

SPATIALFIT_INLINE Eigen::VectorXd symmetric_eigenvalues(MatrixView a) {
  check_dense_fits("eigenvalues", a.rows(), a.cols(), 3, "use a sparse method");
  return spectrum::decompose_symmetric(a, {nullptr, 0, a.cols(), 1, 0});
}

SPATIALFIT_INLINE SymmetricEigen symmetric_eigen(MatrixView a) {
  check_dense_fits("eigenvalues", a.rows(), a.cols(), 3, "use a sparse method");
  SymmetricEigen result{.values = {}, .vectors = Eigen::MatrixXd::Identity(a.rows(), a.cols())};
  result.values = spectrum::decompose_symmetric(a, result.vectors);
  return result;
}

SPATIALFIT_INLINE Eigen::VectorXcd general_eigenvalues(MatrixView a) {
  check_dense_fits("eigenvalues", a.rows(), a.cols(), 3, "use a sparse method");
  const Index n = a.rows();
  Eigen::MatrixXd h = a.copy();
  const double scale = spectrum::normalise(h);
  spectrum::reduce_to_hessenberg(h);
  Eigen::VectorXcd values(n);
  for (Index end = n, sweeps = 0, idle = 0; end > 0;) {
    Index begin = end - 1;
    while (begin > 0 && !spectrum::is_negligible(h(begin, begin - 1), h(begin - 1, begin - 1), h(begin, begin)))
      --begin;
    if (begin > 0) h(begin, begin - 1) = 0.0;
    const MatrixSpan block = view(h).leading(end).trailing(end - begin);
    if (block.rows() > 2) {
      if (++sweeps > spectrum::most_sweeps_each * n) spectrum::refuse_unconverged(n);
      spectrum::hessenberg_sweep(block, ++idle % spectrum::sweeps_per_arbitrary_shift == 0);
      continue;
    }
    if (block.rows() == 1) {
      values[begin] = scale * block(0, 0);
    } else {
      const auto [first, second] = spectrum::eigenvalue_pair(block);
      values[begin] = scale * first;
      values[begin + 1] = scale * second;
    }
    end = begin;
    idle = 0;
  }
  return values;
}

}  // namespace spatialfit::detail
