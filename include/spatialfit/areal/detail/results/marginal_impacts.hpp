/// Impacts as average marginal effects. Let b_j be the change in row j of o + X beta that goes with a change of one
/// variable in unit j, and c_j the change in the lagged columns of that row times their coefficients gamma. The effects
/// of each unit on each are then
///
///     S = A^-1 diag(b) + G diag(c),      A^-1 = I + rho G,      dG / drho = G G.
///
/// So the trace and the sum of S, and their derivatives, weight the rows by the diagonals and column sums of G and G G.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <spatialfit/areal/detail/model/estimates.hpp>
#include <spatialfit/areal/impacts.hpp>
#include <spatialfit/data/detail/margins.hpp>
#include <spatialfit/data/detail/strings.hpp>

namespace spatialfit::detail {
namespace marginal {

/// These are the columns of the weightings. That of G G follows that of G.
enum Weighting : Index { Ones, DiagonalOfG, DiagonalOfGG, SumsOfG, SumsOfGG, Weightings };

/// The diagonal of W (I - rho W)^-1, from a selected inverse. The symmetric form of W has the same one.
inline Eigen::VectorXd diagonal_of_g(const FilterFactor& factor, const Weights& w) {
  const SparsePattern& pattern = factor.sparse().pattern();
  const SparseMatrix inverse = pattern.to_matrix(factor.sparse().selected_inverse());
  if (pattern.symmetry() == Symmetry::Symmetric) return column_dots(w.symmetric_form().matrix, inverse);
  return column_dots(transposed(w.matrix()), inverse);
}

/// Returns each Weighting, with a row for each unit. Without a lag of y, G is W and nothing depends on rho.
inline Eigen::MatrixXd weightings(const EstimatedModel& model) {
  const Index n = model.sample.weights.empty() ? model.sample.rows() : model.sample.weights.front().size();
  Eigen::MatrixXd all = Eigen::MatrixXd::Zero(n, Weightings);
  const MatrixSpan u = all;
  u.col(Ones).fill(1.0);
  if (model.structure.lagged()) {
    constexpr double relative_step = 1e-4;  // A central difference over this share of the room has eight digits.
    const Weights& w = model.structure.lag_weights();
    const AnyJacobian& jacobian = model.structure.lag_jacobian();
    const double rho = model.rho();
    const double step = relative_step * jacobian.region().singularity_distance(rho);
    u.col(DiagonalOfGG).add(0.5 / step, diagonal_of_g(jacobian.filter().factor(rho + step), w));
    u.col(DiagonalOfGG).add(-0.5 / step, diagonal_of_g(jacobian.filter().factor(rho - step), w));
    const FilterFactor factor = jacobian.filter().factor(rho);
    u.col(DiagonalOfG).assign(diagonal_of_g(factor, w));
    u.middle_cols(SumsOfG, 1).assign(factor.solve_transposed(cross_vector(w.matrix(), u.col(Ones))));
    u.middle_cols(SumsOfGG, 1).assign(factor.solve_transposed(cross_vector(w.matrix(), u.col(SumsOfG))));
  } else if (!model.sample.lagged.empty()) {
    const SparseMatrix& w = model.sample.weights.front().matrix();
    u.col(DiagonalOfG).assign(column_dots(identity_columns(n, every_row(n)), w));
    u.col(SumsOfG).assign(cross_vector(w, u.col(Ones)));
  }
  return all;
}

/// Returns an impact, followed by its gradient in beta and theta. Row `of_g` of `sums` weights a margin by G.
inline Eigen::VectorXd impact_and_gradient(const EstimatedModel& model, MatrixView sums, Index of_g) {
  const Eigen::VectorXd& beta = model.estimates.beta;
  const std::vector<Index>& lagged = model.sample.lagged;
  const Index k = sums.cols() - 1;
  const VectorView g = sums.row(of_g);
  const VectorView gg = sums.row(of_g + 1);
  const Eigen::VectorXd own = sums.row(Ones).plus(model.rho(), g);
  const Eigen::VectorXd own_slope = g.plus(model.rho(), gg);
  Eigen::VectorXd result = Eigen::VectorXd::Zero(1 + model.estimates.covariance->rows());
  const VectorSpan gradient = view(result).tail(result.size() - 1);
  gradient.head(k).assign(view(own).head(k));
  gradient.segment(k, std::ssize(lagged)).assign(g.gather(lagged));
  result[0] = gradient.head(beta.size()).dot(beta) + own[k];
  if (model.structure.lagged()) {
    gradient[beta.size()] = view(own_slope).head(k).dot(view(beta).head(k)) + own_slope[k] +
                            view(gg.gather(lagged)).dot(view(beta).segment(k, std::ssize(lagged)));
  }
  return result;
}

/// Appends a row, with the standard error of the delta method.
inline void append(CoefficientTable& table, const std::string& name, VectorView impact,
                   const ArealEstimates& estimates) {
  const VectorView gradient = impact.tail(impact.size() - 1);
  const auto extended = [](VectorView values, double last) {
    Eigen::VectorXd longer = Eigen::VectorXd::Constant(values.size() + 1, last);
    view(longer).head(values.size()).assign(values);
    return longer;
  };
  table.names.push_back(name);
  table.estimates = extended(table.estimates, impact[0]);
  table.standard_errors =
      extended(table.standard_errors, std::sqrt(gradient.dot(multiply_vector(*estimates.covariance, gradient))));
  table.df = estimates.df;
}

}  // namespace marginal

/// The estimates must have a covariance. With a lag of y, this takes three selected inverses. If the design has several
/// periods, `units` gives the unit of each row.
[[nodiscard]] inline Impacts marginal_impacts(const EstimatedModel& model, const std::vector<Index>& units = {}) {
  Eigen::MatrixXd weightings = marginal::weightings(model);
  if (!units.empty()) weightings = view(weightings).gather_rows(units);
  weightings /= static_cast<double>(weightings.rows());
  Impacts impacts;
  visit_margins(model.sample.design, weightings, [&](const std::string& name, MatrixView sums) {
    const Eigen::VectorXd direct = marginal::impact_and_gradient(model, sums, marginal::DiagonalOfG);
    const Eigen::VectorXd total = marginal::impact_and_gradient(model, sums, marginal::SumsOfG);
    marginal::append(impacts.direct, name, direct, model.estimates);
    marginal::append(impacts.indirect, name, view(total) - direct, model.estimates);
    marginal::append(impacts.total, name, total, model.estimates);
    if (sums.row(marginal::Ones).all_finite()) return;
    impacts.warnings.push_back(message(quote(name), " has no marginal effect, since a term is undefined beside one of ",
                                       "its values, as sqrt(x) is below 0"));
  });
  return impacts;
}

}  // namespace spatialfit::detail
