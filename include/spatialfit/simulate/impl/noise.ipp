#pragma once

#include <cmath>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>
#include <spatialfit/simulate/noise.hpp>

namespace spatialfit {
namespace detail::noise {

/// Draws a gamma variate of scale 1. A cubed normal variate is nearly one already, and a test of rejection makes it
/// exact for a shape of 1 or more; a smaller shape follows from the one that is greater by 1.
inline double gamma_variate(double shape, RandomStream& random) {
  if (shape < 1.0) {
    const double greater = gamma_variate(shape + 1.0, random);
    return greater * std::pow(random.uniform(), 1.0 / shape);
  }
  const double d = shape - 1.0 / 3.0;
  for (;;) {
    const double z = random.normal();
    const double root = 1.0 + z / std::sqrt(9.0 * d);
    const double cube = root * root * root;
    if (root > 0.0 && std::log(random.uniform()) < 0.5 * z * z + d * (1.0 - cube + std::log(cube))) return d * cube;
  }
}

/// Draws values of mean 0 and variance 1.
inline Eigen::VectorXd skewed_vector(Index size, double skewness, RandomStream& random) {
  constexpr double negligible = 1e-4;  // No sample could show less skewness, and its gamma variates would lose digits.
  if (std::abs(skewness) < negligible) return random.normal_vector(size);
  const double shape = 4.0 / square(skewness);
  Eigen::VectorXd draws(size);
  for (Index i = 0; i < size; ++i) draws[i] = 0.5 * skewness * (gamma_variate(shape, random) - shape);
  return draws;
}

}  // namespace detail::noise

SPATIALFIT_INLINE NoiseGenerator::NoiseGenerator(Index size, const NoiseParameters& parameters)
    : skewness_{parameters.skewness}, clusters_{parameters.clusters}, correlation_{parameters.cluster_correlation} {
  constexpr std::string_view where = "NoiseGenerator";
  constexpr double most_skewness = 100.0;  // Beyond it, nearly every draw is the least possible value.
  detail::check_at_least(where, "size", size, 1);
  detail::check_within(where, "skewness", skewness_, {-most_skewness, most_skewness});
  detail::check_within(where, "cluster_correlation", correlation_, {0.0, 1.0});
  deviations_ = Eigen::VectorXd::Ones(size);
  if (const detail::VectorView v = parameters.variances; v.size() > 0) {
    detail::check_same_rows(where, "variances", v.size(), "the noise", size);
    detail::check_all_finite(where, "variances", detail::MatrixView{v});
    detail::check_non_negative(where, "the least of variances", v.smallest());
    deviations_ = v.sqrt();
  }
  if (parameters.clusters.empty() && correlation_ == 0.0) return;
  detail::check_same_rows(where, "clusters", std::ssize(parameters.clusters), "the noise", size);
  for (Index i = 0; i < size; ++i) {
    if (clusters_.codes()[i] == detail::Grouping::none)
      throw InvalidArgument(detail::message(where, ": the label of the cluster is missing in row ", i));
  }
}

SPATIALFIT_INLINE Eigen::VectorXd NoiseGenerator::draw_from(RandomStream& random) const {
  Eigen::VectorXd noise = detail::noise::skewed_vector(size(), skewness_, random);
  if (correlation_ > 0.0) {
    const Eigen::VectorXd shared = detail::noise::skewed_vector(clusters_.groups(), skewness_, random);
    noise *= std::sqrt(1.0 - correlation_);
    detail::view(noise).add(std::sqrt(correlation_), detail::view(shared).gather(clusters_.codes()));
  }
  detail::view(noise) *= deviations_;
  return noise;
}

}  // namespace spatialfit
