// Impacts and their standard errors; impacts.hpp has the definitions.
#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/areal/detail/solution.hpp>
#include <spatialfit/areal/fit.hpp>

namespace spatialfit {
namespace detail::areal {

/// A trace or a sum, over n: of A^-1 and G in the first column, and of their derivatives G A^-1 and G G in the second.
using Multipliers = Eigen::Matrix2d;

inline Multipliers direct_multipliers(const ArealSolution& s) {
  const auto n = static_cast<double>(s.y.size());
  if (!s.structure().lagged()) {
    const bool durbin = !s.sample().lagged.empty();
    return Multipliers{{1.0, 0.0}, {durbin ? s.sample().weights.front().matrix().diagonal().sum() / n : 0.0, 0.0}};
  }
  const Traces& t = s.traces.front();  // A^-1 = I + rho G
  return Multipliers{{n + s.rho() * t.g, t.g + s.rho() * t.gg}, {t.g, t.gg}} / n;
}

inline Multipliers total_multipliers(const ArealSolution& s) {
  if (!s.structure().lagged()) {
    const bool durbin = !s.sample().lagged.empty();
    return Multipliers{{1.0, 0.0}, {durbin ? s.sample().weights.front().row_sums().mean() : 0.0, 0.0}};
  }
  const Weights& w = s.structure().lag_weights();
  const Eigen::VectorXd& sums = w.row_sums();
  double g = sums[0] / (1.0 - s.rho() * sums[0]);  // if the row sums are equal, 1 is an eigenvector
  double gg = square(g);
  if (sums.maxCoeff() - sums.minCoeff() > 1e-13 * std::abs(sums[0])) {
    const Eigen::VectorXd once = s.lag_factor().solve(sums);
    g = once.mean();
    gg = s.lag_factor().solve(w.lag(once)).mean();
  }
  return Multipliers{{1.0 + s.rho() * g, g + s.rho() * gg}, {g, gg}};
}

inline CoefficientTable impact_table(const ArealFit& fit, const ArealSolution& s, const Multipliers& multipliers) {
  const Design& design = s.sample().design;
  const std::vector<Index>& lagged = s.sample().lagged;
  const Index count = design.cols() - (design.has_intercept() ? 1 : 0);
  CoefficientTable table{{}, Eigen::VectorXd(count), Eigen::VectorXd(count), fit.coefficient_table().df};
  for (Index j = 0; j < design.cols(); ++j) {
    if (design.intercept_column() == j) continue;
    std::vector<Index> involved{j};
    const auto lag = std::find(lagged.begin(), lagged.end(), j);
    if (lag != lagged.end()) involved.push_back(design.cols() + (lag - lagged.begin()));
    const Eigen::VectorXd coefficients = s.beta(involved);
    const Index used = coefficients.size();
    if (s.structure().lagged()) involved.push_back(s.beta.size());
    Eigen::VectorXd gradient(std::ssize(involved));
    gradient.head(used) = multipliers.col(0).head(used);
    if (s.structure().lagged()) gradient[used] = multipliers.col(1).head(used).dot(coefficients);
    table.estimates[std::ssize(table.names)] = gradient.head(used).dot(coefficients);
    const Eigen::MatrixXd covariance = fit.full_covariance()(involved, involved);
    table.standard_errors[std::ssize(table.names)] = std::sqrt(std::max(0.0, gradient.dot(covariance * gradient)));
    table.names.push_back(design.names()[j]);
  }
  return table;
}

}  // namespace detail::areal

SPATIALFIT_INLINE Impacts ArealFit::impacts() const {
  static_cast<void>(full_covariance());
  const detail::areal::Multipliers total = detail::areal::total_multipliers(solution());
  const detail::areal::Multipliers direct = detail::areal::direct_multipliers(solution());
  const auto table = [this](const Eigen::Matrix2d& m) { return detail::areal::impact_table(*this, solution(), m); };
  return {.direct = table(direct), .indirect = table(total - direct), .total = table(total)};
}

}  // namespace spatialfit
