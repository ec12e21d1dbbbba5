#pragma once

#include <span>
#include <variant>

#include <spatialfit/geostat/detail/inference/block_adjustment.hpp>
#include <spatialfit/geostat/detail/inference/quadratic_form.hpp>
#include <spatialfit/geostat/detail/solvers/blocks.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace block_adjustment {

/// The pooled or the empirical covariance, from Z whitened block by block.
inline Eigen::MatrixXd from_block_fits(const GeostatInputs& inputs, const BlockPlan& plan, MatrixView white,
                                       bool pooled) {
  const LeastSquares whole = LeastSquares::from_triangle(qr_triangle(white));
  Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(white.cols() - 1, white.cols() - 1);
  for (Index block = 0; block < plan.count(); ++block) {
    const std::span<const Index> rows = plan.members(block);
    if (const auto column = first_dependent_column(qr_triangle(view(inputs.design.matrix()).gather_rows(rows)))) {
      throw InvalidArgument(message("LocalBlocks: the ", pooled ? "pooled" : "empirical",
                                    " adjustment fits each block alone, but ", inputs.design.names()[*column],
                                    " is collinear in the block of ", inputs.describe_row(rows.front()),
                                    "; use larger blocks or the theoretical adjustment"));
    }
    const LeastSquares fit = LeastSquares::from_triangle(qr_triangle(white.gather_rows(rows)));
    const Eigen::VectorXd gap = fit.coefficients - whole.coefficients;
    sum += pooled ? fit.unscaled_covariance() : multiply_transposed(gap, gap);
  }
  const auto count = static_cast<double>(plan.count());
  sum /= count * (pooled ? count : count - 1.0);
  return sum;
}

}  // namespace block_adjustment

SPATIALFIT_INLINE Eigen::MatrixXd adjust_for_blocks(const PreparedModel& prepared, const CovarianceModel& model,
                                                    MatrixView z, Eigen::MatrixXd unadjusted) {
  const GeostatInputs& inputs = prepared.inputs;
  const MethodInfo& info = prepared.method.info;
  const auto* blocks = std::get_if<LocalBlocks>(&info.approximation);
  if (blocks == nullptr || blocks->adjustment == VarianceAdjustment::None || unadjusted.size() == 0) return unadjusted;
  const BlockFactor factor{info.local_blocks, model};
  if (blocks->adjustment != VarianceAdjustment::Theoretical) {
    return block_adjustment::from_block_fits(inputs, *info.local_blocks, factor.half_solve(z.copy()),
                                             blocks->adjustment == VarianceAdjustment::Pooled);
  }
  // The estimator is U'y for U = B^-1 X V0, so its covariance is U'S U.
  const Eigen::MatrixXd u = multiply(factor.solve(z.left_cols(z.cols() - 1).copy()), unadjusted);
  return covariance_quadratic_form(*inputs.rows, model, u, z.rows() <= exact_sandwich_limit, inputs.options.progress);
}

}  // namespace spatialfit::detail
