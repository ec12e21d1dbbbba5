// The tasks panel and panel_tests.
#include <map>
#include <string>
#include <vector>

#include <spatialfit/panel/models.hpp>
#include <spatialfit/panel/score_tests.hpp>

#include "cases/areal.hpp"

namespace cases {
namespace panels {

/// What both tasks read.
struct PanelCase {
  explicit PanelCase(const Json& input)
      : table{read_table(input)},
        panel{table, input.at("unit").get<std::string>(), input.at("period").get<std::string>()},
        design{input.at("formula").get<std::string>(), table} {
    const std::map<std::string, sf::Effects> effects{{"pooled", sf::Effects::Pooled},
                                                     {"unit", sf::Effects::Unit},
                                                     {"time", sf::Effects::Time},
                                                     {"twoways", sf::Effects::TwoWay},
                                                     {"random", sf::Effects::Random}};
    options.effects = effects.at(input.at("effects").get<std::string>());
    if (input.value("transform", "") == "within") options.transform = sf::PanelTransform::Within;
    const Json durbin = input.value("durbin", Json(false));
    options.durbin = durbin.is_array() ? sf::Durbin{durbin.get<std::vector<std::string>>()} : durbin.get<bool>();
    for (const char* key : {"weights", "weights2"}) {
      if (!input.contains(key)) continue;
      // The case has put the weights in the order of the units, whatever ids their file gives them.
      const sf::Weights w = read_weights(input, panel.cross_section(table), key);
      const bool relabel = w.size() == panel.units();
      weights.emplace_back(relabel ? w.neighbours().with_ids(panel.unit_labels()) : w.neighbours(), w.style(),
                           w.island_policy());
    }
  }

  [[nodiscard]] sf::PanelFit fit(const std::string& model) const {
    if (model == "lag") return sf::PanelLag{design, panel, weights[0], options}.fit();
    if (model == "error") return sf::PanelError{design, panel, weights[0], options}.fit();
    if (weights.size() == 1) return sf::PanelSac{design, panel, weights[0], options}.fit();
    return sf::PanelSac{design, panel, weights[0], weights[1], options}.fit();
  }

  sf::Table table;
  sf::Panel panel;
  sf::Design design;
  sf::PanelOptions options;
  std::vector<sf::Weights> weights;
};

static void add_effects(Json& out, const Json& input, const sf::PanelFit& fit) {
  const sf::Effects effects = fit.options().effects;
  if (effects == sf::Effects::Random && input.value("hausman", false)) {
    const sf::TestResult test = fit.hausman_test();
    areal::add_test(out, "hausman", test);
    out["hausman_df"] = test.df;
  }
  if (effects == sf::Effects::Random || effects == sf::Effects::Pooled) return;
  out["intercept"] = fit.intercept();
  if (effects != sf::Effects::Time) out["unit_effects_head"] = head(fit.unit_effects());
  if (effects != sf::Effects::Unit) out["time_effects_head"] = head(fit.time_effects());
}

}  // namespace panels

Json panel(const Json& input) {
  const sf::PanelFit fit = panels::PanelCase{input}.fit(input.at("model").get<std::string>());
  const bool random = fit.options().effects == sf::Effects::Random;
  Json out{{"units", fit.panel().units()},
           {"periods", fit.panel().periods()},
           {"coef_names", fit.coefficient_names()},
           {"coef", flat(fit.coefficients())},
           {"coef_se", flat(fit.standard_errors())},
           {"vcov", flat(fit.full_covariance())},
           {"sigma2", fit.sigma2()},
           {"loglik", fit.log_likelihood()},
           {"residuals_head", head(fit.residuals(random ? sf::ArealResidual::Raw : sf::ArealResidual::Filtered))}};
  areal::add_spatial(out, sf::summarise(fit, sf::SummaryDepth::Estimates).dependence);
  if (input.value("impacts", true)) areal::add_impacts(out, fit.impacts());
  panels::add_effects(out, input, fit);
  return out;
}

Json panel_tests(const Json& input) {
  const panels::PanelCase p{input};
  const sf::Table scores = sf::panel_score_tests(p.design, p.panel, p.weights[0], p.options).to_table();
  return {{"units", p.panel.units()},
          {"periods", p.panel.periods()},
          {"score", flat(scores.numbers("statistic"))},
          {"score_p", flat(scores.numbers("p_value"))}};
}

}  // namespace cases
