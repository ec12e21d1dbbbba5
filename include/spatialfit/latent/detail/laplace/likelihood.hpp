/// The Laplace approximation of the likelihood at the joint mode of beta and u, with its exact gradient:
///
///     F = -log-likelihood = -sum l + alpha'u / 2 + log|A| / 2 + [REML] (log|X'G X| - p log(2 pi)) / 2.
///
/// With P = G - [REML] G X V X'G, a covariance parameter moves F by tr(P S_k) / 2 - alpha'S_k alpha / 2 at a fixed
/// mode. The mode moves too, and with it the curvatures in the determinants. Their slope in eta_i is s_i = h_i d_i' /
/// 2, where h is the variance of eta given the data. One Newton step for the residual s then serves every parameter: it
/// adds (d alpha)'S_k alpha for a covariance parameter, and (d eta)'dg/dphi for the dispersion. The curvature is the
/// average information w_j'P w_k / 2 of the working model, with w_k = S_k alpha.
#pragma once

#include <cmath>
#include <numbers>
#include <optional>

#include <spatialfit/geostat/detail/solvers/gaussian_terms.hpp>
#include <spatialfit/latent/detail/laplace/mode.hpp>
#include <spatialfit/optimize/detail/descent.hpp>

namespace spatialfit::detail {

[[nodiscard]] inline double laplace_value(const Mode& mode, bool restricted) {
  const NewtonSystem& system = mode.system;
  const double constant = static_cast<double>(system.gx.cols()) * std::log(2.0 * std::numbers::pi);
  return 0.5 * (system.posterior->log_det() + (restricted ? system.log_det_trend - constant : 0.0)) - mode.value;
}

/// The derivatives are in the `count` parameters that the prior was told of, and then in the dispersion if it is
/// wanted.
[[nodiscard]] inline LocalModel laplace_likelihood(const Mode& mode, const Observations& rows, bool restricted,
                                                   Index count, bool wants_dispersion) {
  const Index all = count + (wants_dispersion ? 1 : 0);
  LocalModel local{laplace_value(mode, restricted), Eigen::VectorXd(all)};
  if (all == 0) return local;

  const NewtonSystem& system = mode.system;
  const LatentPoint& at = mode.point;
  const Index p = rows.x.cols();
  const Eigen::MatrixXd gxv = multiply(system.gx, system.covariance);
  const PosteriorTerms terms =
      system.posterior->terms(join_columns(view(system.gx).left_cols(restricted ? p : 0), at.alpha));
  Eigen::VectorXd variances = terms.variances;
  if (restricted) variances += system.trend_variances(system.rest);
  const Eigen::VectorXd pull = 0.5 * view(variances).times(rows.curvature_slopes(at.eta));
  const LatentPoint shift =
      system.solve(rows.x, rows.family->is_gaussian() ? 0.0 * view(pull) : pull, 0.0 * view(at.beta));

  Eigen::MatrixXd w(rows.size(), all);
  for (Index k = 0; k < count; ++k) {
    const MatrixView product = terms.products[k];
    view(w).col(k).assign(product.col(product.cols() - 1));
    const double trace = terms.traces[k] - (restricted ? product.left_cols(p).dot(gxv) : 0.0);
    local.gradient[k] = 0.5 * trace + view(w).col(k).dot(view(shift.alpha).plus(-0.5, at.alpha));
  }
  if (wants_dispersion) {
    const DispersionSlopes by{rows, at.eta};
    view(w).col(count).assign(view(by.working_variances).times(at.alpha));
    local.gradient[count] =
        0.5 * view(variances).dot(by.curvatures) + view(shift.eta).dot(by.slopes) - view(by.log_densities).sum();
  }

  Eigen::MatrixXd weighted = w;
  view(weighted).scale_rows(system.curvatures);
  const Eigen::MatrixXd sums =
      cross(w, system.posterior->respond(weighted).alpha) - cross(cross(gxv, w), cross(system.gx, w));
  local.curvature = 0.5 * average_with_transpose(sums);
  return local;
}

}  // namespace spatialfit::detail
