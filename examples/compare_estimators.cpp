// Three estimators of rho in a spatial lag model whose noise has unequal variances. Maximum likelihood is the most
// precise but is biased, so its intervals miss. Two-stage least squares and moments keep their 95%.
#include <iostream>
#include <vector>

#include <spatialfit/spatialfit.hpp>

namespace sf = spatialfit;

int main() {
  // On a ring, half of the units have 2 neighbours and little noise, and half have 10 neighbours and much.
  constexpr sf::Index n = 600;
  constexpr double rho = 0.5;
  std::vector<sf::Link> links;
  Eigen::VectorXd variances(n);
  for (sf::Index i = 0; i < n; ++i) {
    const sf::Index reach = i < n / 2 ? 1 : 5;
    for (sf::Index step = 1; step <= reach; ++step)
      links.insert(links.end(), {{i, (i + step) % n}, {i, (i + n - step) % n}});
    variances[i] = i < n / 2 ? 0.2 : 1.8;
  }
  const sf::Weights w{sf::Neighbours{n, links}, sf::Style::Row};

  Eigen::MatrixXd x = sf::RandomStream{2}.normal_matrix(n, 2);
  x.col(0).setOnes();
  const Eigen::VectorXd trend = x.rowwise().sum();
  const sf::Design design{trend, x};

  // The generators and the models do their set-up once. Each replicate then only draws and refits.
  const sf::NoiseGenerator noise{n, {.variances = variances}};
  const sf::ArealGenerator generator{w, {.rho = rho}};
  const sf::SarLag likelihood{design, w};
  const sf::TwoStage two_stage{design, w, {.inference = sf::Hc1{}}};
  const sf::Gmm moments{design, w, {.lag = true}};

  const auto rho_of = [](const auto& fit) { return sf::Estimate{fit.rho(), fit.rho_standard_error()}; };
  const auto replicate = [&](sf::RandomStream& random) {
    const Eigen::VectorXd y = generator.apply(trend, noise.draw(random));
    return std::vector{rho_of(likelihood.fit(y)), rho_of(two_stage.fit(y)), rho_of(moments.fit(y))};
  };
  const std::vector<sf::Quantity> estimators{{"likelihood", rho}, {"two-stage", rho}, {"moments", rho}};
  std::cout << sf::Study{estimators, replicate, {.replicates = 500}}.run();

  // This is one replicate as a paper would show it.
  sf::RandomStream random;
  const Eigen::VectorXd y = generator.apply(trend, noise.draw(random));
  std::cout << '\n'
            << sf::side_by_side(
                   {{"likelihood", likelihood.fit(y)}, {"two-stage", two_stage.fit(y)}, {"moments", moments.fit(y)}});
}
