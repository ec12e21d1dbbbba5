// run_case CASE.json: answers one reference case, or prints the library's refusal as {"error": ...}.
// run_case --check CASE.json...: answers each case, and compares the answer with what the case expects.
#include <algorithm>
#include <fstream>
#include <iostream>
#include <map>
#include <string>
#include <vector>

#include <spatialfit/core/error.hpp>

#include "cases/checking.hpp"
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
      {"ols", slx},
      {"iv", iv},
      {"gmm", gmm},
      {"lisa", lisa},
      {"panel", panel},
      {"panel_tests", panel_tests},
      {"lag", lag},
      {"error", error},
      {"sac", sac},
      {"autoregression", autoregression},
      {"correlation", correlation},
      {"variogram", variogram},
      {"geostat", geostat},
      {"nested", geostat},
      {"geostat_lrt", geostat_lrt},
      {"geostat_rank", geostat_rank},
      {"latent", latent},
  };
  try {
    return tasks.at(input.at("task").get<std::string>())(input);
  } catch (const sf::Error& refusal) {
    return {{"error", refusal.what()}};
  }
}

static Json read_case(const std::string& path) { return Json::parse(std::ifstream{path}); }

static bool passes(const std::string& path) {
  const Json whole = read_case(path);
  const Json answered = answer(question(whole, std::filesystem::path{path}.parent_path()));
  const std::vector<std::string> lines = broken_rules(whole.at("expect"), answered);
  for (const std::string& line : lines) std::cout << path << ": " << line << '\n';
  return lines.empty();
}

}  // namespace cases

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.size() > 1 && words[0] == "--check") {
    const auto passed = std::count_if(words.begin() + 1, words.end(), cases::passes);
    const auto failed = std::ssize(words) - 1 - passed;
    std::cout << passed << " passed, " << failed << " failed\n";
    return failed == 0 ? 0 : 1;
  }
  if (words.size() != 1 || !std::ifstream{words[0]}) {
    std::cerr << "usage: run_case CASE.json, or run_case --check CASE.json...\n";
    return 2;
  }
  std::cout << cases::answer(cases::read_case(words[0])) << '\n';
}
