#pragma once

#include <numeric>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/geometry/detail/clustering.hpp>
#include <spatialfit/geostat/detail/cross_validation.hpp>
#include <spatialfit/geostat/detail/kriging.hpp>
#include <spatialfit/geostat/detail/neighbour_kriging.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>

namespace spatialfit::detail {

namespace cross_validation {

inline constexpr std::string_view where = "GeostatFit::cross_validate";

[[noreturn]] inline void refuse_ill_conditioned() {
  throw NumericalError(message(where, ": the covariance is singular to working precision; give a larger nugget"));
}

/// A label for each row.
inline std::vector<Index> fold_labels(const FittedField& field, const CrossValidationOptions& options) {
  const CovarianceRows& rows = field.problem().rows;
  const Index n = rows.size();
  if (!options.index.empty()) {
    check_same_rows(where, "index", std::ssize(options.index), "the observed data", n);
    return options.index;
  }
  if (options.folds) {
    check_within(where, "folds", static_cast<double>(*options.folds), {2.0, static_cast<double>(n)});
    return options.method == FoldMethod::Random ? random_groups(n, *options.folds, options.seed)
                                                : kmeans_groups(rows.coordinates, *options.folds, options.seed);
  }
  std::vector<Index> labels(n);
  std::iota(labels.begin(), labels.end(), Index{0});
  return labels;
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

/// The G for which P = S^-1 - G G'.
inline Eigen::MatrixXd trend_part(const FittedField& field) {
  Eigen::MatrixXd g = field.exact_weights().leftCols(field.design().cols());
  Eigen::MatrixXd sums = cross(field.model()->basis, g);
  if (cholesky_in_place(sums) < sums.rows()) refuse_ill_conditioned();
  solve_right(sums, Triangle::Lower, Op::Transposed, g);
  return g;
}

/// P_FF^-1.
inline Eigen::MatrixXd error_covariance(const ExactFactor& factor, const Eigen::MatrixXd& g,
                                        const std::vector<Index>& fold) {
  const Index size = std::ssize(fold);
  check_dense_fits(where, g.rows(), size, 2, "use more folds, or a neighbourhood");
  Eigen::MatrixXd units = Eigen::MatrixXd::Zero(g.rows(), size);
  for (Index j = 0; j < size; ++j) units(fold[j], j) = 1.0;
  Eigen::MatrixXd block = gram(factor.half_solve(std::move(units)));
  const Eigen::MatrixXd part = g(fold, Eigen::seqN(0, g.cols()));
  add_product_lower(block, -1.0, part, MatrixView{part}.transposed());
  if (cholesky_in_place(block) < size) refuse_ill_conditioned();
  cholesky_invert(block);
  return block;
}

inline Prediction from_all_rows(const FittedField& field, const std::vector<std::vector<Index>>& folds,
                                const ProgressCallback& callback) {
  for (const std::vector<Index>& fold : folds) check_estimable_without(field, fold);
  const Eigen::MatrixXd g = trend_part(field);
  const Eigen::VectorXd py = field.exact_weights().rightCols<1>() - g * (g.transpose() * field.estimates().residuals);
  const Index n = py.size();
  ProgressCounter progress{callback, "cross-validation", n};
  Eigen::VectorXd errors(n);
  Eigen::VectorXd variances(n);
  if (std::ssize(folds) == n) {
    variances = (field.exact_factor().inverse_diagonal() - g.rowwise().squaredNorm()).cwiseInverse();
    errors = variances.cwiseProduct(py);
    progress.advance(n);
  } else {
    for (const std::vector<Index>& fold : folds) {
      const Eigen::MatrixXd covariance = error_covariance(field.exact_factor(), g, fold);
      errors(fold) = (covariance * py(fold).eval()).eval();
      variances(fold) = covariance.diagonal();
      progress.advance(std::ssize(fold));
    }
  }
  if (!(variances.array() > 0.0).all()) refuse_ill_conditioned();
  return {field.design().response() - errors, variances.cwiseSqrt()};
}

}  // namespace cross_validation

SPATIALFIT_INLINE CrossValidation cross_validate(const FittedField& field, CrossValidationOptions options) {
  options.neighbourhood = resolve_neighbourhood(field.problem(), options.neighbourhood);
  CrossValidation result{.response = field.design().response(), .fold = cross_validation::fold_labels(field, options)};
  const std::vector<std::vector<Index>> folds = rows_by_label(result.fold);
  check_at_least(cross_validation::where, "the number of folds", std::ssize(folds), 2);
  for (Index k = 0; k < std::ssize(folds); ++k) {
    for (const Index row : folds[k]) result.fold[row] = k;
  }
  result.prediction = options.neighbourhood.rule == NeighbourRule::All
                          ? cross_validation::from_all_rows(field, folds, options.progress)
                          : cross_validate_from_neighbours(field, result.fold, options);
  result.prediction.neighbourhood = options.neighbourhood;
  return result;
}

}  // namespace spatialfit::detail
