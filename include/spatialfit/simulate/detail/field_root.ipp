#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <string_view>
#include <variant>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/geostat/detail/solvers/vecchia_factor.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/simulate/detail/field_root.hpp>

namespace spatialfit::detail {
namespace field_root {

/// A remaining variance this far below 0, as a share of the scale, is more than rounding can explain.
inline constexpr double most_negative_share = 1e-6;

/// Cholesky's method with diagonal pivoting, in O(n^2 rank) time. The root has a column for each unit of rank.
inline Eigen::MatrixXd pivoted_root(std::string_view where, MatrixView covariance, double scale) {
  const Index n = covariance.rows();
  Eigen::MatrixXd root(n, n);
  Eigen::VectorXd left = covariance.diagonal().copy();
  Index rank = 0;
  for (; rank < n; ++rank) {
    const Index pivot = std::max_element(left.data(), left.data() + n) - left.data();
    if (!(left[pivot] > least_pivot_share * scale)) break;
    const VectorSpan column = view(root).col(rank);
    column.assign(covariance.col(pivot));
    for (Index k = 0; k < rank; ++k) column.add(-root(pivot, k), view(root).col(k));
    column /= std::sqrt(left[pivot]);
    left -= column.times(column);
    left[pivot] = 0.0;
  }
  if (!view(left).all_finite() || view(left).smallest() < -most_negative_share * scale) {
    throw NumericalError(message(where, ": the covariance matrix is not positive semi-definite; check that the ",
                                 "correlation function is valid in the dimension of the sites"));
  }
  return view(root).left_cols(rank).copy();
}

}  // namespace field_root

SPATIALFIT_INLINE DenseRoot::DenseRoot(std::string_view where, Index n, double scale,
                                       FunctionRef<void(MatrixSpan)> fill) {
  check_dense_fits(where, n, n, 2, "draw by Vecchia's approximation");
  root_.resize(n, n);
  fill(root_);
  triangular_ = cholesky_in_place(root_) == n && square(view(root_).diagonal().smallest()) > least_pivot_share * scale;
  if (triangular_) return;
  fill(root_);
  mirror_lower(root_);
  root_ = field_root::pivoted_root(where, root_, scale);
}

SPATIALFIT_INLINE DenseRoot DenseRoot::of_rows(std::string_view where, const CovarianceRows& rows,
                                               const CovarianceModel& model, MatrixView explained) {
  double scale = 0.0;
  for (Index i = 0; i < rows.size(); ++i) scale = std::max(scale, model.variance(rows, i));
  return {where, rows.size(), scale, [&](MatrixSpan matrix) {
            CovarianceAssembly{model}.fill_lower(rows, 0, matrix);
            if (explained.rows() > 0) add_product_lower(matrix, -1.0, explained.transposed(), explained);
          }};
}

SPATIALFIT_INLINE Eigen::VectorXd DenseRoot::draw(RandomStream& stream) const {
  const Index n = root_.rows();
  const Eigen::VectorXd noise = stream.normal_vector(n);
  Eigen::VectorXd field = Eigen::VectorXd::Zero(n);
  for (Index j = 0; j < root_.cols(); ++j) {
    const Index height = triangular_ ? n - j : n;
    view(field).tail(height).add(noise[j], view(root_).col(j).tail(height));
  }
  return field;
}

SPATIALFIT_INLINE FieldRoot::FieldRoot(std::string_view where, const CovarianceRows& rows, const CovarianceModel& model,
                                       std::optional<Vecchia> vecchia)
    : size_{rows.size()} {
  if (!vecchia) {
    dense_ = DenseRoot::of_rows(where, rows, model);
    return;
  }
  for (const Index variance : model.variances(TermKind::Random)) {
    random_.emplace_back(rows, std::ssize(random_));
    random_.back().slopes *= std::sqrt(model.theta()[variance]);
  }
  if (model.total(TermKind::Field) + model.total(TermKind::Noise) == 0.0) return;
  vecchia_ =
      std::make_shared<const VecchiaFactor>(plan_vecchia(rows, model, *vecchia), model.without(TermKind::Random));
}

SPATIALFIT_INLINE Eigen::VectorXd FieldRoot::draw(RandomStream& stream) const {
  if (dense_) return dense_->draw(stream);
  Eigen::VectorXd field = Eigen::VectorXd::Zero(size_);
  if (vecchia_) field = view(vecchia_->half_product(MatrixView{stream.normal_vector(size_)}.copy())).col(0).copy();
  for (const GroupEffects& term : random_) field += term.spread(stream.normal_vector(term.count()));
  return field;
}

SPATIALFIT_INLINE std::optional<Vecchia> vecchia_for_draws(std::string_view where, const Approximation& asked,
                                                           Index rows) {
  if (std::holds_alternative<LocalBlocks>(asked)) {
    throw InvalidArgument(message(where, ": local blocks serve fits, not draws; choose Exact or Vecchia"));
  }
  if (const auto* vecchia = std::get_if<Vecchia>(&asked)) {
    check_at_least(where, "neighbours", vecchia->neighbours, 1);
    return rows > 1 ? std::optional{*vecchia} : std::nullopt;
  }
  return std::holds_alternative<Automatic>(asked) && rows > exact_limit ? std::optional{Vecchia{}} : std::nullopt;
}

}  // namespace spatialfit::detail
