/// Noise that breaks the assumptions of Gaussian maximum likelihood, for studies of estimators. Row i of cluster g has
///
///     e_i = sqrt(v_i) (sqrt(1 - c) z_i + sqrt(c) z_g),
///
/// where every z is an independent draw of mean 0, variance 1 and a given skewness s. Skewed draws are gamma variates
/// of shape 4 / s^2, standardised, so their excess kurtosis is 3 s^2 / 2. Pass the noise to ArealGenerator::apply().
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <string>
#include <vector>

#include <spatialfit/core/random.hpp>
#include <spatialfit/data/detail/grouping.hpp>

namespace spatialfit {

struct NoiseParameters {
  Eigen::VectorXd variances{};          ///< Each row has its own variance v_i, which is 1 by default.
  double skewness = 0.0;                ///< With 0 the draws are normal, and with 2 exponential. It may be negative.
  std::vector<std::string> clusters{};  ///< These labels name the cluster of each row.
  double cluster_correlation = 0.0;     ///< This is c, the correlation of two rows of one cluster.
};

/// A generator is immutable, and safe to share among threads.
class NoiseGenerator {
 public:
  explicit NoiseGenerator(Index size, const NoiseParameters& parameters = {});

  [[nodiscard]] Index size() const { return deviations_.size(); }

  /// With the default parameters, this is RandomStream::normal_vector().
  template <RandomGenerator G>
  [[nodiscard]] Eigen::VectorXd draw(G& generator) const {
    auto&& random = detail::as_stream(generator);
    return draw_from(random);
  }

 private:
  [[nodiscard]] Eigen::VectorXd draw_from(RandomStream& random) const;

  Eigen::VectorXd deviations_;
  double skewness_;
  detail::Grouping clusters_;
  double correlation_;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/simulate/impl/noise.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
