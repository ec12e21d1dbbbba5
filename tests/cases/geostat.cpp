#include <algorithm>
#include <map>
#include <string>
#include <variant>

#include <spatialfit/geostat/comparison.hpp>
#include <spatialfit/io/csv.hpp>

#include "geostat_input.hpp"

namespace cases {

namespace {

void add_geostat_estimates(const sf::GeostatFit& fit, Json& out) {
  std::map<std::string, std::string> keys{{"partial_sill", "de"}, {"nugget", "ie"},       {"range", "range"},
                                          {"shape", "extra"},     {"rotation", "rotate"}, {"axis_ratio", "scale"}};
  for (const auto& [name, key] : std::map{keys}) {
    for (const char* number : {"1", "2"}) keys[name + '_' + number] = key + number;
  }
  keys.insert({{"time_range", "time_range"}, {"time_shape", "time_extra"}});
  out = {{"n", fit.observations()},
         {"p", fit.design().cols()},
         {"npar", fit.estimated_parameters()},
         {"coef_names", fit.design().names()},
         {"coef", flat(fit.coefficients())},
         {"coef_se", flat(fit.standard_errors())},
         {"de", fit.parameters().partial_sill},
         {"rotate", fit.parameters().rotation},
         {"scale", fit.parameters().axis_ratio}};
  if (fit.options().covariance.is_sum())
    out.update({{"rotate1", 0.0}, {"scale1", 1.0}, {"rotate2", 0.0}, {"scale2", 1.0}});
  for (const sf::ParameterEstimate& estimate : fit.parameter_estimates()) {
    if (keys.contains(estimate.name)) {
      out[keys.at(estimate.name)] = estimate.value;
    } else {
      out["random_names"].push_back(estimate.name);
      out["random_var"].push_back(estimate.value);
    }
  }
  if (sf::has_likelihood(fit.options().method)) {
    out["loglik"] = fit.log_likelihood();
  } else {
    out["loss"] = fit.loss();
  }
  const sf::Approximation used = fit.approximation();
  if (const auto* blocks = std::get_if<sf::LocalBlocks>(&used)) out["local_groups"] = blocks->count.value_or(0);
}

void add_geostat_summary(const sf::GeostatFit& fit, double level, Json& out) {
  const sf::CoefficientTable table = fit.coefficient_table();
  const Eigen::MatrixXd intervals = table.confidence_intervals(level);
  out.update({{"vcov", flat(fit.covariance())},
              {"coef_z", flat(table.statistics())},
              {"coef_p", flat(table.p_values())},
              {"coef_lower", flat(intervals.col(0))},
              {"coef_upper", flat(intervals.col(1))},
              {"deviance", fit.deviance()},
              {"pseudo_r2", fit.pseudo_r_squared()},
              {"pseudo_r2_adj", fit.adjusted_pseudo_r_squared()},
              {"varcomp", flat(fit.variance_components().numbers("proportion"))}});
  if (sf::has_likelihood(fit.options().method))
    out.update({{"aic", fit.aic()}, {"aicc", fit.aicc()}, {"bic", fit.bic()}});
}

void add_geostat_tests(const sf::GeostatFit& fit, const Json& input, Json& out) {
  for (const sf::TestResult& test : fit.anova()) {
    out["anova_terms"].push_back(test.name);
    out["anova_df"].push_back(test.df);
    out["anova_chi2"].push_back(test.statistic);
    out["anova_p"].push_back(test.p_value);
  }
  if (!input.contains("contrast")) return;
  const Eigen::VectorXd entries = to_vector(input["contrast"]);
  const sf::TestResult test = fit.contrast_test(entries.reshaped(fit.design().cols(), Eigen::AutoSize).transpose());
  out.update({{"contrast_df", test.df}, {"contrast_chi2", test.statistic}, {"contrast_p", test.p_value}});
}

void add_geostat_diagnostics(const sf::GeostatFit& fit, Json& out) {
  out.update({{"covariance_head", head(fit.covariance_matrix().col(0))},
              {"fitted_head", head(fit.fitted())},
              {"residuals_head", head(fit.residuals())},
              {"fitted_de_head", head(fit.fitted(sf::Component::Spatial))},
              {"fitted_ie_head", head(fit.fitted(sf::Component::Nugget))},
              {"pearson_head", head(fit.residuals(sf::GeostatResidual::Pearson))},
              {"standardized_head", head(fit.residuals(sf::GeostatResidual::Standardised))},
              {"hatvalues_head", head(fit.leverage())},
              {"cooks_head", head(fit.cooks_distance())}});
  for (const sf::RandomEffects& term : fit.random_effects()) {
    for (const double effect : term.effects) out["random_blup"].push_back(effect);
  }
}

void add_kriging(const sf::GeostatFit& fit, const Json& input, const std::string& prefix, sf::KrigingOptions options,
                 Json& out) {
  options.neighbourhood = neighbourhood(input);
  const bool is_new = input.contains("newdata");
  const sf::Prediction prediction =
      is_new ? fit.predict(sf::read_csv(input["newdata"].get<std::string>()), options) : fit.predict_missing(options);
  const Eigen::MatrixXd intervals = prediction.intervals(input.value("level", 0.95));
  const auto shaped = [&options](const Eigen::VectorXd& values) {
    return options.block ? Json(values[0]) : flat(values);
  };
  out[prefix + "_fit"] = shaped(prediction.mean);
  out[prefix + "_se"] = shaped(prediction.standard_error);
  out[prefix + "_lower"] = shaped(intervals.col(0));
  out[prefix + "_upper"] = shaped(intervals.col(1));
  if (!is_new) out["pred_rows"] = fit.missing_rows();
}

void add_leave_one_out(const sf::GeostatFit& fit, const Json& input, Json& out) {
  const sf::CrossValidation result = fit.cross_validate({.neighbourhood = neighbourhood(input)});
  out.update({{"loocv_fit_head", head(result.prediction.mean)},
              {"loocv_se_head", head(result.prediction.standard_error)},
              {"loocv_bias", result.bias()},
              {"loocv_mspe", result.mean_squared_error()},
              {"loocv_rmspe", result.root_mean_squared_error()},
              {"loocv_cor2", result.squared_correlation()}});
}

}  // namespace

Json correlation(const Json& input) {
  Json out;
  for (const std::string name : input.at("covariances")) {
    const sf::CorrelationFunction function{sf::covariance_named(name)};
    out[name] = flat(function.at(to_vector(input.at("distances")), input.at("range"), covariance_values(input).shape));
  }
  return out;
}

Json geostat(const Json& input) {
  const sf::GeostatFit fit = fit_geostat(input);
  Json out;
  add_geostat_estimates(fit, out);
  if (input.contains("probe")) {
    Json probe = input;
    probe["known"].update(input["probe"]);
    probe.erase("start");
    probe.erase("anisotropy");
    out["probe_loss"] = fit_geostat(probe).loss();
  }
  for (const std::string group : input.value("report", Json::array())) {
    if (group == "summary") add_geostat_summary(fit, input.value("level", 0.95), out);
    if (group == "anova") add_geostat_tests(fit, input, out);
    if (group == "diagnostics") add_geostat_diagnostics(fit, out);
    if (group == "predict") add_kriging(fit, input, "pred", {}, out);
    if (group == "predict") add_kriging(fit, input, "mean", {.predictand = sf::Predictand::Trend}, out);
    if (group == "block") add_kriging(fit, input, "block", {.block = true}, out);
    if (group == "loocv") add_leave_one_out(fit, input, out);
  }
  return out;
}

Json geostat_lrt(const Json& input) {
  const auto fit = [&input](const std::string& key) {
    Json model = input;
    model.update(input.at(key));
    return fit_geostat(model);
  };
  const sf::GeostatFit reduced = fit("reduced");
  const sf::GeostatFit full = fit("full");
  const sf::TestResult test = sf::likelihood_ratio_test(reduced, full);
  return {{"loglik_reduced", reduced.log_likelihood()},
          {"loglik_full", full.log_likelihood()},
          {"lrt_chi2", test.statistic},
          {"lrt_df", test.df},
          {"lrt_p", test.p_value}};
}

Json geostat_rank(const Json& input) {
  const sf::Table data = sf::read_csv(input.at("data").get<std::string>());
  std::vector<sf::CorrelationFunction> functions;
  for (const std::string name : input.at("covariances")) functions.emplace_back(sf::covariance_named(name));
  const std::string criterion = input.at("sort_by");
  const std::map<std::string, sf::Ranking> rankings{
      {"aic", sf::Ranking::Aic}, {"aicc", sf::Ranking::Aicc}, {"bic", sf::Ranking::Bic}};
  const sf::Table table =
      sf::compare_covariances({input.at("formula").get<std::string>(), data}, geostat_sites(input, data), functions,
                              geostat_options(input), rankings.at(criterion))
          .to_table();
  const std::vector<std::string> names = table.labels("covariance");
  Json out{{"ranking", names}};
  for (sf::Index i = 0; i < table.rows(); ++i) {
    out["loglik_" + names[i]] = table.numbers("log_likelihood")[i];
    out[criterion + "_" + names[i]] = table.numbers(criterion)[i];
  }
  return out;
}

}  // namespace cases
