/// The one Laplace loop. It finds the beta and u = S alpha that maximise sum l(eta) - alpha'u / 2, where alpha = g and
/// X'alpha = 0. With the matrices of fields/field.hpp and V = (X'G X)^-1, Newton's step for the residual r = g - alpha
/// is
///
///     d beta = V X'(alpha + A^-1 r),     d alpha = A^-1 r - G X d beta,     d u = S d alpha.
///
/// A factorisation is kept for as long as the steps shrink quickly, and a step that does not climb is halved. So from
/// the mode of nearby parameters it takes two factorisations, of which the second is at the mode itself.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include <spatialfit/latent/detail/fields/field.hpp>
#include <spatialfit/latent/detail/laplace/observations.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>

namespace spatialfit::detail {

/// A value of the coefficients and the field, or a step between two.
struct LatentPoint {
  Eigen::VectorXd beta{};
  Eigen::VectorXd alpha{};
  Eigen::VectorXd u{};
  Eigen::VectorXd eta{};

  [[nodiscard]] LatentPoint plus(double length, const LatentPoint& step) const {
    return {view(beta).plus(length, step.beta), view(alpha).plus(length, step.alpha), view(u).plus(length, step.u),
            view(eta).plus(length, step.eta)};
  }
};

/// The joint precision of beta and u at given curvatures, factorised. It refers to the prior.
struct NewtonSystem {
  NewtonSystem() = default;

  /// The system is left empty unless it is positive definite.
  NewtonSystem(const LatentPrior& prior, MatrixView x, Eigen::VectorXd given_curvatures)
      : curvatures{std::move(given_curvatures)} {
    if (view(curvatures).all_finite()) posterior = prior.given(curvatures);
    if (!posterior) return;
    Eigen::MatrixXd weighted = x.copy();
    view(weighted).scale_rows(curvatures);
    Displacement response = posterior->respond(weighted);
    gx = std::move(response.alpha);
    rest = x.copy() - response.u;
    covariance = cross(x, gx);
    if (cholesky_in_place(covariance) < x.cols()) {
      posterior.reset();
      return;
    }
    log_det_trend = cholesky_log_det(covariance);
    cholesky_invert(covariance);
  }

  explicit operator bool() const { return posterior != nullptr; }

  /// Returns Newton's step for the residual r. `imbalance` is X'alpha.
  [[nodiscard]] LatentPoint solve(MatrixView x, VectorView r, const Eigen::VectorXd& imbalance) const {
    const Displacement response = posterior->respond(r);
    const VectorView alpha = view(response.alpha).col(0);
    LatentPoint step{.beta = multiply_vector(covariance, VectorView{imbalance} + cross_vector(x, alpha))};
    step.alpha = alpha - multiply_vector(gx, step.beta);
    step.eta = view(response.u).col(0) + multiply_vector(rest, step.beta);
    step.u = step.eta - multiply_vector(x, step.beta);
    return step;
  }

  /// Returns q_i'V q_i for each row of a matrix.
  [[nodiscard]] Eigen::VectorXd trend_variances(MatrixView q) const {
    const Eigen::MatrixXd qv = multiply(q, covariance);
    Eigen::VectorXd sums = Eigen::VectorXd::Zero(q.rows());
    for (Index j = 0; j < q.cols(); ++j) sums += q.col(j).times(view(qv).col(j));
    return sums;
  }

  Eigen::VectorXd curvatures;
  std::unique_ptr<const LatentPosterior> posterior;
  Eigen::MatrixXd gx;          ///< G X
  Eigen::MatrixXd rest;        ///< X - S G X, which is how eta follows beta.
  Eigen::MatrixXd covariance;  ///< V
  double log_det_trend = 0.0;  ///< log|X'G X|
};

enum class ModeStatus {
  Found,
  Separated,  ///< The density keeps rising as beta runs to infinity, in the direction of Mode::escape.
  Singular,   ///< The precision is not positive definite.
  NotFound,
};

struct Mode {
  ModeStatus status = ModeStatus::NotFound;
  LatentPoint point{};
  NewtonSystem system{};  ///< It is factorised at the mode.
  double value = nan;     ///< sum l - alpha'u / 2
  Eigen::VectorXd escape{};
  int factorisations = 0;
};

/// It refers to its arguments, and serves one search.
class ModeSearch {
 public:
  ModeSearch(const LatentPrior& prior, const Observations& rows) : prior_{prior}, rows_{rows} {}

  /// `eta` is where the density is first expanded. A Gaussian response must be given itself, and takes one step.
  [[nodiscard]] Mode from(const Eigen::VectorXd& eta) {
    const Eigen::VectorXd zero = Eigen::VectorXd::Zero(eta.size());
    LatentPoint& at = mode_.point;
    at = {cross_vector(rows_.x, eta - rows_.offset), zero, zero};
    at.eta = rows_.offset + multiply_vector(rows_.x, at.beta);
    const RowSlopes first = rows_.slopes(eta);
    if (!factorise(eta, first.curvatures)) return finish(ModeStatus::Singular);
    const LatentPoint step = newton_step(first.slopes + view(mode_.system.curvatures).times(VectorView{eta} - at.eta));
    if (rows_.family->is_gaussian()) return finish_exactly(at.plus(1.0, step));
    climb(step);
    return finish(iterate(view(VectorView{at.eta} - eta).largest_abs()));
  }

