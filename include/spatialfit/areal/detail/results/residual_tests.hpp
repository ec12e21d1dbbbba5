/// Tests on the residuals of an estimated model. The public fits say what each one tests.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <utility>

#include <spatialfit/areal/detail/model/estimates.hpp>
#include <spatialfit/inference/test_result.hpp>
#include <spatialfit/linalg/detail/dense/column_space.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>

namespace spatialfit::detail {
namespace areal {

/// tr W G + tr W'G = tr((W + W') (A^-1 - I)) / rho. Off the diagonal, A^-1 keeps its digits however small rho is.
inline double lag_coupling(const EstimatedModel& model, const SparseMatrix& both_ways) {
  const SparseMatrix& w = model.structure.lag_weights().matrix();
  if (std::abs(model.rho()) * stored_values(w).norm() < epsilon) return view(column_dots(both_ways, w)).sum();
  const FilterAt& a = model.process.lag_filter();
  const SparseFactor& factor = a.factor().sparse();
  const SparsePattern& pattern = factor.pattern();
  if (pattern.symmetry() == Symmetry::General)
    return pattern.trace_of_product(factor.selected_inverse(), pattern.place(both_ways)) / model.rho();
  // The factor is that of I - rho S = D^1/2 A D^-1/2, so the numerator is transformed alike.
  const Eigen::VectorXd root = view(model.structure.lag_weights().symmetric_form().diagonal).sqrt();
  const SparseMatrix similar = rescaled(root, both_ways, view(root).map([](double x) { return 1.0 / x; }));
  return pattern.trace_of_product(factor.selected_inverse(), pattern.place(symmetric_part(similar))) / model.rho();
}

}  // namespace areal

[[nodiscard]] inline TestResult breusch_pagan_test(const EstimatedModel& model, bool studentised) {
  constexpr double negligible = 1e-10;  // A smaller share of a filtered column, or of the squares, is only rounding.
  const std::string where = model.where("breusch_pagan_test");
  if (!model.structure.errors().has_white_residuals()) {
    throw InvalidArgument(where + ": the residuals of a CAR model are not independent, so the test does not apply");
  }
  const Eigen::VectorXd ones = Eigen::VectorXd::Ones(model.sample.rows());
  Eigen::MatrixXd regressors = join_columns(ones, model.process.whiten(model.sample.regressors()));
  if (const std::optional<Index> intercept = model.sample.design.intercept_column())
    view(regressors).col(*intercept + 1).fill(0.0);
  const ColumnSpace space{std::move(regressors), negligible};
  const Index df = space.rank(1);
  if (df == 0) throw InvalidArgument(where + ": there is no regressor but the intercept for the variance to depend on");

  Eigen::VectorXd excess = view(model.noise()).map(square);  // It becomes e_i^2 / mean(e^2) - 1.
  view(excess) /= view(excess).mean();
  view(excess) -= 1.0;
  if (!(view(excess).norm() > negligible)) throw NumericalError(where + ": the squared residuals are all equal");
  const double explained = view(cross_vector(space.basis(), excess)).squared_norm();
  if (!studentised) return chi_squared_test("Breusch-Pagan", explained / 2.0, df);
  const double variance = view(excess).squared_norm() / static_cast<double>(excess.size());
  return chi_squared_test("Studentised Breusch-Pagan", explained / variance, df);
}

/// The score test in a lag model, given the variance of rho from the expected information.
[[nodiscard]] inline TestResult residual_autocorrelation_test(const EstimatedModel& model, double rho_variance) {
  constexpr double rounding = 1e-10;  // The variance is a difference, of which a smaller share means nothing.
  const SparseMatrix& w = model.structure.lag_weights().matrix();
  const SparseMatrix both_ways = combination(1.0, w, 1.0, transposed(w));
  const double if_rho_known = stored_values(both_ways).squared_norm() / 2.0;
  const double variance = if_rho_known - square(areal::lag_coupling(model, both_ways)) * rho_variance;
  if (!(variance > rounding * if_rho_known)) {
    throw NumericalError(model.where("residual_autocorrelation_test") +
                         ": the score has no variance: these regressors cannot tell a lag from an error");
  }
  const Eigen::VectorXd e = model.noise();
  const double score = view(e).dot(multiply_vector(w, e)) / model.estimates.sigma2;
  return chi_squared_test("LM residual autocorrelation", square(score) / variance, 1);
}

/// The Hausman test in a model with simultaneously autoregressive errors. `basis` is orthonormal and spans P^1/2 Z,
/// without the effects of any absorbed factor. Those effects are not among the coefficients that are compared.
[[nodiscard]] inline TestResult hausman_test(const EstimatedModel& model, MatrixView basis) {
  // The two estimates differ by U'e for the noise e, where U is what L Z leaves of L'^-1 P Z (Z'P Z)^-1. So the
  // statistic is the part of e that L'^-1 P Z explains beyond L Z, and no difference of covariance matrices has to be
  // inverted.
  constexpr double negligible = 1e-11;  // The solve leaves this much rounding in a column that adds no direction.
  const CaseWeights& p = model.structure.errors().case_weights();
  const Index k = basis.cols();
  const Eigen::MatrixXd l_z = model.process.whiten(model.without_effects(p.unscaled(basis.copy())));
  const FilterAt& f = model.process.error_filter();
  Eigen::MatrixXd solved = p.unscaled(f.factor().solve_transposed(p.scaled(basis.copy())));
  if (model.estimates.absorbed != nullptr)
    solved = model.process.whiten(model.without_effects(model.structure.errors().colour(f, solved)));
  const ColumnSpace space{join_columns(l_z, solved), negligible};
  if (space.rank(k) == 0) {
    throw NumericalError(model.where("hausman_test") + ": least squares gives the same coefficients by construction");
  }
  const double explained = view(cross_vector(view(space.basis()).right_cols(k), model.noise())).squared_norm();
  return chi_squared_test("Spatial Hausman", explained / model.estimates.sigma2, space.rank(k));
}

}  // namespace spatialfit::detail
