/// tr G'G, the squared Frobenius norm of G = W A^-1 with A = I - rho W, by the cheapest route that is accurate enough.
///
/// - If W is symmetric, tr G'G = tr GG.
/// - If W = D^-1/2 S D^1/2, tr G'G = -d^2/ds dt log|I - S (rho I + s D + t D^-1)| at 0. Central differences take four
///   factorisations on the pattern of A for each order of extrapolation.
/// - For any W, tr G'G = d/dt log|A'A + t W'W| at 0, on the wider pattern of A'A. That is found by a central difference
///   or, for full accuracy, as tr (A'A)^-1 W'W from a selected inverse.
/// - If W is small or dense, or rho is too near an end for A'A, the columns of G are solved for, a block at a time.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/jacobian/detail/feasible_region.hpp>
#include <spatialfit/jacobian/detail/interpolant.hpp>
#include <spatialfit/jacobian/detail/jet.hpp>
#include <spatialfit/jacobian/detail/normal_matrix.hpp>
#include <spatialfit/jacobian/detail/spatial_filter.hpp>
#include <spatialfit/jacobian/detail/tuning.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>

namespace spatialfit::detail {

class TraceGtG {
 public:
  /// The arguments must outlive this object. `normal` keeps A'A from one use to the next.
  TraceGtG(const SpatialFilter& filter, const Lazy<NormalMatrix>& normal, const FeasibleRegion& region,
           FactorCounter counter)
      : filter_{filter}, weights_{filter.terms().front()}, normal_{normal}, region_{region}, counter_{counter} {}

  /// Computes the trace to a relative `accuracy`, given log|A| and its derivatives at rho.
  [[nodiscard]] double operator()(double rho, const Jet& log_det, double accuracy) const {
    if (weights_.is_symmetric()) return 0.0 - log_det.curvature;
    std::optional<double> found;
    if (can_scale()) {
      const VectorView d = weights_.symmetric_form().diagonal;
      found = by_scaling(rho, log_det, d, accuracy);
      // A hub leaves only the n solves to fall back on, and a few digits are not worth those.
      const bool hub = !found && !NormalMatrix::is_worthwhile(weights_);
      for (double looser = 4 * accuracy; hub && !found && looser <= jacobian_tuning::loosest_trace_accuracy;
           looser *= 4) {
        found = by_scaling(rho, log_det, d, looser);
      }
    }
    if (!found && NormalMatrix::is_worthwhile(weights_)) found = by_normal_difference(rho, log_det, accuracy);
    return found ? *found : exactly(rho);
  }

  /// The trace for P^1/2 G P^-1/2 in place of G, given the diagonal of P^1/2, if the second route can reach the
  /// accuracy. That matrix has the form of G, with D P^-1 in place of D.
  [[nodiscard]] std::optional<double> weighted(double rho, const Jet& log_det, VectorView root, double accuracy) const {
    if (!can_scale()) return std::nullopt;
    return by_scaling(rho, log_det, view(weights_.symmetric_form().diagonal).over(root.times(root)), accuracy);
  }

  /// Computes the trace by one of the two exact routes, which need nothing but rho.
  [[nodiscard]] double exactly(double rho) const {
    using namespace jacobian_tuning;
    if (!NormalMatrix::is_worthwhile(weights_)) return by_columns(rho);
    const SparsePattern& pattern = normal_matrix().pattern;
    const MatrixView terms = normal_matrix().terms();
    Eigen::VectorXd values = pattern.identity();
    view(values).add(-rho, terms.col(0));
    view(values).add(square(rho), terms.col(1));
    const std::optional<SparseFactor> factor = SparseFactor::compute(pattern, values);
    counter_.add(1);
    if (!factor) return by_columns(rho);
    const double value = pattern.trace_of_product(factor->selected_inverse(), terms.col(1));
    // The condition number of A'A is about |rho G|^2, which the trace bounds and the nearest singularity estimates.
    constexpr double non_normality = 10.0;
    const double condition = square(rho) * std::min(value, non_normality / square(region_.singularity_distance(rho)));
    const double allowed = pattern.size() <= affordable_solves ? normal_error_if_affordable : normal_error_otherwise;
    return epsilon * condition < allowed ? value : by_columns(rho);
  }

  /// Analyses A'A, unless that has been done.
  const NormalMatrix& normal_matrix() const {
    return normal_.get([this] { return NormalMatrix::analyse(weights_); });
  }

 private:
  [[nodiscard]] bool can_scale() const {
    return !is_small_or_dense(weights_) && filter_.symmetry() == Symmetry::Symmetric;
  }

