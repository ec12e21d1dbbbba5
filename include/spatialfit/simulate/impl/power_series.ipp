#pragma once

#include <cmath>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/jacobian/detail/feasible_region.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/linalg/detail/spectrum/extremes.hpp>
#include <spatialfit/simulate/power_series.hpp>

namespace spatialfit {
namespace detail {

inline void require_convergent_series(const Weights& weights, double rho) {
  constexpr double limit = 1.0 - 1e-12;  // A product that is 1 but for rounding must not pass.
  if (std::abs(rho) * spectral_bound(weights) < limit) return;
  const double radius = weights.is_similar_to_symmetric()
                            ? spectral_radius(weights.symmetric_form().matrix, Symmetry::Symmetric).value
                            : spectral_radius(weights.matrix(), Symmetry::General).value;
  if (std::abs(rho) * radius < limit) return;
  throw InvalidArgument(message("PowerSeries: the series diverges, as rho is ", rho,
                                " and the spectral radius of W is ", radius,
                                "; their product must be below 1 in size. SarGenerator takes any feasible rho"));
}

}  // namespace detail

SPATIALFIT_INLINE PowerSeries::PowerSeries(const Weights& weights, double rho, MatrixRef x,
                                           const PowerSeriesOptions& options)
    : sum_{detail::view(x).copy()} {
  constexpr std::string_view where = "PowerSeries";
  detail::check_finite(where, "rho", rho);
  detail::check_same_rows(where, "x", x.rows(), "W", weights.size());
  detail::check_all_finite(where, "x", x);
  detail::check_at_least(where, "order", options.order, 1);
  detail::check_non_negative(where, "tolerance", options.tolerance);
  detail::require_convergent_series(weights, rho);
  Eigen::MatrixXd term = sum_;
  while (!converged_ && last_power_ < options.order) {
    term = detail::multiply(weights.matrix(), term);
    detail::view(term) *= rho;
    detail::view(sum_) += term;
    ++last_power_;
    last_term_ = 0.0;
    for (Index i = 0; i < term.size(); ++i) last_term_ += std::abs(term.data()[i]);
    if (term.size() > 0) last_term_ /= static_cast<double>(term.size());
    converged_ = last_term_ < options.tolerance;
  }
}

SPATIALFIT_INLINE Eigen::MatrixXd PowerSeries::sum() const {
  if (converged_) return sum_;
  throw NumericalError(detail::message("PowerSeries: the series did not converge, as term ", last_power_,
                                       " still has a mean size of ", last_term_,
                                       "; raise the order, use SarGenerator, or take partial_sum()"));
}

}  // namespace spatialfit
