#pragma once

#include <algorithm>
#include <cassert>
#include <cmath>
#include <optional>
#include <vector>

#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/weights/neighbours.hpp>
#include <spatialfit/weights/symmetric_form.hpp>

namespace spatialfit::detail {

/// Returns the form with this d if the pattern of W is symmetric and D^1/2 W D^-1/2 is nearly so, and otherwise null.
/// Column by column, the mirror images of the entries below the diagonal turn up in the order in which they are stored.
inline std::unique_ptr<const SymmetricForm> symmetric_form_with(const Eigen::SparseMatrix<double>& w, VectorView d) {
  auto form = std::make_unique<SymmetricForm>();
  form->diagonal = d.copy();
  const VectorSpan diagonal = form->diagonal;
  diagonal /= d.largest();
  if (!(d.smallest() > 0.0 && diagonal.smallest() > 0.0 && diagonal.all_finite())) return nullptr;
  const Eigen::VectorXd root = diagonal.sqrt();
  form->matrix.resize(w.rows(), w.cols());
  form->matrix.resizeNonZeros(w.nonZeros());
  double* const values = form->matrix.valuePtr();
  const int* const start = w.outerIndexPtr();
  const int* const rows = w.innerIndexPtr();
  int* const next = form->matrix.outerIndexPtr();  // It points to each column's first entry that is not yet met.
  std::copy_n(start, w.cols() + 1, next);
  double largest = 0.0;
  double asymmetry = 0.0;
  for (int j = 0; j < w.cols(); ++j) {
    for (int p = next[j]; p < start[j + 1]; ++p) {
      const int i = rows[p];
      const int q = next[i]++;
      if (q >= start[i + 1] || rows[q] != j) return nullptr;
      const double here = w.valuePtr()[p] * root[i] / root[j];
      const double mirrored = w.valuePtr()[q] * root[j] / root[i];
      values[p] = values[q] = 0.5 * (here + mirrored);
      largest = std::max({largest, std::abs(here), std::abs(mirrored)});
      asymmetry = std::max(asymmetry, std::abs(here - mirrored));
    }
  }
  if (!(asymmetry <= symmetry_tolerance * largest && std::isfinite(largest))) return nullptr;
  std::copy_n(start, w.cols() + 1, next);
  std::copy_n(rows, w.nonZeros(), form->matrix.innerIndexPtr());
  return form;
}

/// Tells whether a link without a mirror image is too large to pass for rounding.
inline bool has_one_way_link(const Eigen::SparseMatrix<double>& w) {
  constexpr double negligible_share = 1e-8;  // Scaling by d may yet bring such a link within symmetry_tolerance.
  const double negligible = negligible_share * VectorView{w.valuePtr(), w.nonZeros()}.largest_abs();
  for (Index j = 0; j < w.cols(); ++j) {
    for (Eigen::SparseMatrix<double>::InnerIterator entry{w, j}; entry; ++entry) {
      if (std::abs(entry.value()) > negligible && w.coeff(j, entry.row()) == 0.0) return true;
    }
  }
  return false;
}

/// Finds the d that satisfies d_i w_ij = d_j w_ji along a spanning forest, unless its range is too wide to work with.
inline std::optional<Eigen::VectorXd> balance_along_forest(const Eigen::SparseMatrix<double>& w) {
  constexpr double widest = 1e8;  // Scaling by a d beyond this and its reciprocal would cost half of the digits.
  Eigen::VectorXd d = Eigen::VectorXd::Zero(w.cols());
  std::vector<Index> queue;
  for (Index root = 0; root < w.cols(); ++root) {
    if (d[root] > 0.0) continue;
    d[root] = 1.0;
    queue.assign(1, root);
    for (std::size_t head = 0; head < queue.size(); ++head) {
      const Index j = queue[head];
      for (Eigen::SparseMatrix<double>::InnerIterator entry{w, j}; entry; ++entry) {
        const Index i = entry.row();
        if (d[i] > 0.0) continue;
        d[i] = d[j] * w.coeff(j, i) / entry.value();
        if (!(d[i] > 1.0 / widest && d[i] < widest)) return std::nullopt;
        queue.push_back(i);
      }
    }
  }
  return d;
}

SPATIALFIT_INLINE std::unique_ptr<const SymmetricForm> find_symmetric_form(const Eigen::SparseMatrix<double>& w,
                                                                           const Eigen::VectorXd& guess) {
  assert(w.isCompressed());
  if (auto form = symmetric_form_with(w, guess)) return form;
  if (has_one_way_link(w)) return nullptr;
  const Eigen::SparseMatrix<double> padded = combination(1.0, w, 0.0, transposed(w));
  if (auto form = symmetric_form_with(padded, guess)) return form;
  const std::optional<Eigen::VectorXd> d = balance_along_forest(w);
  return d ? symmetric_form_with(padded, *d) : nullptr;
}

}  // namespace spatialfit::detail