  // A route by differences gives nothing if it cannot reach the accuracy.
  [[nodiscard]] std::optional<double> by_scaling(double rho, const Jet& log_det, VectorView d, double accuracy) const {
    // With p steps h, 2h, ... and extrapolation, the relative truncation error is at most (p!)^2 (2h / r)^2p / (p + 1),
    // where r is the distance to a singularity. That sets h, and p rises until rounding is small enough too.
    const auto n = static_cast<double>(d.size());
    const double gg = -log_det.curvature;
    const double distance = region_.singularity_distance(rho);
    const double spread = d.largest() / d.smallest();
    double factorial = 1.0;
    for (int order = 1; order <= jacobian_tuning::most_extrapolations; ++order) {
      factorial *= order;
      // The second limit keeps the scalings of mixed_difference() positive.
      const double step = std::min(distance / 2 * std::pow((order + 1) * accuracy / square(factorial), 0.5 / order),
                                   std::abs(rho) / (4 * order));
      const double rounding =
          epsilon * (std::abs(log_det.value) + std::sqrt(n) + std::abs(rho) * std::sqrt(gg) + n * step / std::abs(rho));
      if (!(rounding * spread < accuracy * square(step) * gg)) continue;
      Eigen::VectorXd squared_steps(order);
      Eigen::VectorXd differences(order);
      for (int k = 0; k < order; ++k) {
        squared_steps[k] = square(k + 1);
        differences[k] = mixed_difference(rho, d, (k + 1) * step);
      }
      return Interpolant{squared_steps, differences}(0.0).value;
    }
    return std::nullopt;
  }

  /// The log-determinant changes by sum_i log(1 + t s_i^2) over the singular values s_i of G, so the relative
  /// truncation error is at most (t tr G'G)^2 / 3. Rounding the entries of A'A changes it by about epsilon tr (A'A)^-1.
  [[nodiscard]] std::optional<double> by_normal_difference(double rho, const Jet& log_det, double accuracy) const {
    const double guess = std::max(-log_det.curvature, stored_values(weights_.matrix()).squared_norm());
    const double change = std::sqrt(accuracy) / 2;
    const double rounding = epsilon * (static_cast<double>(filter_.size()) + 4 * square(rho) * guess);
    if (!(guess > 0.0 && rounding < accuracy * change)) return std::nullopt;
    const double t = change / guess;
    Eigen::MatrixXd coefficients = Eigen::MatrixXd::Constant(2, 2, -rho);
    coefficients(1, 0) = square(rho) + t;
    coefficients(1, 1) = square(rho) - t;
    const Eigen::VectorXd sides = log_determinants(normal_matrix().pattern, normal_matrix().terms(), coefficients);
    counter_.add(sides.size());
    const double value = (sides[0] - sides[1]) / (coefficients(1, 0) - coefficients(1, 1));
    return square(t * value) < 3 * accuracy ? std::optional{value} : std::nullopt;
  }

  /// For a diagonal R with the sign of rho, log|I - S R| = log|rho R^-1 - rho S| - log|rho R^-1|.
  [[nodiscard]] double mixed_difference(double rho, VectorView d, double step) const {
    const Index n = d.size();
    const double s = step / d.largest();
    const double t = step * d.smallest();
    const LargeBuffer buffer{4 * n};
    const MatrixSpan scalings{buffer.data(), n, 4, 1, n};  // The columns are rho R^-1 at the corners (+-s, +-t).
    constexpr Index run = 16;  // The ratios lie near 1, so one logarithm serves for the product of a run of them.
    double of_scalings = 0.0;
    for (Index first = 0; first < n; first += run) {
      double product = 1.0;
      for (Index i = first; i < std::min(n, first + run); ++i) {
        const double along = s * d[i];
        const double across = t / d[i];
        scalings(i, 0) = rho / (rho + along + across);
        scalings(i, 1) = rho / (rho + along - across);
        scalings(i, 2) = rho / (rho - along + across);
        scalings(i, 3) = rho / (rho - along - across);
        product *= scalings(i, 0) * scalings(i, 3) / (scalings(i, 1) * scalings(i, 2));
      }
      of_scalings += std::log(product);
    }
    const Eigen::MatrixXd coefficients = Eigen::MatrixXd::Constant(1, 4, -rho);
    const SpatialFilter::Analysis& analysis = filter_.analysis();
    const Eigen::VectorXd corners = log_determinants(analysis.pattern, analysis.links[0], coefficients, scalings);
    counter_.add(corners.size());
    if (!view(corners).all_finite()) refuse_singular_filter(rho);
    return (of_scalings + (corners[1] - corners[0]) + (corners[2] - corners[3])) / (4 * s * t);
  }

  [[nodiscard]] double by_columns(double rho) const {
    constexpr Index block = 32;  // This many right-hand sides fill the vector lanes of a solve.
    const SparseMatrix& w = weights_.matrix();
    const FilterFactor factor = filter_.factor(rho, counter_);
    Eigen::VectorXd parts(chunk_count(w.cols(), block));
    parallel_chunks(w.cols(), block, [&](Index begin, Index end) {
      Eigen::MatrixXd g = Eigen::MatrixXd::Zero(w.rows(), end - begin);
      for (Index j = begin; j < end; ++j) {
        for (SparseMatrix::InnerIterator entry{w, j}; entry; ++entry) g(entry.row(), j - begin) = entry.value();
      }
      g = factor.solve(g);
      parts[begin / block] = view(g).dot(g);
    });
    return view(parts).sum();
  }

  const SpatialFilter& filter_;
  const Weights& weights_;
  const Lazy<NormalMatrix>& normal_;
  const FeasibleRegion& region_;
  FactorCounter counter_;
};

}  // namespace spatialfit::detail
