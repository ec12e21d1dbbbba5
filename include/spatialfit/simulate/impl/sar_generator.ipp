#pragma once

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/jacobian/detail/feasible_region.hpp>
#include <spatialfit/jacobian/detail/filter.hpp>
#include <spatialfit/simulate/sar_generator.hpp>

namespace spatialfit {
namespace detail {

/// Outside the feasible interval a factorisation can succeed on pivots that are only rounding. A trial solve shows it.
inline void check_regular(const FilterFactor& factor, const Weights& weights, double rho) {
  const Eigen::VectorXd b = RandomStream{}.normal_vector(weights.size());
  const Eigen::VectorXd x = factor.solve(b);
  if (!((x - rho * weights.lag(x) - b).norm() <= 1e-6 * b.norm())) refuse_singular_filter(rho);
}

inline FilterFactor generator_factor(const Weights& weights, double rho, const GeneratorOptions& options) {
  check_finite("SarGenerator", "rho", rho);
  if (options.check_feasible) FeasibleRegion{weights}.require("SarGenerator", rho);
  if (options.factorisation == Factorisation::Cholesky ||
      (options.factorisation == Factorisation::Automatic && weights.is_similar_to_symmetric())) {
    if (auto factor = Filter{weights, Symmetry::Symmetric}.try_factor(rho)) return *factor;
  }
  return Filter{weights, Symmetry::General}.factor(rho);
}

}  // namespace detail

struct SarGenerator::State {
  detail::FilterFactor factor;
};

SPATIALFIT_INLINE SarGenerator::SarGenerator(const Weights& weights, double rho, const GeneratorOptions& options)
    : weights_{weights},
      rho_{rho},
      state_{std::make_shared<const State>(State{detail::generator_factor(weights, rho, options)})} {
  if (!options.check_feasible) detail::check_regular(state_->factor, weights, rho);
}

SPATIALFIT_INLINE Factorisation SarGenerator::factorisation() const {
  const bool symmetric = state_->factor.sparse().pattern().symmetry() == detail::Symmetry::Symmetric;
  return symmetric ? Factorisation::Cholesky : Factorisation::Lu;
}

SPATIALFIT_INLINE Eigen::MatrixXd SarGenerator::solve(MatrixRef x) const {
  detail::check_same_rows("SarGenerator::apply", "x", x.rows(), "W", size());
  detail::check_all_finite("SarGenerator::apply", "x", x);
  return state_->factor.solve(x);
}

SPATIALFIT_INLINE Eigen::MatrixXd SarGenerator::inverse() const {
  detail::check_dense_fits("SarGenerator::inverse", size(), size(), 3, "apply() needs no dense inverse");
  return state_->factor.solve(Eigen::MatrixXd::Identity(size(), size()));
}

}  // namespace spatialfit
