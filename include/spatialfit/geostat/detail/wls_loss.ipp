#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include <spatialfit/geostat/detail/semivariance.hpp>
#include <spatialfit/geostat/detail/wls_loss.hpp>
#include <spatialfit/geostat/semivariogram.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace wls {

/// In the rotation, and in the logarithm of the axis ratio.
inline constexpr double axis_step = 0.05;

/// The weight is N^pairs / (h^distance g^model).
struct Powers {
  double pairs = 0.0;
  double distance = 0.0;
  double model = 0.0;

  [[nodiscard]] double root_weight(Index n, double h, double g) const {
    return std::sqrt(std::pow(static_cast<double>(n), pairs)) / std::pow(h, 0.5 * distance) / std::pow(g, 0.5 * model);
  }
};

inline Powers powers_of(WlsWeights weights) {
  switch (weights) {
    case WlsWeights::Cressie:
      return {1, 0, 2};
    case WlsWeights::CressieRoot:
      return {1, 0, 1};
    case WlsWeights::CressieNoPairs:
      return {0, 0, 2};
    case WlsWeights::CressieRootNoPairs:
      return {0, 0, 1};
    case WlsWeights::Pairs:
      return {1, 0, 0};
    case WlsWeights::PairsOverDistance:
      return {1, 1, 0};
    case WlsWeights::PairsOverSquaredDistance:
      return {1, 2, 0};
    default:
      return {};
  }
}

inline bool is_axis(Parameter parameter) {
  return parameter == Parameter::Rotation || parameter == Parameter::AxisRatio;
}

/// It serves one search, and remembers the semivariogram at each anisotropy that it meets.
class Loss {
 public:
  Loss(std::shared_ptr<const GeostatProblem> problem, VectorRef residuals)
      : problem_{std::move(problem)},
        residuals_{residuals},
        powers_{powers_of(problem_->options.semivariogram.weights)} {
    const Semivariogram& first = binned(problem_->layout.known_metric());
    Index filled = 0;
    for (Index k = 0; k < std::ssize(first.pairs); ++k) {
      const double gamma = first.semivariance[k];
      filled += first.pairs[k] > 0 ? 1 : 0;
      if (gamma > 0.0) floor_ += 1e-16 * square(gamma * powers_.root_weight(first.pairs[k], first.distance[k], gamma));
    }
    const Index needed = std::max<Index>(1, std::ssize(problem_->layout.free));
    if (filled < needed) {
      throw InvalidArgument(message("Geostat: only ", filled,
                                    " bins of the semivariogram hold pairs, and the fit needs ", needed,
                                    "; raise semivariogram.cutoff or semivariogram.bins, or use REML"));
    }
    weight_ = 0.5 * static_cast<double>(filled);
  }

  CriterionValue operator()(const CovarianceParameters& parameters, ParameterList wanted, bool /*profile*/) {
    std::vector<Parameter> smooth(wanted.begin(), wanted.end());
    std::erase_if(smooth, is_axis);
    const Eigen::MatrixXd misfit = misfits(parameters, smooth);
    Eigen::MatrixXd slopes(misfit.rows(), std::ssize(wanted));
    for (Index k = 0, next = 1; k < slopes.cols(); ++k) {
      slopes.col(k) = is_axis(wanted[k]) ? axis_slope(parameters, wanted[k]) : misfit.col(next++);
    }
    const double loss = misfit.col(0).squaredNorm();
    if (!std::isfinite(loss) || !slopes.allFinite() || binned(parameters).distance.array().isNaN().all()) return {};
    const double factor = 2.0 * weight_ / (loss + floor_);
    return {{weight_ * std::log(loss + floor_), factor * (slopes.transpose() * misfit.col(0)), factor * gram(slopes)},
            1.0,
            loss};
  }

 private:
  const Semivariogram& binned(const CovarianceParameters& metric) {
    const std::pair key{metric.axis_ratio == 1.0 ? 0.0 : metric.rotation, metric.axis_ratio};
    if (const auto known = semivariograms_.find(key); known != semivariograms_.end()) return known->second;
    const SemivariogramLoss& loss = problem_->options.semivariogram;
    const Eigen::MatrixXd& sites = problem_->rows.coordinates;
    const double diagonal = (sites.colwise().maxCoeff() - sites.colwise().minCoeff()).norm();
    const SemivariogramOptions options{.bins = loss.bins,
                                       .cutoff = loss.cutoff || diagonal == 0.0 ? loss.cutoff : 0.5 * diagonal,
                                       .robust = loss.robust,
                                       .rotation = key.first,
                                       .axis_ratio = key.second,
                                       .progress = problem_->options.progress};
    return semivariograms_.emplace(key, bin_residuals("Geostat", problem_->rows, residuals_, options)).first->second;
  }

  /// A row for each bin: sqrt(w) (gamma - g), then its derivatives. An empty bin has zeros.
  Eigen::MatrixXd misfits(const CovarianceParameters& parameters, ParameterList wanted) {
    const Semivariogram& data = binned(parameters);
    const Index bins = std::ssize(data.pairs);
    PairBatch batch = lag_batch(1, bins);
    batch.size = bins;
    batch.differences.topRows(bins) = data.distance.array().isNaN().select(0.0, data.distance);
    evaluate_semivariances({problem_->options.covariance, without_anisotropy(parameters), wanted}, batch);
    Eigen::MatrixXd result = Eigen::MatrixXd::Zero(bins, 1 + std::ssize(wanted));
    for (Index k = 0; k < bins; ++k) {
      if (data.pairs[k] == 0) continue;
      const double g = batch.results(k, 0);
      const double gap = data.semivariance[k] - g;
      const double root = powers_.root_weight(data.pairs[k], data.distance[k], g);
      result.row(k) = -root * (powers_.model > 0.0 ? 1.0 + 0.5 * powers_.model * gap / g : 1.0) * batch.results.row(k);
      result(k, 0) = root * gap;
    }
    return result;
  }

  Eigen::VectorXd axis_slope(const CovarianceParameters& parameters, Parameter axis) {
    const double step = axis_step * (axis == Parameter::AxisRatio ? parameters.axis_ratio : 1.0);
    CovarianceParameters above = parameters;
    CovarianceParameters below = parameters;
    value_of(above, axis) += step;
    value_of(below, axis) -= step;
    return (misfits(above, {}) - misfits(below, {})) / (2.0 * step);
  }

  std::shared_ptr<const GeostatProblem> problem_;
  Eigen::VectorXd residuals_;
  Powers powers_;
  std::map<std::pair<double, double>, Semivariogram> semivariograms_;
  double floor_ = 1e-300;  // keeps the logarithm finite at a perfect fit
  double weight_ = 1.0;
};

}  // namespace wls

SPATIALFIT_INLINE Criterion wls_criterion(std::shared_ptr<const GeostatProblem> problem, VectorRef residuals) {
  return {wls::Loss{std::move(problem), residuals}};
}

}  // namespace spatialfit::detail
