#pragma once

#include <cmath>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/error.hpp>
#include <spatialfit/jacobian/detail/feasible_region.hpp>
#include <spatialfit/jacobian/detail/spatial_filter.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/detail/sparse/chebyshev_solve.hpp>
#include <spatialfit/linalg/detail/spectrum/extremes.hpp>

namespace spatialfit::detail {
namespace filtering {

/// shift I + sum_j c_j W_j, which stores the diagonal and the entries of every W_j.
inline SparseMatrix shifted_sum(const SpatialFilter& filter, double shift, VectorView c) {
  const Index n = filter.size();
  ColumnBuilder sum{n, n, n + (c.size() > 0 ? filter.terms()[0].matrix().nonZeros() : 0)};
  for (Index column = 0; column < n; ++column, sum.next_column()) {
    sum.add(column, shift);
    for (Index j = 0; j < c.size(); ++j) {
      for (SparseMatrix::InnerIterator w{filter.terms()[j].matrix(), column}; w; ++w)
        sum.add(w.row(), c[j] * w.value());
    }
  }
  return sum.finish();
}

/// The weights throw, with the remedy, if they are asked for a form that they do not have.
inline const SymmetricForm& require_symmetric_form(const Weights& weights) { return weights.symmetric_form(); }

}  // namespace filtering

SPATIALFIT_INLINE Eigen::MatrixXd FilterFactor::solve(MatrixView b) const {
  if (root_.size() == 0) return factor_.solve(b);
  Eigen::MatrixXd x = b.copy();
  view(x).scale_rows(root_);
  x = factor_.solve(x);
  for (Index j = 0; j < x.cols(); ++j) view(x).col(j) /= root_;
  return x;
}

SPATIALFIT_INLINE Eigen::MatrixXd FilterFactor::solve_transposed(MatrixView b) const {
  if (root_.size() == 0) return factor_.solve_transposed(b);
  Eigen::MatrixXd x = b.copy();
  for (Index j = 0; j < x.cols(); ++j) view(x).col(j) /= root_;
  x = factor_.solve(x);
  view(x).scale_rows(root_);
  return x;
}

SPATIALFIT_INLINE SpatialFilter::SpatialFilter(const Weights& weights, Symmetry symmetry)
    : size_{weights.size()}, terms_{weights}, symmetry_{symmetry}, analysis_{std::make_shared<Lazy<Analysis>>()} {
  if (symmetry == Symmetry::Symmetric) filtering::require_symmetric_form(weights);
}

SPATIALFIT_INLINE SpatialFilter::SpatialFilter(std::vector<Weights> terms)
    : size_{terms.front().size()}, terms_{std::move(terms)}, analysis_{std::make_shared<Lazy<Analysis>>()} {
  for (const Weights& w : terms_) {
    if (!w.is_symmetric()) symmetry_ = Symmetry::General;
  }
}

SPATIALFIT_INLINE const SpatialFilter::Analysis& SpatialFilter::analysis() const {
  return analysis_->get([this]() -> Analysis {
    const Index count = std::ssize(terms_);
    const auto links_of = [this](Index j) -> const SparseMatrix& {
      return uses_symmetric_form() ? terms_[j].symmetric_form().matrix : terms_[j].matrix();
    };
    const Eigen::VectorXd ones = Eigen::VectorXd::Ones(count);
    const SparsePattern pattern = count == 1 ? SparsePattern{links_of(0), symmetry_}
                                             : SparsePattern{filtering::shifted_sum(*this, 1.0, ones), symmetry_};
    std::vector<Eigen::VectorXd> links(count);
    for (Index j = 0; j < count; ++j) links[j] = pattern.place(links_of(j));
    return {pattern, std::move(links), uses_symmetric_form() ? spectral_bound(terms_[0]) : infinity};
  });
}

SPATIALFIT_INLINE Eigen::VectorXd SpatialFilter::log_dets(VectorView rhos, FactorCounter counter) const {
  const Eigen::VectorXd negated = -rhos;
  Eigen::VectorXd values = log_determinants(analysis().pattern, analysis().links[0], MatrixView{negated}.transposed());
  counter.add(rhos.size());
  for (Index i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) refuse_singular_filter(rhos[i]);
  }
  return values;
}

SPATIALFIT_INLINE std::optional<FilterFactor> SpatialFilter::try_factor(VectorView c, FactorCounter counter) const {
  const std::vector<Eigen::VectorXd>& links = analysis().links;
  const LargeBuffer buffer{links[0].size()};
  const VectorSpan values{buffer.data(), links[0].size()};
  values.fill(0.0);
  for (Index j = 0; j < c.size(); ++j) values.add(-c[j], links[j]);
  values.head(size_) += 1.0;
  const std::optional<SparseFactor> factor = SparseFactor::compute(analysis().pattern, values);
  counter.add(1);
  if (!factor) return std::nullopt;
  return FilterFactor{*factor,
                      uses_symmetric_form() ? view(terms_[0].symmetric_form().diagonal).sqrt() : Eigen::VectorXd{}};
}

