#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include <spatialfit/core/check.hpp>
#include <spatialfit/geostat/detail/cross_validation.hpp>
#include <spatialfit/geostat/detail/kriging.hpp>
#include <spatialfit/geostat/detail/methods.hpp>
#include <spatialfit/linalg/dense_cholesky.hpp>

namespace spatialfit::detail {

namespace cross_validation {

inline constexpr std::string_view where = "GeostatFit::cross_validate";

/// The rank of each label among the distinct ones.
inline std::vector<Index> numbered(std::vector<Index> labels) {
  std::vector<Index> distinct = labels;
  std::sort(distinct.begin(), distinct.end());
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  check_at_least(where, "the number of folds", std::ssize(distinct), 2);
  for (Index& label : labels) label = std::lower_bound(distinct.begin(), distinct.end(), label) - distinct.begin();
  return labels;
}

inline std::vector<Index> make_folds(const CovarianceRows& rows, const CrossValidationOptions& options) {
  const Index n = rows.size();
  if (!options.index.empty()) {
    check_same_rows(where, "index", std::ssize(options.index), "the observed data", n);
    return numbered(options.index);
  }
  std::vector<Index> fold(n);
  std::iota(fold.begin(), fold.end(), Index{0});
  if (!options.folds) return fold;
  check_within(where, "folds", static_cast<double>(*options.folds), {2.0, static_cast<double>(n)});
  // SPATIAL
  fold = RandomStream{options.seed}.permutation(n);
  for (Index& label : fold) label %= *options.folds;
  return fold;
}

/// Throws if the rows outside `fold` leave X without full rank: then Q_F'Q_F has an eigenvalue of 1.
inline void check_estimable_without(const FittedField& field, const std::vector<Index>& fold) {
  const Eigen::MatrixXd inside = field.model()->basis(fold, Eigen::seqN(0, field.design().cols()));
  if (inside.squaredNorm() < 0.99) return;
  Eigen::MatrixXd outside = -gram(inside);
  outside.diagonal().array() += 1.0 - 1e-9;
  const Index pivots = cholesky_in_place(outside);
  if (pivots == outside.rows()) return;
  throw InvalidArgument(message(where, ": without the fold of ", field.problem().describe_row(fold.front()),
                                ", the coefficient of ", field.design().names()[pivots],
                                " cannot be estimated; merge rare ",
                                "levels, or keep the coefficients by giving a neighbourhood"));
}

inline Prediction from_all_rows(const FittedField& field, const std::vector<Index>& fold,
                                const ProgressCallback& callback) {
  const Index n = std::ssize(fold);
  std::vector<std::vector<Index>> members(*std::max_element(fold.begin(), fold.end()) + 1);
  for (Index i = 0; i < n; ++i) members[fold[i]].push_back(i);
  for (const std::vector<Index>& rows : members) check_estimable_without(field, rows);

  // P = S^-1 - G G', and P y = P r.
  Eigen::MatrixXd g = field.exact_weights().leftCols(field.design().cols());
  Eigen::MatrixXd sums = cross(field.model()->basis, g);
  if (cholesky_in_place(sums) < sums.rows()) throw NumericalError(message(where, ": X'S^-1 X is singular"));
  solve_right(sums, Triangle::Lower, Op::Transposed, g);
  const Eigen::VectorXd py = field.exact_weights().rightCols<1>() - g * (g.transpose() * field.estimates().residuals);

  ProgressCounter progress{callback, "cross-validation", n};
  Eigen::VectorXd errors(n);
  Eigen::VectorXd variances(n);
  if (std::ssize(members) == n) {
    variances = (field.exact_factor().inverse_diagonal() - g.rowwise().squaredNorm()).cwiseInverse();
    errors = variances.cwiseProduct(py);
    members.clear();
    progress.advance(n);
  }
  for (const std::vector<Index>& rows : members) {
    const Index size = std::ssize(rows);
    check_dense_fits(where, n, size, 2, "use more folds, or a neighbourhood");
    Eigen::MatrixXd units = Eigen::MatrixXd::Zero(n, size);
    for (Index j = 0; j < size; ++j) units(rows[j], j) = 1.0;
    Eigen::MatrixXd block = gram(field.exact_factor().half_solve(std::move(units)));
    const Eigen::MatrixXd part = g(rows, Eigen::seqN(0, g.cols()));
    add_product_lower(block, -1.0, part, Op::Plain, part, Op::Transposed);
    if (cholesky_in_place(block) < size) block.setConstant(nan);
    cholesky_invert(block);
    const Eigen::VectorXd fold_errors = block * Eigen::VectorXd{py(rows)};
    errors(rows) = fold_errors;
    variances(rows) = block.diagonal();
    progress.advance(size);
  }
  if (!(variances.array() > 0.0).all()) {
    throw NumericalError(message(where, ": the covariance is singular to working precision; give a larger nugget"));
  }
  return {field.design().response() - errors, variances.cwiseSqrt()};
}

}  // namespace cross_validation

SPATIALFIT_INLINE CrossValidation cross_validate(const FittedField& field, CrossValidationOptions options) {
  options.neighbourhood = resolve_neighbourhood(field.problem(), options.neighbourhood);
  CrossValidation result{.response = field.design().response(),
                         .fold = cross_validation::make_folds(field.problem().rows, options)};
  result.prediction = options.neighbourhood.rule == NeighbourRule::All
                          ? cross_validation::from_all_rows(field, result.fold, options.progress)
                          : cross_validate_from_neighbours(field, result.fold, options);
  result.prediction.neighbourhood = options.neighbourhood;
  return result;
}

}  // namespace spatialfit::detail
