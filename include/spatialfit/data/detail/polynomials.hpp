/// The polynomials p_0, p_1, ... that are orthonormal on given points obey a recurrence of three terms,
///
///     b_k p_k(t) = (t - a_k) p_(k-1)(t) - b_(k-1) p_(k-2)(t),      p_0 = 1 / sqrt(n),
///
/// where a_k is the sum of t p_(k-1)^2 over the points, and b_k > 0 gives p_k the norm 1. The points are centred first,
/// so that coordinates far from 0 lose no digits. Once a and b are known, the polynomials can be evaluated anywhere.
#pragma once

#include <cmath>

#include <spatialfit/linalg/detail/dense/least_squares.hpp>

namespace spatialfit::detail {

/// Beyond this degree the recurrence loses digits on evenly spaced points, when there are few more than the degree.
inline constexpr Index polynomial_degree_limit = 25;

/// Returns the centre and p_0, followed by a_k and b_k for each k. There must be more distinct points than the degree.
[[nodiscard]] inline Eigen::VectorXd polynomial_recurrence(VectorView points, Index degree) {
  Eigen::VectorXd recurrence(2 * degree + 2);
  recurrence[0] = points.mean();
  recurrence[1] = 1.0 / std::sqrt(static_cast<double>(points.size()));
  Eigen::VectorXd t = points.copy();
  view(t) -= recurrence[0];
  Eigen::VectorXd before = Eigen::VectorXd::Zero(t.size());
  Eigen::VectorXd last = Eigen::VectorXd::Constant(t.size(), recurrence[1]);
  for (Index k = 1; k <= degree; ++k) {
    Eigen::VectorXd next = view(view(t).times(last)).plus(-recurrence[2 * k - 1], before);
    recurrence[2 * k] = view(next).dot(last);
    view(next).add(-recurrence[2 * k], last);
    recurrence[2 * k + 1] = stable_norm(next);
    view(next) /= recurrence[2 * k + 1];
    before = last;
    last = next;
  }
  return recurrence;
}

/// Returns p_1, p_2, ... at x, as columns.
[[nodiscard]] inline Eigen::MatrixXd orthonormal_polynomials(VectorView x, VectorView recurrence) {
  Eigen::MatrixXd p(x.size(), recurrence.size() / 2 - 1);
  for (Index i = 0; i < p.rows(); ++i) {
    double before = 0.0;
    double last = recurrence[1];
    for (Index k = 1; k <= p.cols(); ++k) {
      const double shifted = x[i] - recurrence[0] - recurrence[2 * k];
      p(i, k - 1) = (shifted * last - recurrence[2 * k - 1] * before) / recurrence[2 * k + 1];
      before = last;
      last = p(i, k - 1);
    }
  }
  return p;
}

}  // namespace spatialfit::detail
