#pragma once

#include <algorithm>
#include <cassert>
#include <cmath>
#include <optional>
#include <vector>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/weights/symmetric_form.hpp>

namespace spatialfit::detail {

/// The form with this d, if the pattern of W is symmetric and D^1/2 W D^-1/2 is, to 1e-12 of its largest entry.
/// Column by column, the mirror images of the entries below the diagonal turn up in the order in which they are stored.
inline std::unique_ptr<const SymmetricForm> symmetric_form_with(const Eigen::SparseMatrix<double>& w, VectorRef d) {
  auto form = std::make_unique<SymmetricForm>();
  form->diagonal = d / d.maxCoeff();
  if (!(d.minCoeff() > 0.0 && (form->diagonal.array() > 0.0).all())) return nullptr;
  const Eigen::VectorXd root = form->diagonal.cwiseSqrt();
  form->matrix.resize(w.rows(), w.cols());
  form->matrix.resizeNonZeros(w.nonZeros());
  double* const values = form->matrix.valuePtr();
  prefer_huge_pages(values, sizeof(double) * w.nonZeros());
  const int* const start = w.outerIndexPtr();
  const int* const rows = w.innerIndexPtr();
  int* const next = form->matrix.outerIndexPtr();  // in each column, the first entry not yet met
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
  if (!(asymmetry <= 1e-12 * largest && std::isfinite(largest))) return nullptr;
  std::copy_n(start, w.cols() + 1, next);
  std::copy_n(rows, w.nonZeros(), form->matrix.innerIndexPtr());
  return form;
}

/// Whether a link without a mirror image is too large to pass for rounding.
inline bool has_one_way_link(const Eigen::SparseMatrix<double>& w) {
  const double negligible = 1e-8 * w.coeffs().matrix().lpNorm<Eigen::Infinity>();
  for (Index j = 0; j < w.cols(); ++j) {
    for (Eigen::SparseMatrix<double>::InnerIterator entry{w, j}; entry; ++entry) {
      if (std::abs(entry.value()) > negligible && w.coeff(j, entry.row()) == 0.0) return true;
    }
  }
  return false;
}

/// The d that satisfies d_i w_ij = d_j w_ji along a spanning forest, unless it spans too wide a range to work with.
inline std::optional<Eigen::VectorXd> balance_along_forest(const Eigen::SparseMatrix<double>& w) {
  constexpr double widest = 1e8;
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
                                                                           VectorRef guess) {
  assert(w.isCompressed());
  if (auto form = symmetric_form_with(w, guess)) return form;
  if (has_one_way_link(w)) return nullptr;
  const Eigen::SparseMatrix<double> padded = w + 0.0 * Eigen::SparseMatrix<double>{w.transpose()};
  if (auto form = symmetric_form_with(padded, guess)) return form;
  const std::optional<Eigen::VectorXd> d = balance_along_forest(w);
  return d ? symmetric_form_with(padded, *d) : nullptr;
}

}  // namespace spatialfit::detail