 private:
  /// The mode is found once Newton's step moves no eta by more than this.
  static constexpr double tolerance = 1e-8;
  /// Steps with an old factorisation go this much further, so that the first step with a new one ends the search.
  static constexpr double stale_tolerance = 0.2 * tolerance;
  /// Newton steps below this size that stop shrinking are rounding error.
  static constexpr double rounding_step = 1e-5;
  /// A factorisation is renewed when a step is more than this share of the one before.
  static constexpr double slowest_contraction = 0.3;
  /// The curvatures change little over a step of this size, so it climbs without being tested.
  static constexpr double safe_step = 0.05;
  /// A step of this size meets separated data if the curvature along it is below `flat_curvature`.
  static constexpr double escaping_step = 0.25;
  static constexpr double flat_curvature = 1e-10;
  /// From a mean that is far too large, a step lowers eta by 1. So many steps cover the whole range of a double.
  static constexpr int most_steps = 1000;
  /// So many halvings shorten any step to rounding error.
  static constexpr int most_halvings = 60;

  [[nodiscard]] double value(const LatentPoint& at) const {
    return view(rows_.log_densities(at.eta)).sum() - 0.5 * view(at.alpha).dot(at.u);
  }

  [[nodiscard]] LatentPoint newton_step(const Eigen::VectorXd& residual) const {
    return mode_.system.solve(rows_.x, residual, cross_vector(rows_.x, mode_.point.alpha));
  }

  /// Where negative curvatures make the system indefinite, their expectations give a step that climbs all the same.
  [[nodiscard]] bool factorise(VectorView eta, Eigen::VectorXd curvatures) {
    const auto renew = [&] {
      mode_.system = {};  // The old factor is released first.
      mode_.system = {prior_, rows_.x, curvatures};
      ++mode_.factorisations;
      return static_cast<bool>(mode_.system);
    };
    observed_ = renew();
    if (observed_ || !(view(curvatures).smallest() < 0.0)) return observed_;
    const Eigen::VectorXd variances = rows_.working_variances(eta);
    for (Index i = 0; i < eta.size(); ++i) {
      if (curvatures[i] < 0.0) curvatures[i] = 1.0 / variances[i];
    }
    return renew();
  }

  /// Takes as much of the step as raises the value, and returns false if no part does.
  bool climb(const LatentPoint& step) {
    const double before = value(mode_.point);
    const double least = std::isnan(before) ? -infinity : before - 1e3 * epsilon * std::abs(before);
    for (int halvings = 0; halvings < most_halvings; ++halvings) {
      LatentPoint trial = mode_.point.plus(std::ldexp(1.0, -halvings), step);
      if (!(value(trial) > least)) continue;
      mode_.point = std::move(trial);
      return true;
    }
    return false;
  }

  [[nodiscard]] ModeStatus iterate(double last_size) {
    LatentPoint& at = mode_.point;
    double last_newton_size = infinity;
    for (int count = 0; count < most_steps; ++count) {
      const RowSlopes here = rows_.slopes(at.eta);
      const Eigen::VectorXd residual = here.slopes - at.alpha;
      LatentPoint step = newton_step(residual);
      double size = view(step.eta).largest_abs();
      if (!(size > stale_tolerance && size < slowest_contraction * last_size)) {
        if (!factorise(at.eta, here.curvatures)) return ModeStatus::Singular;
        step = newton_step(residual);
        size = view(step.eta).largest_abs();
        if (!view(step.eta).all_finite()) break;
        if (size < tolerance || (size < rounding_step && size > 0.5 * last_newton_size))
          return observed_ ? ModeStatus::Found : ModeStatus::Singular;
        if (is_escaping(step, size)) return ModeStatus::Separated;
        last_newton_size = size;
      }
      if (size < safe_step) {
        at = at.plus(1.0, step);
      } else if (!climb(step)) {
        break;
      }
      last_size = size;
    }
    return ModeStatus::NotFound;
  }

  [[nodiscard]] bool is_escaping(const LatentPoint& step, double size) {
    const double curvature =
        view(step.eta).dot(view(mode_.system.curvatures).times(step.eta)) + view(step.alpha).dot(step.u);
    mode_.escape = step.beta;
    return size > escaping_step && curvature < flat_curvature * size * size;
  }

  [[nodiscard]] Mode finish(ModeStatus status) {
    mode_.status = status;
    mode_.value = value(mode_.point);
    return std::move(mode_);
  }

  /// A Gaussian response is its own eta. If the vanishing error has to explain part of it, S is singular.
  [[nodiscard]] Mode finish_exactly(LatentPoint at) {
    for (Index i = 0; i < rows_.size(); ++i) {
      if (rows_.counts(i)) at.eta[i] = rows_.y[i];
    }
    at.u = at.eta - (rows_.offset + multiply_vector(rows_.x, at.beta));
    const double explained = view(at.alpha).squared_norm() / rows_.dispersion;
    mode_.point = std::move(at);
    return finish(explained < 0.5 ? ModeStatus::Found : ModeStatus::Singular);
  }

  const LatentPrior& prior_;
  const Observations& rows_;
  Mode mode_;
  bool observed_ = false;  // It tells whether the system holds the observed curvatures.
};

}  // namespace spatialfit::detail
