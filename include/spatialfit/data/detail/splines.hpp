/// The B-splines B_(i,k) of order k, which is the degree plus 1, on the knots t follow from those of the order below:
///
///     B_(i,k)(x)  = (x - t_i) L + (t_(i+k) - x) R,      L = B_(i,k-1)(x) / (t_(i+k-1) - t_i),
///     B_(i,k)'(x) = (k - 1) (L - R),                    R = B_(i+1,k-1)(x) / (t_(i+k) - t_(i+1)).
///
/// B_(i,1) is 1 between t_i and t_(i+1). Each boundary knot is repeated k times.
#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

class BSplines {
 public:
  /// `knots` ascends from one boundary knot to the other, which must differ.
  BSplines(VectorView knots, Index degree) : order_{degree + 1}, knots_(knots.size() + 2 * degree) {
    for (Index i = 0; i < knots_.size(); ++i) knots_[i] = knots[std::clamp<Index>(i - degree, 0, knots.size() - 1)];
  }

  [[nodiscard]] Index size() const { return knots_.size() - order_; }
  [[nodiscard]] Interval boundary() const { return {knots_[0], knots_[knots_.size() - 1]}; }

  /// Writes a derivative of each spline at a finite x. Beyond the boundary, the outermost pieces continue.
  void evaluate(double x, Index derivative, VectorSpan b) const {
    const double* const t = knots_.data();
    const double* const end = t + knots_.size();
    const double* const above =
        x < boundary().upper ? std::upper_bound(t, end, std::max(x, t[0])) : std::lower_bound(t, end, boundary().upper);
    const Index piece = above - t - 1;
    b.fill(0.0);
    b[piece] = 1.0;
    for (Index k = 2; k <= order_; ++k) {
      for (Index i = piece - k + 1; i <= piece; ++i) {
        const double left = i > piece - k + 1 ? b[i] / (t[i + k - 1] - t[i]) : 0.0;
        const double right = i < piece ? b[i + 1] / (t[i + k] - t[i + 1]) : 0.0;
        b[i] = k > order_ - derivative ? static_cast<double>(k - 1) * (left - right)
                                       : (x - t[i]) * left + (t[i + k] - x) * right;
      }
    }
  }

 private:
  Index order_;
  Eigen::VectorXd knots_;
};

/// Returns the splines at x, as columns. With `straight`, they continue beyond the boundary along their tangents. A row
/// is NaN unless its x is finite.
[[nodiscard]] inline Eigen::MatrixXd spline_columns(const BSplines& splines, VectorView x, bool straight) {
  Eigen::MatrixXd b = Eigen::MatrixXd::Constant(x.size(), splines.size(), nan);
  Eigen::VectorXd slopes(splines.size());
  for (Index i = 0; i < x.size(); ++i) {
    if (!std::isfinite(x[i])) continue;
    const double inside = straight ? std::clamp(x[i], splines.boundary().lower, splines.boundary().upper) : x[i];
    splines.evaluate(inside, 0, view(b).row(i));
    if (inside == x[i]) continue;
    splines.evaluate(inside, 1, slopes);
    view(b).row(i).add(x[i] - inside, slopes);
  }
  return b;
}

/// Applies to each row of `rows` the Householder reflection that takes `direction` to the first axis. The image lies on
/// the side away from its first entry.
inline void reflect_rows(Eigen::VectorXd direction, MatrixSpan rows) {
  const double length = view(direction).norm();
  view(direction) /= direction[0] < 0.0 ? -length : length;
  direction[0] += 1.0;
  for (Index i = 0; i < rows.rows(); ++i) {
    double along = 0.0;  // A plain sum rounds alike however many rows there are, so new rows repeat the fitted ones.
    for (Index j = 0; j < rows.cols(); ++j) along += rows(i, j) * direction[j];
    for (Index j = 0; j < rows.cols(); ++j) rows(i, j) -= along / direction[0] * direction[j];
  }
}

/// Returns natural cubic splines at x: the combinations of the cubic B-splines from `first` on that have no second
/// derivative at either boundary knot. Two reflections turn those two constraints into the first two columns, and the
/// others remain. This choice among the possible bases is what gives the coefficients of R's ns().
[[nodiscard]] inline Eigen::MatrixXd natural_spline_columns(const BSplines& cubic, VectorView x, Index first) {
  Eigen::MatrixXd curvatures(2, cubic.size());
  cubic.evaluate(cubic.boundary().lower, 2, view(curvatures).row(0));
  cubic.evaluate(cubic.boundary().upper, 2, view(curvatures).row(1));
  Eigen::MatrixXd b = spline_columns(cubic, x, true);
  for (Index k = 0; k < 2; ++k) {
    const Index width = cubic.size() - first - k;
    const Eigen::VectorXd constraint = view(curvatures).row(k).tail(width).copy();
    reflect_rows(constraint, view(b).right_cols(width));
    reflect_rows(constraint, view(curvatures).right_cols(width));
  }
  return view(b).right_cols(cubic.size() - first - 2).copy();
}

}  // namespace spatialfit::detail