SPATIALFIT_INLINE FilterFactor SpatialFilter::factor(double rho, FactorCounter counter) const {
  std::optional<FilterFactor> factor = try_factor(as_vector(rho), counter);
  if (!factor) refuse_singular_filter(rho);
  return std::move(*factor);
}

SPATIALFIT_INLINE FilterFactor SpatialFilter::factor_anywhere(double rho) const {
  if (symmetry_ == Symmetry::General) return factor(rho);
  std::optional<FilterFactor> by_cholesky = try_factor(as_vector(rho));
  return by_cholesky ? std::move(*by_cholesky) : SpatialFilter{terms_[0], Symmetry::General}.factor(rho);
}

SPATIALFIT_INLINE std::optional<Index> SpatialFilter::iterations(double rho) const {
  // These are rough costs in processor cycles: of a link and a unit in one iteration, and of storing and solving with
  // an entry of the factor.
  constexpr Index per_link = 2;
  constexpr Index per_unit = 6;
  constexpr Index per_factor_entry = 12;
  const double radius = std::abs(rho) * analysis().bound;
  if (!(radius < 1.0)) return std::nullopt;
  const SymmetricForm& form = terms_[0].symmetric_form();
  const SparsePattern& pattern = analysis().pattern;
  const double steps = chebyshev_steps(radius, epsilon * std::sqrt(view(form.diagonal).smallest()));
  const auto each = static_cast<double>(per_link * form.matrix.nonZeros() + per_unit * size_);
  const double direct = pattern.cycles() + static_cast<double>(per_factor_entry * pattern.factor_entries());
  return steps * each < direct ? std::optional{static_cast<Index>(steps)} : std::nullopt;
}

SPATIALFIT_INLINE Eigen::VectorXd SpatialFilter::solve_once(double rho, VectorView b, FactorCounter counter) const {
  const std::optional<Index> steps = iterations(rho);
  if (!steps) return factor(rho, counter).solve(b);
  const SymmetricForm& form = terms_[0].symmetric_form();
  const Eigen::VectorXd root = view(form.diagonal).sqrt();
  Eigen::VectorXd x = chebyshev_solve(form.matrix, rho, std::abs(rho) * analysis().bound, b.times(root), *steps);
  view(x) /= root;
  return x;
}

SPATIALFIT_INLINE const std::optional<FilterFactor>& FilterAt::try_factor() const {
  return factor_.get([this] { return filter_.try_factor(c_, counter_); });
}

SPATIALFIT_INLINE bool FilterAt::is_regular() const { return try_factor().has_value(); }

SPATIALFIT_INLINE const FilterFactor& FilterAt::factor() const {
  if (!is_regular()) refuse_singular_matrix();
  return *try_factor();
}

SPATIALFIT_INLINE bool FilterAt::is_feasible() const {
  const SparseMatrix sum = filtering::shifted_sum(filter_, 0.0, c_);
  const Eigen::VectorXd ones = Eigen::VectorXd::Ones(filter_.size());
  if (view(multiply_absolute(sum, ones)).largest() < 1.0) return true;
  if (filter_.symmetry() == Symmetry::Symmetric) return is_regular();
  return greatest_real_part(sum, Symmetry::General).value < 1.0;
}

SPATIALFIT_INLINE SparseMatrix FilterAt::matrix() const { return filtering::shifted_sum(filter_, 1.0, -view(c_)); }

SPATIALFIT_INLINE Eigen::MatrixXd FilterAt::apply(MatrixView x) const {
  Eigen::MatrixXd result = x.copy();
  for (Index j = 0; j < c_.size(); ++j) view(result).add(-c_[j], multiply(filter_.terms()[j].matrix(), x));
  return result;
}

SPATIALFIT_INLINE Eigen::VectorXd FilterAt::apply_transposed(VectorView x) const {
  Eigen::VectorXd result = x.copy();
  for (Index j = 0; j < c_.size(); ++j) view(result).add(-c_[j], cross_vector(filter_.terms()[j].matrix(), x));
  return result;
}

SPATIALFIT_INLINE Eigen::VectorXd FilterAt::traces() const {
  const Eigen::VectorXd inverse = factor().sparse().selected_inverse();
  const SpatialFilter::Analysis& analysis = filter_.analysis();
  Eigen::VectorXd traces(c_.size());
  for (Index j = 0; j < c_.size(); ++j) traces[j] = analysis.pattern.trace_of_product(inverse, analysis.links[j]);
  return traces;
}

SPATIALFIT_INLINE void refuse_singular_filter(double rho) {
  throw NumericalError(message("I - rho W cannot be factorised at rho = ", rho,
                               ": it is singular there or, for Cholesky's method, rho is not feasible"));
}

SPATIALFIT_INLINE void refuse_singular_matrix() {
  throw NumericalError(
      "a matrix of the areal model is singular to working precision: a spatial parameter is too near an end of its "
      "feasible interval");
}

}  // namespace spatialfit::detail
