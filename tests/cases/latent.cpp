#include <map>
#include <optional>
#include <string>

#include <spatialfit/io/csv.hpp>
#include <spatialfit/latent/spatial_glm.hpp>

#include "cases/weights_input.hpp"
#include "geostat_input.hpp"

namespace cases {

namespace {

sf::CovarianceValues with_latent_values(sf::CovarianceValues values, const Json& object) {
  if (object.contains("dispersion")) values.dispersion = object["dispersion"].get<double>();
  if (object.contains("rho")) values.rho = object["rho"].get<double>();
  if (object.contains("island")) values.island = object["island"].get<double>();
  return values;
}

sf::SpatialGlmFit fit_latent_case(const Json& input) {
  const std::string covariance = input.value("covariance", "exponential");
  const bool areal = covariance == "car" || covariance == "sar";
  Json shared = input;
  if (areal) shared.erase("covariance");
  shared.erase("weights");
  const sf::GeostatOptions given = geostat_options(shared);
  const sf::SpatialGlmOptions options{.family = sf::family_named(input.at("family").get<std::string>()),
                                      .trials = input.value("trials", ""),
                                      .covariance = given.covariance,
                                      .method = given.method,
                                      .known = with_latent_values(given.known, input.value("known", Json::object())),
                                      .start = with_latent_values(given.start, input.value("start", Json::object())),
                                      .anisotropy = given.anisotropy,
                                      .random = given.random,
                                      .partition = given.partition,
                                      .approximation = sf::Exact{}};
  const sf::Table data = read_table(input);
  const sf::Design design{input.at("formula").get<std::string>(), data};
  if (!areal) return sf::SpatialGlm{design, geostat_sites(input, data), options}.fit();
  const sf::Weights w = read_weights(input, data);
  if (covariance == "car") return sf::SpatialGlm{design, sf::CarField{w}, options}.fit();
  return sf::SpatialGlm{design, sf::SarField{w}, options}.fit();
}

void add_latent_estimates(const sf::SpatialGlmFit& fit, Json& out) {
  const std::map<std::string, std::string> keys{
      {"partial_sill", "de"}, {"nugget", "ie"},       {"range", "range"},
      {"shape", "extra"},     {"rotation", "rotate"}, {"axis_ratio", "scale"},
      {"rho", "rho"},         {"island", "island"},   {"dispersion", "dispersion"}};
  out = {{"n", fit.observations()},
         {"p", fit.design().cols()},
         {"npar", fit.estimated_parameters()},
         {"coef_names", fit.design().names()},
         {"coef", flat(fit.coefficients())},
         {"coef_se", flat(fit.standard_errors())},
         {"loglik", fit.log_likelihood()},
         {"de", fit.parameters().partial_sill},
         {"rotate", fit.parameters().rotation},
         {"scale", fit.parameters().axis_ratio}};
  for (const sf::ParameterEstimate& estimate : fit.parameter_estimates()) {
    if (keys.contains(estimate.name)) {
      out[keys.at(estimate.name)] = estimate.value;
    } else {
      out["random_names"].push_back(estimate.name);
      out["random_var"].push_back(estimate.value);
    }
  }
}

void add_latent_summary(const sf::SpatialGlmFit& fit, double level, Json& out) {
  const sf::CoefficientTable table = fit.coefficient_table();
  const Eigen::MatrixXd intervals = table.confidence_intervals(level);
  out.update({{"vcov", flat(fit.covariance())},
              {"coef_z", flat(table.statistics())},
              {"coef_p", flat(table.p_values())},
              {"coef_lower", flat(intervals.col(0))},
              {"coef_upper", flat(intervals.col(1))},
              {"aic", fit.aic()},
              {"aicc", fit.aicc()},
              {"bic", fit.bic()}});
}

void add_latent_tests(const sf::SpatialGlmFit& fit, Json& out) {
  for (const sf::TestResult& test : fit.anova()) {
    out["anova_terms"].push_back(test.name);
    out["anova_df"].push_back(test.df);
    out["anova_chi2"].push_back(test.statistic);
    out["anova_p"].push_back(test.p_value);
  }
}

void add_latent_diagnostics(const sf::SpatialGlmFit& fit, Json& out) {
  out["covariance_head"] = head(fit.covariance_matrix().col(0));
  if (fit.options().family.is_gaussian()) return;
  out.update({{"link_head", head(fit.linear_predictor())},
              {"fitted_head", head(fit.fitted())},
              {"pearson_head", head(fit.residuals(sf::GlmResidual::Pearson))}});
}

void add_latent_predictions(const sf::SpatialGlmFit& fit, const Json& input, Json& out) {
  const double level = input.value("level", 0.95);
  const bool is_new = input.contains("newdata");
  const auto predict = [&](sf::Predictand predictand) {
    return is_new ? fit.predict(sf::read_csv(input["newdata"].get<std::string>()), {predictand})
                  : fit.predict_missing({predictand});
  };
  const auto add = [&out](const std::string& prefix, const Eigen::VectorXd& values, const Eigen::VectorXd& errors,
                          const Eigen::MatrixXd& intervals) {
    out[prefix + "_fit"] = flat(values);
    out[prefix + "_se"] = flat(errors);
    out[prefix + "_lower"] = flat(intervals.col(0));
    out[prefix + "_upper"] = flat(intervals.col(1));
  };
  const sf::GlmPrediction full = predict(sf::Predictand::Observation);
  const sf::Prediction trend = predict(sf::Predictand::Trend).link;
  add("pred", full.link.mean, full.link.standard_error, full.link.intervals(level));
  add("mean", trend.mean, trend.standard_error, trend.intervals(level));
  if (!fit.options().family.is_gaussian())
    add("response", full.response(), full.response_standard_error(), full.response_intervals(level));
  if (!is_new) out["pred_rows"] = fit.missing_rows();
}

}  // namespace

Json latent(const Json& input) {
  const sf::SpatialGlmFit fit = fit_latent_case(input);
  Json out;
  add_latent_estimates(fit, out);
  for (const std::string group : input.value("report", Json::array())) {
    if (group == "summary") add_latent_summary(fit, input.value("level", 0.95), out);
    if (group == "anova") add_latent_tests(fit, out);
    if (group == "diagnostics") add_latent_diagnostics(fit, out);
    if (group == "predict") add_latent_predictions(fit, input, out);
  }
  return out;
}

}  // namespace cases
