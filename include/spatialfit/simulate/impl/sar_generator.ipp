#pragma once

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/jacobian/detail/feasible_region.hpp>
#include <spatialfit/jacobian/detail/spatial_filter.hpp>
#include <spatialfit/simulate/sar_generator.hpp>

namespace spatialfit {
namespace detail {

/// Outside the feasible interval a factorisation can succeed on pivots that are only rounding. A trial solve shows it.
inline void require_regular(const FilterFactor& factor, const Weights& weights, double rho) {
  constexpr double tolerance = 1e-6;  // A solve with a larger relative residual has lost most of its digits.
  const Eigen::VectorXd b = RandomStream{}.normal_vector(weights.size());
  const Eigen::VectorXd x = factor.solve(b);
  Eigen::VectorXd residual = view(x) - b;
  add_product(residual, -rho, weights.matrix(), x);
  if (!(view(residual).norm() <= tolerance * view(b).norm())) refuse_singular_filter(rho);
}

inline FilterFactor generator_factor(const Weights& weights, double rho, const GeneratorOptions& options) {
  check_finite("SarGenerator", "rho", rho);
  if (options.check_feasible) FeasibleRegion{weights}.require("SarGenerator", rho);
  const bool cholesky = options.factorisation == Factorisation::Cholesky ||
                        (options.factorisation == Factorisation::Automatic && weights.is_similar_to_symmetric());
  return SpatialFilter{weights, cholesky ? Symmetry::Symmetric : Symmetry::General}.factor_anywhere(rho);
}

}  // namespace detail

struct SarGenerator::State {
  detail::FilterFactor factor;
};

SPATIALFIT_INLINE SarGenerator::SarGenerator(const Weights& weights, double rho, const GeneratorOptions& options)
    : weights_{weights},
      rho_{rho},
      state_{std::make_shared<const State>(State{detail::generator_factor(weights, rho, options)})} {
  if (!options.check_feasible) detail::require_regular(state_->factor, weights, rho);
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
  const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(size(), size());
  return state_->factor.solve(identity);
}

}  // namespace spatialfit
