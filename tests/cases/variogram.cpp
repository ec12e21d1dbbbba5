#include <spatialfit/geostat/semivariogram.hpp>
#include <spatialfit/io/csv.hpp>

#include "cases/tasks.hpp"

namespace cases {

Json variogram(const Json& input) {
  const sf::Table data = sf::read_csv(input.at("data").get<std::string>());
  const sf::Design design{input.at("formula").get<std::string>(), data};
  const sf::Sites sites = sf::Sites::from_columns(data, input.at("coords").get<std::vector<std::string>>());
  sf::SemivariogramOptions options{.robust = input.value("robust", false), .partition = input.value("partition", "")};
  options.bins = input.value("bins", options.bins);
  if (input.contains("cutoff")) options.cutoff = input.at("cutoff").get<double>();

  const sf::Semivariogram binned = sf::semivariogram(design, sites, options);
  Json output{{"cutoff_used", binned.cutoff},
              {"np", binned.pairs},
              {"dist", flat(binned.distance)},
              {"gamma", flat(binned.semivariance)}};
  if (input.value("cloud", false)) {
    const sf::SemivariogramCloud cloud = sf::semivariogram_cloud(design, sites, options);
    output["cloud_count"] = cloud.distance.size();
    output["cloud_dist_head"] = head(cloud.distance);
    output["cloud_gamma_head"] = head(cloud.semivariance);
  }
  return output;
}

}  // namespace cases
