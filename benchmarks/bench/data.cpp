// The synthetic inputs that workloads share. All are seeded.
#include <cmath>
#include <vector>

#include "bench/workloads.hpp"

namespace bench {

Eigen::MatrixXd random_points(Index n, std::uint64_t stream) {
  return sf::RandomStream{1, stream}.uniform_vector(2 * n).reshaped(n, 2);
}

sf::Table covariates(Index n, std::uint64_t stream) {
  sf::RandomStream random{2, stream};
  sf::Table data;
  for (const char* name : {"x1", "x2", "x3"}) data.add(name, random.normal_vector(n));
  return data;
}

Eigen::VectorXd trend(const sf::Table& data) {
  return (data.numbers("x1") - data.numbers("x2") + data.numbers("x3") / 2).array() + 1;
}

static std::vector<sf::Link> links_of(const sf::Neighbours& neighbours) {
  std::vector<sf::Link> links;
  for (Index i = 0; i < neighbours.size(); ++i) {
    for (const Index j : neighbours.of(i)) links.push_back({i, j});
  }
  return links;
}

sf::Neighbours graph(const Request& request) {
  const Index n = request.n;
  if (request.variant == "exported") return sf::read_gal(request.folder / "weights.gal");
  if (request.variant == "delaunay") return sf::read_matrix_market(request.folder / "weights.mtx");
  if (request.variant == "knn") return sf::nearest_neighbours(sf::Sites{random_points(n)}, 6);
  if (request.variant == "clustered") {  // a hundred tight clusters
    const Eigen::MatrixXd points =
        random_points(100).replicate(n / 100, 1) + 0.004 * sf::RandomStream{}.normal_matrix(n, 2);
    return sf::nearest_neighbours(sf::Sites{points}, 6);
  }
  const Index side = std::lround(std::sqrt(static_cast<double>(n)));
  std::vector<sf::Link> links = links_of(sf::grid_neighbours(side, side));
  if (request.variant == "components") {  // cut into runs of up to 20 cells
    std::erase_if(links, [](const sf::Link& link) { return link.from / 20 != link.to / 20; });
  } else if (request.variant == "hubs") {  // five cells of the first row each gain 5,000 neighbours
    for (Index hub = 0; hub < 5; ++hub) {
      for (Index other = 2 * side + hub; other < n; other += n / 5000)
        links.insert(links.end(), {{hub, other}, {other, hub}});
    }
  }
  return {side * side, links};
}

}  // namespace bench
