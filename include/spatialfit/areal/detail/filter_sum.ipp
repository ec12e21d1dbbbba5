#pragma once

#include <algorithm>
#include <utility>

#include <spatialfit/areal/detail/filter_sum.hpp>
#include <spatialfit/core/detail/lazy.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/detail/spectrum/extremes.hpp>

namespace spatialfit::detail {
namespace areal {

inline SparseMatrix combine(const std::vector<Weights>& terms, VectorRef c) {
  SparseMatrix sum = c[0] * terms[0].matrix();
  for (Index j = 1; j < c.size(); ++j) sum += c[j] * terms[j].matrix();
  return sum;
}

/// Each column of A B has at least the entries of the fullest column of A that it draws on.
inline void check_product_fits(const SparseMatrix& a, const SparseMatrix& b) {
  Index entries = 0;
  for (Index j = 0; j < b.cols(); ++j) {
    Index fullest = 0;
    for (SparseMatrix::InnerIterator it{b, j}; it; ++it) fullest = std::max(fullest, a.col(it.row()).nonZeros());
    entries += fullest;
  }
  constexpr int doubles_per_entry = 10;  // through the analysis, the factor and its inverse
  check_dense_fits(
      "a product of weights matrices", chunk_count(entries, std::max<Index>(1, b.cols())), b.cols(), doubles_per_entry,
      "some units have too many neighbours for this result; use sparser weights or, in a fit, covariance = false");
}

inline SparseFactor require_factor(std::optional<SparseFactor> factor) {
  if (factor) return *std::move(factor);
  throw NumericalError(
      "a matrix of the areal model is singular to working precision: a spatial parameter is too near an end of its "
      "feasible interval");
}

}  // namespace areal

struct FilterSum::Layout {
  SparsePattern pattern;
  Eigen::MatrixXd values;  // a column for each term
};

struct FilterSum::Shared {
  Lazy<Layout> layout;
};

SPATIALFIT_INLINE FilterSum::FilterSum(std::vector<Weights> terms)
    : terms_{std::move(terms)}, shared_{std::make_shared<Shared>()} {}

SPATIALFIT_INLINE bool FilterSum::is_symmetric() const {
  return std::all_of(terms_.begin(), terms_.end(), [](const Weights& w) { return w.is_symmetric(); });
}

SPATIALFIT_INLINE const FilterSum::Layout& FilterSum::layout() const {
  return shared_->layout.get([this] {
    const SparsePattern pattern{areal::combine(terms_, Eigen::VectorXd::Ones(size())),
                                is_symmetric() ? Symmetry::Symmetric : Symmetry::General};
    Eigen::MatrixXd values(pattern.slot_count(), size());
    for (Index j = 0; j < size(); ++j) values.col(j) = pattern.place(terms_[j].matrix());
    return Layout{pattern, std::move(values)};
  });
}

SPATIALFIT_INLINE SparseMatrix FilterSum::matrix(VectorRef c) const {
  SparseMatrix identity(terms_[0].size(), terms_[0].size());
  identity.setIdentity();
  return identity - areal::combine(terms_, c);
}

SPATIALFIT_INLINE Eigen::MatrixXd FilterSum::apply(VectorRef c, MatrixRef x) const {
  Eigen::MatrixXd result = x;
  for (Index j = 0; j < size(); ++j) result -= c[j] * terms_[j].lag(x);
  return result;
}

SPATIALFIT_INLINE bool FilterSum::is_feasible(VectorRef c) const {
  const SparseMatrix sum = areal::combine(terms_, c);
  const Eigen::VectorXd row_sums = sum.cwiseAbs() * Eigen::VectorXd::Ones(sum.cols());
  if (row_sums.maxCoeff() < 1.0) return true;
  if (is_symmetric()) return try_factor(c).has_value();
  return greatest_real_part(sum, Symmetry::General).value < 1.0;
}

SPATIALFIT_INLINE std::optional<SparseFactor> FilterSum::try_factor(VectorRef c) const {
  const Layout& all = layout();
  return SparseFactor::compute(all.pattern, all.pattern.identity() - all.values * c);
}

SPATIALFIT_INLINE SparseFactor FilterSum::factor(VectorRef c) const { return areal::require_factor(try_factor(c)); }

SPATIALFIT_INLINE std::optional<FilterSlope> FilterSum::slope(VectorRef c) const {
  const std::optional<SparseFactor> f = try_factor(c);
  if (!f) return std::nullopt;
  const Eigen::VectorXd inverse = f->selected_inverse();
  FilterSlope result{.log_det = f->log_determinant(), .traces = Eigen::VectorXd(size())};
  for (Index j = 0; j < size(); ++j) result.traces[j] = f->pattern().trace_of_product(inverse, layout().values.col(j));
  return result;
}

SPATIALFIT_INLINE SparseMatrix sparse_product(const SparseMatrix& a, const SparseMatrix& b) {
  areal::check_product_fits(a, b);
  const auto density = [](const SparseMatrix& m) {
    return static_cast<double>(m.nonZeros()) / static_cast<double>(std::max<Index>(1, m.size()));
  };
  constexpr double dense_advantage = 50.0;  // products per second, dense over sparse
  if (density(a) * density(b) * dense_advantage < 1.0) return a * b;
  return multiply(Eigen::MatrixXd(a), Eigen::MatrixXd(b)).sparseView(0.0, 0.0);
}

SPATIALFIT_INLINE SparseMatrix sparse_cross(const SparseMatrix& a, const SparseMatrix& b) {
  return sparse_product(SparseMatrix(a.transpose()), b);
}

SPATIALFIT_INLINE SparseFactor factor_covering(const SparseMatrix& m, Symmetry symmetry,
                                               const std::vector<SparseMatrix>& others) {
  SparseMatrix entries = m;
  for (const SparseMatrix& other : others) entries += other;
  const SparsePattern pattern{entries, symmetry};
  return areal::require_factor(SparseFactor::compute(pattern, pattern.place(m)));
}

SPATIALFIT_INLINE Eigen::VectorXd quotient_traces(const std::vector<SparseMatrix>& numerators, const SparseMatrix& m,
                                                  Symmetry symmetry) {
  const SparseFactor factor = factor_covering(m, symmetry, numerators);
  const Eigen::VectorXd inverse = factor.selected_inverse();
  Eigen::VectorXd traces(std::ssize(numerators));
  for (Index i = 0; i < traces.size(); ++i) {
    traces[i] = factor.pattern().trace_of_product(inverse, factor.pattern().place(numerators[i]));
  }
  return traces;
}

}  // namespace spatialfit::detail
