#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include <spatialfit/weights/symmetric_form.hpp>

namespace spatialfit::detail {

/// The form with this d, if D^1/2 W D^-1/2 is symmetric to 1e-12 of its largest entry.
inline std::unique_ptr<const SymmetricForm> symmetric_form_with(const Eigen::SparseMatrix<double>& w,
                                                                const Eigen::SparseMatrix<double>& transpose,
                                                                VectorRef d) {
  auto form = std::make_unique<SymmetricForm>();
  form->diagonal = d / d.maxCoeff();
  if (!(d.minCoeff() > 0.0 && (form->diagonal.array() > 0.0).all())) return nullptr;
  const Eigen::VectorXd root = form->diagonal.cwiseSqrt();
  form->matrix = w.cwiseAbs() + transpose.cwiseAbs();  // the pattern
  double largest = 0.0;
  double asymmetry = 0.0;
  using Entry = Eigen::SparseMatrix<double>::InnerIterator;
  const auto take = [](Entry& entry, Index row) {
    if (!entry || entry.row() != row) return 0.0;
    const double value = entry.value();
    ++entry;
    return value;
  };
  for (Index j = 0; j < w.cols(); ++j) {
    Entry in_column{w, j};
    Entry in_row{transpose, j};
    for (Entry entry{form->matrix, j}; entry; ++entry) {
      const Index i = entry.row();
      const double here = take(in_column, i) * root[i] / root[j];
      const double mirrored = take(in_row, i) * root[j] / root[i];
      entry.valueRef() = 0.5 * (here + mirrored);
      largest = std::max(largest, std::abs(here));
      asymmetry = std::max(asymmetry, std::abs(here - mirrored));
    }
  }
  if (!(asymmetry <= 1e-12 * largest && std::isfinite(largest))) return nullptr;
  return form;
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
  const Eigen::SparseMatrix<double> transpose = w.transpose();
  if (auto form = symmetric_form_with(w, transpose, guess)) return form;
  const std::optional<Eigen::VectorXd> d = balance_along_forest(w);
  return d ? symmetric_form_with(w, transpose, *d) : nullptr;
}

}  // namespace spatialfit::detail
