#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/covariance/detail/assembly.hpp>
#include <spatialfit/geostat/detail/dense_solver.hpp>
#include <spatialfit/geostat/detail/vecchia_factor.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/simulate/detail/field_root.hpp>

namespace spatialfit::detail {

/// Cholesky's method with diagonal pivoting, in O(n^2 rank) time. The root has a column for each unit of rank.
inline Eigen::MatrixXd pivoted_root(std::string_view where, const Eigen::MatrixXd& covariance, double scale) {
  Eigen::MatrixXd root(covariance.rows(), covariance.rows());
  Eigen::VectorXd left = covariance.diagonal();
  Index rank = 0;
  for (Index pivot = 0; rank < root.cols() && left.maxCoeff(&pivot) > least_pivot_share * scale; ++rank) {
    root.col(rank) = covariance.col(pivot);
    root.col(rank).noalias() -= root.leftCols(rank) * root.row(pivot).head(rank).transpose();
    root.col(rank) /= std::sqrt(left[pivot]);
    left -= root.col(rank).cwiseAbs2();
    left[pivot] = 0.0;
  }
  if (!(left.array() >= -1e-6 * scale).all()) {
    throw NumericalError(message(where, ": the covariance matrix is not positive semi-definite; check that the ",
                                 "correlation function is valid in the dimension of the sites"));
  }
  return root.leftCols(rank);
}

SPATIALFIT_INLINE DenseRoot::DenseRoot(std::string_view where, Index n, double scale,
                                       const std::function<void(Eigen::MatrixXd&)>& fill) {
  check_dense_fits(where, n, n, 2, "draw by Vecchia's approximation");
  root_.resize(n, n);
  prefer_huge_pages(root_.data(), sizeof(double) * root_.size());
  fill(root_);
  triangular_ = cholesky_in_place(root_) == n && (root_.diagonal().array().square() > least_pivot_share * scale).all();
  if (triangular_) return;
  fill(root_);
  mirror_lower(root_);
  root_ = pivoted_root(where, root_, scale);
}

SPATIALFIT_INLINE Eigen::VectorXd DenseRoot::draw(RandomStream& stream) const {
  const Eigen::VectorXd noise = stream.normal_vector(root_.rows());
  if (triangular_) return root_.triangularView<Eigen::Lower>() * noise;
  return root_ * noise.head(root_.cols());
}

SPATIALFIT_INLINE FieldRoot::FieldRoot(std::string_view where, const CovarianceRows& rows,
                                       const CorrelationFunction& correlation, const CovarianceParameters& parameters,
                                       std::optional<Vecchia> vecchia)
    : size_{rows.size()} {
  if (!vecchia) {
    const CovarianceAssembly assembly{correlation, parameters};
    double scale = 0.0;
    for (Index i = 0; i < size_; ++i) scale = std::max(scale, assembly.variance(rows, i));
    dense_.emplace(where, size_, scale, [&](Eigen::MatrixXd& matrix) { assembly.fill_lower(rows, 0, matrix); });
    return;
  }
  CovarianceParameters local = parameters;
  for (Index k = 0; k < rows.random_terms(); ++k) {
    random_.push_back(random_term(rows, k, std::exchange(local.random[k], 0.0)));
  }
  if (local.partial_sill + local.nugget == 0.0) return;
  vecchia_ = std::make_shared<const VecchiaFactor>(
      std::make_shared<const VecchiaPlan>(plan_vecchia(rows, *vecchia, local.rotation, local.axis_ratio)),
      CovarianceAssembly{correlation, local});
}

SPATIALFIT_INLINE FieldRoot::RandomTerm FieldRoot::random_term(const CovarianceRows& rows, Index term,
                                                               double variance) {
  RandomTerm result{.loadings = std::sqrt(variance) * rows.slopes.col(term)};
  std::map<std::pair<int, int>, Index> numbers;  // a group has its own effect in each partition
  for (Index i = 0; i < rows.size(); ++i) {
    const std::pair key{rows.groups(i, term), rows.partitioned() ? rows.partition[i] : 0};
    result.groups.push_back(numbers.try_emplace(key, std::ssize(numbers)).first->second);
  }
  result.count = std::ssize(numbers);
  return result;
}

SPATIALFIT_INLINE Eigen::VectorXd FieldRoot::draw(RandomStream& stream) const {
  if (dense_) return dense_->draw(stream);
  Eigen::VectorXd field = Eigen::VectorXd::Zero(size_);
  if (vecchia_) field = vecchia_->half_product(stream.normal_vector(size_));
  for (const RandomTerm& term : random_) {
    const Eigen::VectorXd effects = stream.normal_vector(term.count);
    for (Index i = 0; i < size_; ++i) field[i] += term.loadings[i] * effects[term.groups[i]];
  }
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
