#include <map>
#include <string>

#include <spatialfit/areal/dependence.hpp>
#include <spatialfit/areal/models.hpp>
#include <spatialfit/areal/residual_dependence.hpp>

#include "cases/tasks.hpp"
#include "cases/weights_input.hpp"

namespace cases {

Json dependence(const Json& input) {
  const sf::Table table = read_table(input);
  const sf::Weights w = read_weights(input, table);
  const sf::Design design{input.at("formula").get<std::string>(), table};
  const std::map<std::string, sf::Alternative> alternatives{
      {"greater", sf::Alternative::Greater}, {"less", sf::Alternative::Less}, {"two.sided", sf::Alternative::TwoSided}};
  const sf::Alternative alternative = alternatives.at(input.value("alternative", "greater"));

  Json output;
  const auto report = [&](const std::string& key, const sf::DependenceTest& test, bool in_array) {
    output[key] = test.statistic;
    output[key + "_mean"] = test.expected;
    for (const auto& [suffix, value] : {std::pair{"_var", test.variance}, {"_z", test.z}, {"_p", test.p_value}}) {
      (in_array ? output[key + suffix].emplace_back() : output[key + suffix]) = value;
    }
  };
  report("residual_moran", sf::residual_moran_test(design, w, {.alternative = alternative}), false);
  for (const sf::Assumption assumption : {sf::Assumption::Normality, sf::Assumption::Randomisation}) {
    report("moran", sf::moran_test(design.response(), w, {alternative, assumption}), true);
    report("geary", sf::geary_test(design.response(), w, {alternative, assumption}), true);
  }
  const sf::Table scores = sf::score_tests(design, w).to_table();
  output["score"] = flat(scores.numbers("statistic"));
  output["score_p"] = flat(scores.numbers("p_value"));
  if (design.cols() > (design.has_intercept() ? 1 : 0)) {
    const auto ols = sf::Ols{design}.fit();
    const sf::TestResult studentised = ols.breusch_pagan_test(sf::BreuschPagan::Studentised);
    output["bp"] = studentised.statistic;
    output["bp_df"] = studentised.df;
    output["bp_p"] = studentised.p_value;
    output["bp_normal"] = ols.breusch_pagan_test(sf::BreuschPagan::Normal).statistic;
  }
  return output;
}

}  // namespace cases
