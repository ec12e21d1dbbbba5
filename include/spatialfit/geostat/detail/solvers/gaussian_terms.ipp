#pragma once

#include <algorithm>
#include <atomic>
#include <optional>
#include <vector>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geostat/detail/solvers/gaussian_terms.hpp>

namespace spatialfit::detail {
namespace gaussian_terms {

/// So many tasks keep all threads busy, and their partial sums still cost little to hold and to add.
inline constexpr Index most_tasks = 64;
/// A pilot takes one row in this many, so that a whole search on it costs a few evaluations on all the rows.
inline constexpr Index pilot_thinning = 8;
/// A pilot takes at least this many rows, so that its optimum is a fair start.
inline constexpr Index least_pilot_rows = 1500;
/// A pilot takes at least this many rows for each coefficient, so that the trend cannot absorb the field.
inline constexpr Index pilot_rows_per_coefficient = 20;
/// The ridge for a subsample is this share of the mean diagonal entry: far above rounding, and far below any signal.
inline constexpr double subsample_ridge = 1e-8;

/// A subsample may miss a rare level of a factor, which would make X'B^-1 X singular.
inline void add_ridge_for_subsample(Eigen::MatrixXd& cross) {
  const VectorSpan diagonal = view(cross).diagonal().head(cross.rows() - 1);
  if (diagonal.size() > 0) diagonal += subsample_ridge * diagonal.mean();
}

}  // namespace gaussian_terms

SPATIALFIT_INLINE bool add_average_information(GaussianTerms& terms, MatrixView u,
                                               const std::vector<Eigen::MatrixXd>& products,
                                               FunctionRef<Eigen::MatrixXd(const Eigen::MatrixXd&)> solve) {
  std::optional<LeastSquares> gls = LeastSquares::from_cross_products(terms.cross);
  if (!gls) {  // Between the means of sites, a covariate that varies only within them is collinear.
    Eigen::MatrixXd ridged = terms.cross;
    gaussian_terms::add_ridge_for_subsample(ridged);
    gls = LeastSquares::from_cross_products(ridged);
  }
  if (!gls) return false;
  const Index p = u.cols() - 1;
  Eigen::MatrixXd w(u.rows(), std::ssize(products));
  for (Index k = 0; k < w.cols(); ++k) {
    terms.cross_derivatives.emplace_back(-1.0 * cross(u, products[k]));
    view(w).col(k).assign(multiply_vector(products[k], gls->residual_weights()));
  }
  const Eigen::MatrixXd explained = cross(u.left_cols(p), w);
  const Eigen::MatrixXd sums = cross(w, solve(w)) - cross(explained, multiply(gls->unscaled_covariance(), explained));
  terms.information = (0.5 * static_cast<double>(u.rows() - p) / gls->sse) * average_with_transpose(sums);
  return true;
}

SPATIALFIT_INLINE std::optional<GaussianTerms> sum_pieces(Index pieces, Index grain, MatrixView z, Index parameters,
                                                          AddPieces add) {
  const Eigen::MatrixXd zero = Eigen::MatrixXd::Zero(z.cols(), z.cols());
  GaussianTerms sum{.cross = zero,
                    .log_det_derivatives = Eigen::VectorXd::Zero(parameters),
                    .cross_derivatives = std::vector<Eigen::MatrixXd>(parameters, zero),
                    .information = Eigen::MatrixXd::Zero(parameters, parameters)};
  const Index chunk = grain * chunk_count(pieces, grain * gaussian_terms::most_tasks);
  std::vector<GaussianTerms> parts(chunk_count(pieces, chunk), sum);
  std::atomic<bool> failed = false;
  parallel_chunks(pieces, chunk, [&](Index begin, Index end) {
    if (!failed && !add(begin, end, parts[begin / chunk])) failed = true;
  });
  if (failed) return std::nullopt;

  for (const GaussianTerms& part : parts) {
    sum.rows += part.rows;
    sum.log_det += part.log_det;
    sum.cross += part.cross;
    sum.log_det_derivatives += part.log_det_derivatives;
    sum.information += part.information;
    for (Index k = 0; k < parameters; ++k) sum.cross_derivatives[k] += part.cross_derivatives[k];
  }
  const auto finish = [&](Eigen::MatrixXd& cross) {
    cross = average_with_transpose(cross);
    if (sum.rows < z.rows()) gaussian_terms::add_ridge_for_subsample(cross);
  };
  finish(sum.cross);
  for (Eigen::MatrixXd& derivative : sum.cross_derivatives) finish(derivative);
  sum.information = average_with_transpose(sum.information);
  return sum;
}

SPATIALFIT_INLINE Index pilot_size(Index rows, Index coefficients) {
  using namespace gaussian_terms;
  const Index least = std::max(least_pilot_rows, pilot_rows_per_coefficient * coefficients);
  return rows < 2 * least ? 0 : std::max(least, rows / pilot_thinning);
}

}  // namespace spatialfit::detail
