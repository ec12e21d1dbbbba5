#pragma once

#include <algorithm>
#include <atomic>
#include <vector>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geostat/detail/partial_terms.hpp>

namespace spatialfit::detail {

inline void steady_sample(GaussianTerms& terms) {
  const Index p = terms.cross.rows() - 1;
  if (p == 0) return;
  const auto add_ridge = [p](Eigen::MatrixXd& m) {
    m.diagonal().head(p).array() += 1e-8 * m.diagonal().head(p).mean();
  };
  add_ridge(terms.cross);
  std::for_each(terms.cross_slopes.begin(), terms.cross_slopes.end(), add_ridge);
}

SPATIALFIT_INLINE std::optional<GaussianTerms> sum_pieces(Index pieces, Index grain, MatrixRef z, Index parameters,
                                                          const AddPieces& add) {
  constexpr Index most_tasks = 64;
  const Eigen::MatrixXd zero = Eigen::MatrixXd::Zero(z.cols(), z.cols());
  GaussianTerms sum{.cross = zero,
                    .log_det_slopes = Eigen::VectorXd::Zero(parameters),
                    .cross_slopes = std::vector<Eigen::MatrixXd>(parameters, zero),
                    .information = Eigen::MatrixXd::Zero(parameters, parameters)};
  const Index chunk = grain * chunk_count(pieces, grain * most_tasks);
  std::vector<GaussianTerms> parts(chunk_count(pieces, chunk), sum);
  std::atomic<bool> failed = false;
  parallel_chunks(pieces, chunk, [&](Index begin, Index end) {
    if (!failed && !add(begin, end, parts[begin / chunk])) failed = true;
  });
  if (failed) return std::nullopt;
  for (const GaussianTerms& part : parts) {
    sum.rows += part.rows;
    sum.log_det += part.log_det;
    sum.cross += 0.5 * (part.cross + part.cross.transpose());
    sum.log_det_slopes += part.log_det_slopes;
    sum.information += 0.5 * (part.information + part.information.transpose());
    for (Index k = 0; k < parameters; ++k) {
      sum.cross_slopes[k] += 0.5 * (part.cross_slopes[k] + part.cross_slopes[k].transpose());
    }
  }
  if (sum.rows < z.rows()) steady_sample(sum);
  return sum;
}

SPATIALFIT_INLINE Index pilot_size(Index rows, Index coefficients) {
  const Index least = std::max<Index>(1500, 20 * coefficients);
  return rows < 2 * least ? 0 : std::max(least, rows / 8);
}

}  // namespace spatialfit::detail
