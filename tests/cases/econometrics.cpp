// The tasks iv, gmm and lisa.
#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include <spatialfit/areal/local_statistics.hpp>
#include <spatialfit/areal/moment_models.hpp>

#include "cases/areal.hpp"

namespace cases {
namespace econometrics {

static std::string sum_of_terms(const Json& input, const char* key) {
  std::string sum;
  for (const Json& term : input.value(key, Json::array())) sum += (sum.empty() ? "" : " + ") + term.get<std::string>();
  return sum;
}

template <class Options>
static Options equation_options(const Json& input, const areal::Problem& p) {
  return {.lag = input.at("lag").get<bool>(),
          .endogenous = sum_of_terms(input, "endogenous"),
          .instruments = sum_of_terms(input, "instruments"),
          .durbin = p.options.durbin,
          .instrument_lags = input.value("instrument_lags", 2),
          .lag_instruments = input.value("lag_instruments", true),
          .missing = p.options.missing};
}

/// `estimated` is the number of rows of the covariance that the estimator has.
static Json describe(const Json& input, const sf::MomentFit& fit, sf::Index estimated) {
  Json out{{"n", fit.observations()},
           {"instrument_count", fit.instrument_count()},
           {"coef_names", fit.coefficient_names()},
           {"coef", flat(fit.coefficients())},
           {"coef_se", flat(fit.standard_errors())},
           {"vcov", flat(fit.full_covariance().topLeftCorner(estimated, estimated))},
           {"sigma2", fit.sigma2()},
           {"residuals_head", head(fit.residuals(sf::ArealResidual::Raw))}};
  areal::add_spatial(out, fit.spatial_table());
  if (!fit.weights().empty() && input.value("impacts", true)) areal::add_impacts(out, fit.impacts());
  return out;
}

}  // namespace econometrics

Json iv(const Json& input) {
  const areal::Problem p{input};
  auto options = econometrics::equation_options<sf::TwoStageOptions>(input, p);
  options.inference = p.options.inference;
  const sf::TwoStageFit fit =
      (p.weights.empty() ? sf::TwoStage{p.design, options} : sf::TwoStage{p.design, p.weights[0], options}).fit();
  Json out = econometrics::describe(input, fit, fit.full_covariance().rows());
  if (!p.weights.empty()) areal::add_test(out, "ak", fit.residual_autocorrelation_test());
  return out;
}

Json gmm(const Json& input) {
  const areal::Problem p{input};
  auto options = econometrics::equation_options<sf::GmmOptions>(input, p);
  const bool equal = input.at("estimator") == "kp1999";
  options.variances = equal ? sf::Variances::Equal : sf::Variances::Any;
  const sf::GmmFit fit = (p.weights.size() == 1 ? sf::Gmm{p.design, p.weights[0], options}
                                                : sf::Gmm{p.design, p.weights[0], p.weights[1], options})
                             .fit();
  Json out = econometrics::describe(input, fit, fit.full_covariance().rows() - (equal ? 1 : 0));
  out["lambda_first"] = fit.first_step_lambda();
  return out;
}

Json lisa(const Json& input) {
  const areal::Problem p{input};
  const sf::Weights& w = p.weights[0];
  const auto rows = input.value("rows", std::vector<sf::Index>{});
  const std::map<std::string, sf::Alternative> alternatives{
      {"greater", sf::Alternative::Greater}, {"less", sf::Alternative::Less}, {"two.sided", sf::Alternative::TwoSided}};
  sf::LocalOptions options{.permutations = input.value("permutations", 0),
                           .alternative = alternatives.at(input.value("alternative", "two.sided")),
                           .seed = input.value("seed", sf::default_seed),
                           .conditional = input.value("conditional", true)};
  Json out;
  const auto add = [&](const std::string& key, const Eigen::VectorXd& values) {
    out[key] = Json::array();
    for (const sf::Index row : rows) out[key].push_back(values[row]);
  };
  const auto add_scores = [&](const std::string& key, const sf::LocalStatistics& local) {
    add(key, local.statistic);
    add(key + "_z", local.z);
    add(key + "_p", local.normal_p_value);
  };

  const sf::LocalStatistics moran = sf::local_moran(p.design.response(), w, options);
  add_scores("local_moran", moran);
  add("local_moran_mean", moran.expected);
  add("local_moran_var", moran.variance);
  out["moran"] = moran.statistic.sum() / w.row_sums().sum();
  out["quadrant"] = Json::array();
  for (const sf::Index row : rows)
    out["quadrant"].push_back(moran.quadrants[row] == sf::Cluster::Island ? "none" : to_string(moran.quadrants[row]));
  const std::vector<sf::Cluster> clusters = moran.clusters();
  sf::Index significant = 0;
  for (const auto kind : {sf::Cluster::HighHigh, sf::Cluster::LowLow, sf::Cluster::HighLow, sf::Cluster::LowHigh}) {
    out["quadrant_counts"].push_back(std::count(moran.quadrants.begin(), moran.quadrants.end(), kind));
    significant += std::count(clusters.begin(), clusters.end(), kind);
  }
  if (options.permutations > 0) {
    add("local_moran_perm_p", moran.p_value);
    out["significant"] = significant;
  }
  options.permutations = 0;
  add_scores("g", sf::getis_ord(p.design.response(), w, options));
  add_scores("g_star", sf::getis_ord_star(p.design.response(), w, options));
  return out;
}

}  // namespace cases
