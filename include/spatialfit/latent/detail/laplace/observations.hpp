/// The observed rows as the Laplace approximation sees them: a log density in each row's eta, and its derivatives.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include <spatialfit/latent/families.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

/// A central difference on four points. At this step, truncation and rounding both leave errors of about 1e-12.
namespace stencil {
inline constexpr double step = 2e-3;
inline constexpr std::array<double, 4> shifts{-2 * step, -step, step, 2 * step};
inline constexpr std::array<double, 4> weights{1 / (12 * step), -8 / (12 * step), 8 / (12 * step), -1 / (12 * step)};
}  // namespace stencil

/// The slope g and the curvature d of each row, or their derivatives.
struct RowSlopes {
  Eigen::VectorXd slopes;
  Eigen::VectorXd curvatures;
};

/// It refers to the model and to the response, and is cheap to copy.
struct Observations {
  const ResponseFamily* family;
  VectorView y;
  VectorView trials;
  VectorView offset;
  MatrixView x;  ///< An orthonormal basis of the design.
  double dispersion = 1.0;
  VectorView held_out{};  ///< If it is not empty, the rows at which it is not 0 tell nothing.

  [[nodiscard]] Index size() const { return y.size(); }
  [[nodiscard]] bool counts(Index i) const { return held_out.size() == 0 || held_out[i] == 0.0; }
  [[nodiscard]] Datum datum(Index i) const { return {y[i], trials[i], dispersion}; }

  [[nodiscard]] Observations with_dispersion(double value) const {
    Observations changed = *this;
    changed.dispersion = value;
    return changed;
  }

  /// The link of a response, which is pulled in by half a unit where that would be infinite.
  [[nodiscard]] double start(Index i) const {
    const double eta = family->link(y[i] / trials[i]);
    return std::isfinite(eta) ? eta : family->link((y[i] + 0.5) / (trials[i] + 1.0));
  }

  [[nodiscard]] Eigen::VectorXd start() const {
    Eigen::VectorXd eta(size());
    for (Index i = 0; i < size(); ++i) eta[i] = start(i);
    return eta;
  }

  [[nodiscard]] Eigen::VectorXd log_densities(VectorView eta) const {
    Eigen::VectorXd values(size());
    for (Index i = 0; i < size(); ++i) values[i] = counts(i) ? family->log_density(datum(i), eta[i]) : 0.0;
    return values;
  }

  /// Takes the slopes at eta + shift.
  [[nodiscard]] RowSlopes slopes(VectorView eta, double shift = 0.0) const {
    RowSlopes at{Eigen::VectorXd(size()), Eigen::VectorXd(size())};
    for (Index i = 0; i < size(); ++i) {
      const DensitySlopes row = counts(i) ? family->slopes(datum(i), eta[i] + shift) : DensitySlopes{};
      at.slopes[i] = row.slope;
      at.curvatures[i] = row.curvature;
    }
    return at;
  }

  /// The variance of each response, carried to the scale of eta.
  [[nodiscard]] Eigen::VectorXd working_variances(VectorView eta) const {
    Eigen::VectorXd values(size());
    for (Index i = 0; i < size(); ++i)
      values[i] = family->variance(datum(i), eta[i]) / square(trials[i] * family->mean_slope(eta[i]));
    return values;
  }

  /// The derivative of each curvature in its eta.
  [[nodiscard]] Eigen::VectorXd curvature_slopes(VectorView eta) const {
    Eigen::VectorXd sum = Eigen::VectorXd::Zero(size());
    for (Index k = 0; k < std::ssize(stencil::shifts); ++k)
      view(sum).add(stencil::weights[k], slopes(eta, stencil::shifts[k]).curvatures);
    return sum;
  }

  /// The eta at which row i has the greatest density times a normal one of this centre and precision. With a precision
  /// of 0 the maximum may lie at infinity, and is approached until nothing is gained.
  [[nodiscard]] double row_mode(Index i, double centre = 0.0, double precision = 0.0) const {
    constexpr int most_steps = 200;       // A step toward an infinite eta gains a factor of e, so 40 are enough.
    constexpr double longest_step = 2.0;  // A curvature near 0 would otherwise overflow the mean.
    constexpr double safe_step = 1e-6;    // Rounding hides the gain of a shorter step.
    const auto value = [&](double eta) {
      return family->log_density(datum(i), eta) - 0.5 * precision * square(eta - centre);
    };
    double eta = precision > 0.0 && value(centre) > value(start(i)) ? centre : start(i);
    for (int count = 0; count < most_steps; ++count) {
      const DensitySlopes at = family->slopes(datum(i), eta);
      const double slope = at.slope - precision * (eta - centre);
      double step = std::clamp(slope / (std::abs(at.curvature) + precision), -longest_step, longest_step);
      if (!(slope * step > epsilon)) break;
      while (std::abs(step) > safe_step && !(value(eta + step) >= value(eta))) step /= 2.0;
      eta += step;
    }
    return eta;
  }
};

/// The derivatives of the rows in the dispersion.
struct DispersionSlopes {
  DispersionSlopes(const Observations& rows, VectorView eta)
      : log_densities{Eigen::VectorXd::Zero(rows.size())},
        slopes{log_densities},
        curvatures{log_densities},
        working_variances{log_densities} {
    for (Index k = 0; k < std::ssize(stencil::shifts); ++k) {
      const Observations moved = rows.with_dispersion(rows.dispersion * std::exp(stencil::shifts[k]));
      const double weight = stencil::weights[k] / rows.dispersion;
      const RowSlopes at = moved.slopes(eta);
      view(log_densities).add(weight, moved.log_densities(eta));
      view(slopes).add(weight, at.slopes);
      view(curvatures).add(weight, at.curvatures);
      view(working_variances).add(weight, moved.working_variances(eta));
    }
  }

  Eigen::VectorXd log_densities;
  Eigen::VectorXd slopes;
  Eigen::VectorXd curvatures;
  Eigen::VectorXd working_variances;
};

}  // namespace spatialfit::detail
