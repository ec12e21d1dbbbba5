// The tasks lag, error, sac, autoregression, slx and ols.
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/areal/models.hpp>

#include "cases/areal.hpp"

namespace cases {
namespace areal {

static sf::Hac read_hac(const Json& spec, const sf::Table& table) {
  const std::map<std::string, sf::HacKernel> kernels{{"rectangular", sf::HacKernel::Rectangular},
                                                     {"triangular", sf::HacKernel::Triangular},
                                                     {"epanechnikov", sf::HacKernel::Epanechnikov},
                                                     {"bisquare", sf::HacKernel::Bisquare},
                                                     {"parzen", sf::HacKernel::Parzen}};
  std::optional<sf::Sphere> sphere;
  if (spec.contains("radius")) sphere = sf::Sphere{spec["radius"].get<double>()};
  sf::Hac hac{.sites = sf::Sites::from_columns(table, spec.at("coords").get<std::vector<std::string>>(), sphere),
              .kernel = kernels.at(spec.at("kernel").get<std::string>())};
  if (spec.contains("bandwidth")) hac.bandwidth = spec["bandwidth"].get<double>();
  if (spec.contains("k")) hac.neighbours = spec["k"].get<sf::Index>();
  return hac;
}

static sf::Inference read_inference(const Json& spec, const sf::Table& table) {
  const std::string type = spec.value("type", "classical");
  if (type == "cluster") return sf::Clustered{spec.at("by").get<std::string>()};
  if (type == "hac") return read_hac(spec, table);
  const std::map<std::string, sf::Inference> plain{
      {"classical", sf::Classical{}}, {"HC0", sf::Hc0{}}, {"HC1", sf::Hc1{}}, {"HC2", sf::Hc2{}}, {"HC3", sf::Hc3{}},
      {"qml", sf::QuasiLikelihood{}}};
  return plain.at(type);
}

static sf::ArealOptions read_options(const Json& input, const sf::Table& table) {
  sf::ArealOptions options;
  const Json durbin = input.value("durbin", Json(false));
  options.durbin = durbin.is_array() ? sf::Durbin{durbin.get<std::vector<std::string>>()} : durbin.get<bool>();
  const auto column = [&](const char* key) {
    return input.contains(key) ? table.numbers(input[key].get<std::string>()) : Eigen::VectorXd{};
  };
  options.precision_weights = column("precision_weights");
  options.variance_weights = column("variance_weights");
  if (input.value("na", "") == "omit") options.missing = sf::Missing::Omit;
  if (input.value("na", "") == "exclude") options.missing = sf::Missing::Exclude;
  if (input.value("information", "") == "observed") options.information = sf::Information::ObservedFixedVariance;
  if (input.contains("interval")) options.search.interval = sf::Interval{input["interval"][0], input["interval"][1]};
  if (input.contains("start")) options.search.start = input["start"].get<double>();
  if (input.contains("inference")) options.inference = read_inference(input["inference"], table);
  return options;
}

Problem::Problem(const Json& input)
    : table{read_table(input)},
      design{input.at("formula").get<std::string>(), table},
      options{read_options(input, table)} {
  for (const char* key : {"weights", "weights2", "weights3"}) {
    if (input.contains(key)) weights.push_back(read_weights(input, table, key));
  }
}

/// Calls fit(jacobian_of), where jacobian_of makes the Jacobian that `method` asks for.
template <class Fit>
static auto by_method(const Json& input, const Fit& fit) {
  const std::string method = input.value("method", "");
  if (method == "eigen") return fit([](const sf::Weights& w) { return sf::EigenvalueJacobian{w}; });
  if (method == "cholesky") return fit([](const sf::Weights& w) { return sf::SparseCholeskyJacobian{w}; });
  if (method == "lu") return fit([](const sf::Weights& w) { return sf::SparseLuJacobian{w}; });
  return fit([](const sf::Weights& w) { return sf::AutoJacobian{w}; });
}

/// With several matrices no Jacobian of one serves, but each is still made, so that it can refuse its matrix.
static sf::SarErrorFit fit_error(const Json& input, const Problem& p) {
  return by_method(input, [&](auto jacobian_of) {
    if (p.weights.size() == 1) return sf::SarError{p.design, jacobian_of(p.weights[0]), p.options}.fit();
    for (const sf::Weights& w : p.weights) jacobian_of(w);
    return sf::SarError{p.design, p.weights, p.options}.fit();
  });
}

void add_test(Json& out, const std::string& key, const sf::TestResult& test) {
  out[key] = test.statistic;
  out[key + "_p"] = test.p_value;
}

/// A statistic that the library refuses for this fit has no keys.
template <class Add>
static void if_defined(const Add& add) {
  try {
    add();
  } catch (const sf::Error&) {
  }
}

void add_impacts(Json& out, const sf::Impacts& impacts) {
  out["impact_names"] = impacts.direct.names;
  const auto add = [&](const std::string& key, const sf::CoefficientTable& table) {
    out[key] = flat(table.estimates);
    out[key + "_se"] = flat(table.standard_errors);
  };
  add("direct", impacts.direct);
  add("indirect", impacts.indirect);
  add("total", impacts.total);
}

void add_spatial(Json& out, const sf::CoefficientTable& spatial) {
  for (sf::Index j = 0; j < spatial.estimates.size(); ++j) {
    out[spatial.names[j]] = spatial.estimates[j];
    out[spatial.names[j] + "_se"] = spatial.standard_errors[j];
  }
}

static void add_breusch_pagan(Json& out, const sf::ArealFit& fit) {
  const sf::TestResult test = fit.breusch_pagan_test();
  add_test(out, "bp", test);
  out["bp_df"] = test.df;
  out["bp_normal"] = fit.breusch_pagan_test(sf::BreuschPagan::Normal).statistic;
}

static void add_requests(Json& out, const Json& input, const sf::ArealFit& fit) {
  if (input.contains("interval")) {
    const auto near = [&](int end) {
      return std::abs(fit.spatial_parameters()[0] - input["interval"][end].get<double>()) <= 1e-6;
    };
    out["at_bound"] = !fit.spatial_names().empty() && (near(0) || near(1)) ? 1 : 0;
  }
  if (input.value("drop_one", false)) {
    const sf::DropOne dropped = fit.drop_one();
    out["drop_loglik"] = flat(dropped.log_likelihoods);
    out["drop_p"] = flat(dropped.p_values);
  }
  if (input.value("predict", false)) {
    const sf::ArealPrediction prediction = fit.predict_missing();
    out["predict_trend"] = flat(prediction.trend);
    out["predict_reduced"] = flat(prediction.reduced_form);
    out["predict_best"] = flat(prediction.mean);
    out["predict_se"] = flat(prediction.standard_error);
  }
}

static Json describe(const Json& input, const sf::ArealFit& fit) {
  const sf::Index count = input.value("head", 10);
  Json out{{"n", fit.observations()},
           {"omitted", fit.omitted_rows()},
           {"coef_names", fit.coefficient_names()},
           {"coef", flat(fit.coefficients())},
           {"coef_se", flat(fit.standard_errors())},
           {"vcov", flat(fit.full_covariance())},
           {"sigma2", fit.sigma2()},
           {"sse", fit.sse()},
           {"loglik", fit.log_likelihood()},
           {"parameters", fit.parameter_count()},
           {"aic", fit.aic()},
           {"bic", fit.bic()},
           {"trend_head", head(fit.trend(), count)},
           {"signal_head", head(fit.signal(), count)},
           {"fitted_head", head(fit.fitted(), count)},
           {"residuals_head", head(fit.residuals(), count)}};
  add_requests(out, input, fit);
  if (fit.spatial_names().empty()) return out;
  out["loglik_ols"] = fit.ols().log_likelihood();
  add_test(out, "lr", fit.likelihood_ratio_test());
  add_test(out, "wald", fit.wald_test());
  return out;
}

/// The keys of lag, error and sac.
static Json describe_sar(const Json& input, const sf::ArealFit& fit) {
  Json out = describe(input, fit);
  add_spatial(out, fit.spatial_table());
  if (out.contains("rho")) out["reduced_head"] = head(fit.reduced_form(), input.value("head", 10));
  add_impacts(out, fit.impacts());
  if_defined([&] { add_breusch_pagan(out, fit); });
  return out;
}

}  // namespace areal

Json slx(const Json& input) {
  const areal::Problem p{input};
  const sf::LinearFit fit =
      p.options.durbin.any() ? sf::Slx{p.design, p.weights[0], p.options}.fit() : sf::Ols{p.design, p.options}.fit();
  Json out = areal::describe(input, fit);
  areal::add_impacts(out, fit.impacts());
  return out;
}

Json lag(const Json& input) {
  const areal::Problem p{input};
  const sf::SarLagFit fit = areal::by_method(input, [&](auto jacobian_of) {
    return sf::SarLag{p.design, jacobian_of(p.weights[0]), p.options}.fit();
  });
  Json out = areal::describe_sar(input, fit);
  areal::if_defined([&] { areal::add_test(out, "lm_residual", fit.residual_autocorrelation_test()); });
  return out;
}

Json error(const Json& input) {
  const sf::SarErrorFit fit = areal::fit_error(input, areal::Problem{input});
  Json out = areal::describe_sar(input, fit);
  areal::if_defined([&] { areal::add_test(out, "hausman", fit.hausman_test()); });
  return out;
}

Json sac(const Json& input) {
  const areal::Problem p{input};
  return areal::describe_sar(
      input, areal::by_method(input, [&](auto jacobian_of) {
        if (p.weights.size() == 1) return sf::Sac{p.design, jacobian_of(p.weights[0]), p.options}.fit();
        return sf::Sac{p.design, jacobian_of(p.weights[0]), jacobian_of(p.weights[1]), p.options}.fit();
      }));
}

Json autoregression(const Json& input) {
  const areal::Problem p{input};
  const std::string family = input.value("family", "SAR");
  const auto conditional_or_moving = [&](auto jacobian_of) -> sf::ArealFit {
    if (family == "CAR") return sf::Car{p.design, jacobian_of(p.weights[0]), p.options}.fit();
    return sf::Sma{p.design, jacobian_of(p.weights[0]), p.options}.fit();
  };
  const sf::ArealFit fit =
      family == "SAR" ? sf::ArealFit{areal::fit_error(input, p)} : areal::by_method(input, conditional_or_moving);
  Json out = areal::describe(input, fit);
  out["rho"] = flat(fit.spatial_parameters());
  out["rho_se"] = flat(fit.spatial_table().standard_errors);
  out["standardized_head"] = head(fit.residuals(sf::ArealResidual::Weighted), input.value("head", 10));
  return out;
}

}  // namespace cases
