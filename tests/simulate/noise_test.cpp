#include <cmath>
#include <string>
#include <vector>

#include <spatialfit/simulate/noise.hpp>

#include "support/test.hpp"

TEST_CASE("Noise has the skewness, the variances and the clusters that were asked for", "[noise]") {
  constexpr Index n = 40'000;
  sf::RandomStream random{9};
  for (const double skewness : {-1.0, 3.0}) {  // Their gamma variates have shapes above and below 1.
    const Eigen::ArrayXd z = sf::NoiseGenerator{n, {.skewness = skewness}}.draw(random);
    // Each tolerance is about four standard errors at the greater skewness.
    CHECK_THAT(z.mean(), WithinAbs(0.0, 0.02));
    CHECK_THAT(z.square().mean(), WithinAbs(1.0, 0.08));
    CHECK_THAT(z.cube().mean(), WithinRel(skewness, 0.18));
  }

  sf::NoiseParameters pairs{.variances = VectorXd::Ones(n), .cluster_correlation = 0.3};
  pairs.variances.tail(n / 2).setConstant(4.0);
  for (Index i = 0; i < n; ++i) pairs.clusters.push_back(std::to_string(i % (n / 2)));
  const VectorXd e = sf::NoiseGenerator{n, pairs}.draw(random);
  CHECK_THAT(e.tail(n / 2).squaredNorm() / (0.5 * n), WithinRel(4.0, 0.04));
  CHECK_THAT(e.head(n / 2).dot(e.tail(n / 2)) / (0.5 * n), WithinAbs(0.6, 0.06));

  sf::RandomStream same{4};
  CHECK(sf::NoiseGenerator{5}.draw(same) == sf::RandomStream{4}.normal_vector(5));
  CHECK_THROWS_WITH((sf::NoiseGenerator{5, {.cluster_correlation = 0.5}}), test::says("clusters"));
  CHECK_THROWS_WITH((sf::NoiseGenerator{2, {.variances = -VectorXd::Ones(2)}}), test::says("variances"));
}
