/// Kriging of all targets together, which comes close to kriging from all rows at a cost linear in their number. Group
/// effects are estimated from all rows and taken out, repeated sites are collapsed, and what is left of each column of
/// the data is kriged by a FieldPosterior. Millions of points are cut into overlapping tiles, which bounds the memory.
#pragma once

#include <span>

#include <spatialfit/geostat/detail/model/fitted_state.hpp>
#include <spatialfit/geostat/prediction.hpp>

namespace spatialfit::detail {

/// What the formulas of geostat/prediction.hpp need of each target, whose kriging weights are l.
struct KrigingSums {
  Eigen::MatrixXd sums{};         ///< l'[Q r]. Without standard errors, only the last column is filled.
  Eigen::VectorXd unexplained{};  ///< s0 - l'c
};

/// Kriges from the observed rows in `pool`, or from all of them if it is empty. Throws NumericalError if the iteration
/// stalls.
[[nodiscard]] KrigingSums joint_kriging_sums(const FittedState& state, std::span<const Index> pool,
                                             const CovarianceRows& targets, const KrigingOptions& options);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/prediction/joint_kriging.ipp>
#endif
