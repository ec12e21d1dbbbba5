/// The model's semivariance g = (sum of the variances) - C for pairs of distinct rows, with its derivatives. The model
/// must have no random terms, and the same noise in every row.
#pragma once

#include <spatialfit/covariance/detail/assembly.hpp>
#include <spatialfit/covariance/detail/pair_arithmetic.hpp>

namespace spatialfit::detail {

/// Makes a batch for `capacity` lags of `dimension` components. Lags of one component are plain distances, and go with
/// an isotropic() model of any dimension.
[[nodiscard]] inline PairBatch lag_batch(Index dimension, Index capacity) {
  return {CovarianceRows{.coordinates = Eigen::MatrixXd(0, dimension)}, capacity};
}

/// Does what CovarianceAssembly::evaluate does, with g in place of C.
inline void evaluate_semivariances(const CovarianceAssembly& assembly, PairBatch& batch) {
  const CovarianceModel& model = assembly.model();
  assembly.evaluate(batch);
  // The noise is added last, so that a tiny nugget is not lost beside the sill.
  const VectorSpan g = batch.covariances();
  pairwise::scale(g, -1.0, g, model.total(TermKind::Field));
  pairwise::scale(g, 1.0, g, model.total(TermKind::Noise));
  for (Index k = 0; k < std::ssize(assembly.wanted()); ++k) {
    pairwise::scale(batch.derivatives(k), -1.0, batch.derivatives(k),
                    model.parameter(assembly.wanted()[k]).is_variance() ? 1.0 : 0.0);
  }
}

}  // namespace spatialfit::detail
