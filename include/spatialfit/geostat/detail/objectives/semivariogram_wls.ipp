#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <memory>
#include <vector>

#include <spatialfit/geostat/detail/objectives/semivariance.hpp>
#include <spatialfit/geostat/detail/objectives/semivariogram_wls.hpp>
#include <spatialfit/geostat/semivariogram.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace wls {

/// Differences in the rotation and in the logarithm of the axis ratio take this step, which spans many stairs.
inline constexpr double axis_step = 0.05;
/// The logarithm is taken of the loss plus this share of the data's own sum of squares, so that a perfect fit is
/// finite.
inline constexpr double loss_floor = 1e-16;

/// The weight of a bin is N^pairs / (h^distance g^model).
struct Powers {
  double pairs;
  double distance;
  double model;

  [[nodiscard]] double root_weight(Index n, double h, double g) const {
    return std::sqrt(std::pow(static_cast<double>(n), pairs)) / std::pow(h, 0.5 * distance) / std::pow(g, 0.5 * model);
  }
};

inline Powers powers_of(WlsWeights weights) {
  if (weights == WlsWeights::Cressie) return {1, 0, 2};
  if (weights == WlsWeights::CressieRoot) return {1, 0, 1};
  if (weights == WlsWeights::CressieNoPairs) return {0, 0, 2};
  if (weights == WlsWeights::CressieRootNoPairs) return {0, 0, 1};
  if (weights == WlsWeights::Pairs) return {1, 0, 0};
  if (weights == WlsWeights::PairsOverDistance) return {1, 1, 0};
  if (weights == WlsWeights::PairsOverSquaredDistance) return {1, 2, 0};
  return {0, 0, 0};
}

inline Index filled_bins(const Semivariogram& data) {
  return std::ssize(data.pairs) - std::count(data.pairs.begin(), data.pairs.end(), 0);
}

class Loss final : public Objective {
 public:
  Loss(const GeostatInputs& inputs, VectorView residuals)
      : inputs_{inputs},
        model_{inputs.covariance},
        residuals_{residuals.copy()},
        powers_{powers_of(inputs.options.semivariogram.weights)} {
    const Semivariogram& first = binned(model_.before_fit().theta());
    for (Index k = 0; k < std::ssize(first.pairs); ++k) {
      const double gamma = first.semivariance[k];
      if (gamma > 0.0)
        floor_ += loss_floor * square(gamma * powers_.root_weight(first.pairs[k], first.distance[k], gamma));
    }
    const Index needed = std::max<Index>(1, std::ssize(model_.free()));
    if (filled_bins(first) < needed) {
      throw InvalidArgument(message("Geostat: only ", filled_bins(first),
                                    " bins of the semivariogram hold pairs, and the fit needs ", needed,
                                    "; raise semivariogram.cutoff or semivariogram.bins, or use REML"));
    }
    weight_ = 0.5 * static_cast<double>(filled_bins(first));
  }

  [[nodiscard]] ObjectiveValue evaluate(const Theta& theta, ParameterList wanted, bool /*profile*/) override {
    const Metric& metric = model_.leading_field().metric();
    const std::vector<Index> smooth = all_but(wanted, {metric.rotation(), metric.axis_ratio()});
    const Eigen::MatrixXd misfit = misfits(theta, smooth);
    Eigen::MatrixXd jacobian(misfit.rows(), std::ssize(wanted));
    for (Index k = 0; k < jacobian.cols(); ++k) {
      const Index column = position_in(smooth, wanted[k]);
      view(jacobian).col(k).assign(column == absent ? axis_derivative(theta, wanted[k])
                                                    : view(misfit).col(1 + column).copy());
    }
    const VectorView residual = view(misfit).col(0);
    const double loss = residual.squared_norm();
    if (!std::isfinite(loss) || !view(jacobian).all_finite() || filled_bins(binned(theta)) == 0) return {};
    const double factor = 2.0 * weight_ / (loss + floor_);
    return {{weight_ * std::log(loss + floor_), factor * cross_vector(jacobian, residual), factor * gram(jacobian)},
            1.0,
            loss};
  }

 private:
  /// The empirical semivariogram at the anisotropy in theta. Each one is remembered.
  const Semivariogram& binned(const Theta& theta) {
    const Metric& metric = model_.leading_field().metric();
    const double ratio = value_or(theta, metric.axis_ratio(), 1.0);
    const double rotation = ratio == 1.0 ? 0.0 : theta[metric.rotation()];
    Semivariogram& result = semivariograms_[{rotation, ratio}];
    if (!result.pairs.empty()) return result;
    const SemivariogramLoss& loss = inputs_.options.semivariogram;
    const double diagonal = inputs_.rows->extent();
    return result = bin_residuals("Geostat", *inputs_.rows, residuals_,
                                  {.bins = loss.bins,
                                   .cutoff = loss.cutoff || diagonal == 0.0 ? loss.cutoff : 0.5 * diagonal,
                                   .robust = loss.robust,
                                   .rotation = rotation,
                                   .axis_ratio = ratio,
                                   .progress = inputs_.options.progress});
  }

  /// Gives a row for each bin, which holds sqrt(w) (gamma - g) and then its derivatives. An empty bin has zeros.
  Eigen::MatrixXd misfits(const Theta& theta, ParameterList wanted) {
    const Semivariogram& data = binned(theta);
    const Index bins = std::ssize(data.pairs);
    PairBatch batch = lag_batch(1, bins);
    batch.size = bins;
    for (Index k = 0; k < bins; ++k) batch.differences(k, 0) = data.pairs[k] > 0 ? data.distance[k] : 0.0;
    evaluate_semivariances(CovarianceAssembly{model_.at(theta).isotropic(), wanted}, batch);

    Eigen::MatrixXd result = Eigen::MatrixXd::Zero(bins, 1 + std::ssize(wanted));
    for (Index k = 0; k < bins; ++k) {
      if (data.pairs[k] == 0) continue;
      const double g = batch.results(k, 0);
      const double gap = data.semivariance[k] - g;
      const double root = powers_.root_weight(data.pairs[k], data.distance[k], g);
      view(result).row(k).add(-root * (powers_.model > 0.0 ? 1.0 + 0.5 * powers_.model * gap / g : 1.0),
                              batch.results.row(k));
      result(k, 0) = root * gap;
    }
    return result;
  }

  Eigen::VectorXd axis_derivative(const Theta& theta, Index axis) {
    const double step = axis_step * (model_.parameter(axis).transform == Transform::Ratio ? theta[axis] : 1.0);
    Theta above = theta;
    Theta below = theta;
    above[axis] += step;
    below[axis] -= step;
    const Eigen::MatrixXd change = misfits(above, {}) - misfits(below, {});
    return (0.5 / step) * view(change).col(0);
  }

  const GeostatInputs& inputs_;
  const CovarianceModel& model_;
  Eigen::VectorXd residuals_;
  Powers powers_;
  std::map<std::array<double, 2>, Semivariogram> semivariograms_;
  double floor_ = 1e-300;  // It stays positive even if every residual is 0.
  double weight_ = 1.0;
};

}  // namespace wls

SPATIALFIT_INLINE Objectives wls_objectives(const GeostatInputs& inputs, VectorView residuals) {
  return {std::make_shared<wls::Loss>(inputs, residuals)};
}

}  // namespace spatialfit::detail
