// run_case CASE.json: answers one reference case, or prints the library's refusal as {"error": ...}.
#include <algorithm>
#include <fstream>
#include <iostream>
#include <map>
#include <string>

#include <spatialfit/core/error.hpp>

#include "cases/tasks.hpp"

namespace cases {

Json flat(sf::MatrixRef values) {
  Json array = Json::array();
  for (sf::Index i = 0; i < values.rows(); ++i) {
    for (sf::Index j = 0; j < values.cols(); ++j) array.push_back(values(i, j));
  }
  return array;
}

Json head(sf::MatrixRef values, sf::Index count) { return flat(values.topRows(std::min(count, values.rows()))); }

Eigen::VectorXd to_vector(const Json& array) {
  const auto values = array.get<std::vector<double>>();
  return Eigen::VectorXd::Map(values.data(), std::ssize(values));
}

static Json answer(const Json& input) {
  const std::map<std::string, Json (*)(const Json&)> tasks{
      {"weights", weights},
      {"logdet", logdet},
      {"generator", generator},
      {"dependence", dependence},
      {"slx", slx},
      {"lag", lag},
      {"error", error},
      {"sac", sac},
      {"autoregression", autoregression},
      {"correlation", correlation},
      {"variogram", variogram},
      {"geostat", geostat},
      {"geostat_lrt", geostat_lrt},
      {"geostat_rank", geostat_rank},
  };
  try {
    return tasks.at(input.at("task").get<std::string>())(input);
  } catch (const sf::Error& refusal) {
    return {{"error", refusal.what()}};
  }
}

}  // namespace cases

int main(int argc, char** argv) {
  std::ifstream file{argc == 2 ? argv[1] : ""};
  if (!file) {
    std::cerr << "usage: run_case CASE.json\n";
    return 2;
  }
  std::cout << cases::answer(cases::Json::parse(file)) << '\n';
}
