/// Among m tests, some have a small p-value by chance. An adjusted p-value is compared with the level as a plain one
/// is.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <spatialfit/core/types.hpp>

namespace spatialfit {

enum class Adjustment {
  None,
  /// Benjamini and Hochberg's adjustment bounds the expected share of the rejections that are false. The i-th smallest
  /// p-value becomes the least of m p_j / j over the ranks j >= i.
  FalseDiscovery,
  /// Bonferroni's adjustment, m p, bounds the chance of any false rejection.
  Bonferroni,
};

/// No result is above 1. A NaN stays, and does not count among the m tests. Throws if a value is not a probability.
[[nodiscard]] Eigen::VectorXd adjust_p_values(VectorRef p_values, Adjustment adjustment = Adjustment::FalseDiscovery);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/inference/impl/multiple_tests.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
