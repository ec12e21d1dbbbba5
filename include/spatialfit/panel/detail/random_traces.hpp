/// The traces in the expected information of (theta, phi) under random effects, in the form of TraceTerms. With the
/// notation of unit_mean_covariance.hpp, and K = N F^-1, the error model has
///
///     first    lambda            (T - 1) tr K + tr E / 2                     phi     T tr C^-1 / 2
///     second   (lambda, lambda)  (T - 1) (tr KK + tr K'K) + tr EE / 2        (lambda, phi)  T tr E C^-1 / 2
///              (phi, phi)        T^2 tr C^-2 / 2
///
/// where E = C^-1 dC/dlambda = -M^-1 D S^-1. Each follows from selected inverses of sparse matrices.
#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/areal/detail/model/error_model.hpp>
#include <spatialfit/jacobian/detail/sparse_traces.hpp>
#include <spatialfit/panel/detail/unit_mean_covariance.hpp>

namespace spatialfit::detail {
namespace panel {

inline TraceTerms pair_of_traces(double theta, double phi, double theta_theta, double theta_phi, double phi_phi) {
  TraceTerms traces{Eigen::VectorXd::Constant(2, theta), Eigen::MatrixXd::Constant(2, 2, theta_phi)};
  traces.first[1] = phi;
  traces.second(0, 0) = theta_theta;
  traces.second(1, 1) = phi_phi;
  return traces;
}

/// The greatest absolute row sum, which bounds the eigenvalues of a symmetric matrix.
inline double norm_bound(const SparseMatrix& a) {
  const Eigen::VectorXd ones = Eigen::VectorXd::Ones(a.cols());
  return view(multiply_absolute(a, ones)).largest();
}

/// The matrix [[upper, t D], [t D, lower]], for symmetric blocks of one order.
inline SparseMatrix coupled_blocks(const SparseMatrix& upper, const SparseMatrix& lower, double t,
                                   const SparseMatrix& d) {
  const Index n = d.cols();
  ColumnBuilder whole{2 * n, 2 * n, upper.nonZeros() + lower.nonZeros() + 2 * d.nonZeros()};
  for (const Index top : {Index{0}, n}) {
    for (Index j = 0; j < n; ++j, whole.next_column()) {
      for (SparseMatrix::InnerIterator entry{top == 0 ? upper : lower, j}; entry; ++entry)
        whole.add(top + entry.row(), entry.value());
      for (SparseMatrix::InnerIterator entry{d, j}; entry; ++entry) whole.add(n - top + entry.row(), t * entry.value());
    }
  }
  return whole.finish();
}

/// tr(S^-1 D M^-1 D), of which `bound` is an upper bound. The corner of the inverse of [[S, t D], [t D, M]] is
/// -t S^-1 D M^-1, with a relative error below t^2 bound. No difference is taken, so t can be tiny.
inline double mixed_trace(const UnitMeanCovariance& c, double bound, FactorCounter counter) {
  const double t = std::sqrt(epsilon / bound);
  const SparseMatrix d = c.d();
  const SparseMatrix none(d.rows(), d.cols());
  return quotient_traces({coupled_blocks(none, none, 1.0, d)}, coupled_blocks(c.s(), c.m(), t, d), Symmetry::Symmetric,
                         counter)[0] /
         (-2.0 * t);
}

}  // namespace panel

/// The traces of the lag model, where C = (1 + tau) I. `g` holds those of G.
[[nodiscard]] inline TraceTerms random_lag_traces(const Traces& g, double units, double periods, double tau) {
  const double share = periods / (1.0 + tau);
  return panel::pair_of_traces(periods * g.g, units * share / 2, periods * (g.gg + g.gtg), share * g.g,
                               units * square(share) / 2);
}

/// The traces of the error model. `k` holds those of K. Traces that have M^-1 twice are central differences of exact
/// traces, with steps that keep the relative error below 1e-8 whatever the spectrum.
[[nodiscard]] inline TraceTerms random_error_traces(const UnitMeanCovariance& c, const Traces& k, double periods,
                                                    FactorCounter counter) {
  constexpr double relative_step = 1e-4;
  const double tau = c.tau();
  const double twice_s = 2.0 * (k.gg + k.gtg);  // This is tr (S^-1 D)^2, and tau M^-1 never passes S^-1.
  const double d_norm = panel::norm_bound(c.d());
  const double a = relative_step * (tau + 1.0 / panel::norm_bound(c.s()));
  const double b = relative_step * std::max(1.0 / d_norm, tau / std::sqrt(twice_s));
  const UnitMeanCovariance::InverseTraces here = c.traces();
  const UnitMeanCovariance::InverseTraces ahead = c.traces_beside(0.0, b);
  const UnitMeanCovariance::InverseTraces behind = c.traces_beside(0.0, -b);
  const double twice_m = (behind.with_d - ahead.with_d) / (2.0 * b);  // This is tr (M^-1 D)^2.
  const double e_with_c = (ahead.plain - behind.plain) / (2.0 * b);   // This is tr E C^-1 = -tr M^-2 D.
  const double c_squared = (c.traces_beside(-a, 0.0).with_s - c.traces_beside(a, 0.0).with_s) / (2.0 * a);

  // Since M^-1 S^-1 = S^-1 - tau M^-1, E is similar to -D (S^-1 - tau M^-1).
  const double mixed = tau > 0.0 ? panel::mixed_trace(c, std::sqrt(twice_s * twice_m), counter) : 0.0;
  const double e = 2.0 * k.g + tau * here.with_d;
  const double e_squared = twice_s - 2.0 * tau * mixed + square(tau) * twice_m;
  return panel::pair_of_traces((periods - 1.0) * k.g + e / 2, periods * here.with_s / 2,
                               (periods - 1.0) * (k.gg + k.gtg) + e_squared / 2, periods * e_with_c / 2,
                               square(periods) * c_squared / 2);
}

}  // namespace spatialfit::detail
