/// The model's semivariance g = nugget + partial_sill - C for a batch of pairs of distinct rows, and its derivatives.
#pragma once

#include <spatialfit/covariance/detail/assembly.hpp>

namespace spatialfit::detail {

/// A batch for `capacity` lags of `dimension` components, with no random terms and no partition.
[[nodiscard]] inline PairBatch lag_batch(Index dimension, Index capacity) {
  return {CovarianceRows{.coordinates = Eigen::MatrixXd(0, dimension)}, capacity};
}

/// For lags that are distances already.
[[nodiscard]] inline CovarianceParameters without_anisotropy(CovarianceParameters parameters) {
  parameters.rotation = 0.0;
  parameters.axis_ratio = 1.0;
  return parameters;
}

/// As CovarianceAssembly::evaluate, with g in place of C.
inline void evaluate_semivariances(const CovarianceAssembly& assembly, PairBatch& batch) {
  assembly.evaluate(batch);
  const auto result = [&batch](Index k) { return batch.results.col(k).head(batch.size); };
  result(0) = (assembly.parameters().partial_sill - result(0)) + assembly.parameters().nugget;
  for (Index k = 0; k < std::ssize(assembly.wanted()); ++k) {
    result(1 + k) = (is_variance(assembly.wanted()[k]) ? 1.0 : 0.0) - result(1 + k);
  }
}

}  // namespace spatialfit::detail
