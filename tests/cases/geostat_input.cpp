#include <map>
#include <optional>
#include <string>

#include <spatialfit/io/csv.hpp>

#include "geostat_input.hpp"

namespace cases {

namespace {

template <class T>
std::optional<T> if_given(const Json& object, const std::string& key) {
  return object.contains(key) ? std::optional{object[key].get<T>()} : std::nullopt;
}

/// The choice that `key` names, or else `fallback`.
template <class T>
T named_choice(const Json& input, const std::string& key, T fallback, const std::map<std::string, T>& choices) {
  return input.contains(key) ? choices.at(input[key].get<std::string>()) : fallback;
}

sf::SemivariogramLoss semivariogram_loss(const Json& input) {
  using sf::WlsWeights;
  sf::SemivariogramLoss loss;
  loss.weights = named_choice(input, "weights", loss.weights,
                              {{"cressie", WlsWeights::Cressie},
                               {"cressie-dr", WlsWeights::CressieRoot},
                               {"cressie-nopairs", WlsWeights::CressieNoPairs},
                               {"cressie-dr-nopairs", WlsWeights::CressieRootNoPairs},
                               {"pairs", WlsWeights::Pairs},
                               {"pairs-invd", WlsWeights::PairsOverDistance},
                               {"pairs-invrd", WlsWeights::PairsOverSquaredDistance},
                               {"ols", WlsWeights::Equal}});
  loss.bins = input.value("bins", loss.bins);
  loss.cutoff = if_given<double>(input, "cutoff");
  loss.robust = input.value("robust", loss.robust);
  return loss;
}

sf::Approximation approximation(const Json& input) {
  if (!input.contains("local_index") && !input.contains("local_method")) return sf::Exact{};
  using Adjustment = sf::VarianceAdjustment;
  sf::LocalBlocks blocks;
  blocks.size = input.value("local_size", blocks.size);
  blocks.method = named_choice(input, "local_method", blocks.method,
                               {{"kmeans", sf::BlockMethod::KMeans}, {"random", sf::BlockMethod::Random}});
  blocks.column = input.value("local_index", "");
  blocks.adjustment = named_choice(input, "var_adjust", blocks.adjustment,
                                   {{"none", Adjustment::None},
                                    {"theoretical", Adjustment::Theoretical},
                                    {"pooled", Adjustment::Pooled},
                                    {"empirical", Adjustment::Empirical}});
  return blocks;
}

}  // namespace

sf::CovarianceValues covariance_values(const Json& object) {
  const auto value = [&object](const std::string& key) { return if_given<double>(object, key); };
  sf::CovarianceValues values{value("de"),    value("ie"),     value("range"),
                              value("extra"), value("rotate"), value("scale")};
  values.time_range = value("time_range");
  values.time_shape = value("time_extra");
  for (const std::string k : {"1", "2"})
    values.components.push_back(
        {value("de" + k), value("range" + k), value("extra" + k), value("rotate" + k), value("scale" + k)});
  return values;
}

sf::GeostatOptions geostat_options(const Json& input) {
  sf::GeostatOptions options{.covariance = sf::covariance_named(input.value("covariance", "exponential")),
                             .method = named_choice(input, "method", sf::Estimation::Reml,
                                                    {{"reml", sf::Estimation::Reml},
                                                     {"ml", sf::Estimation::Ml},
                                                     {"sv-wls", sf::Estimation::SemivariogramWls},
                                                     {"sv-cl", sf::Estimation::CompositeLikelihood}}),
                             .known = covariance_values(input.value("known", Json::object())),
                             .start = covariance_values(input.value("start", Json::object())),
                             .anisotropy = input.value("anisotropy", false),
                             .random = input.value("random", ""),
                             .partition = input.value("partition", ""),
                             .semivariogram = semivariogram_loss(input),
                             .approximation = approximation(input)};
  options.known.random = input.value("random_known", options.known.random);
  if (input.value("task", "") != "nested") return options;
  if (input.contains("covariances")) {
    options.covariance = sf::Covariance::None;
    for (const std::string name : input["covariances"])
      options.covariance = options.covariance + sf::covariance_named(name);
  }
  if (input.value("spacetime", "") == "metric") options.time = sf::MetricTime{input.at("time")};
  if (input.value("spacetime", "") == "separable")
    options.time = sf::Separable{input.at("time"), sf::covariance_named(input.value("time_covariance", "exponential"))};
  return options;
}

sf::Sites geostat_sites(const Json& input, const sf::Table& data) {
  return sf::Sites::from_columns(data, input.at("coords").get<std::vector<std::string>>());
}

sf::Neighbourhood neighbourhood(const Json& input) {
  using Rule = sf::NeighbourRule;
  return {named_choice(input, "neighbours", Rule::All,
                       {{"all", Rule::All}, {"distance", Rule::Distance}, {"covariance", Rule::Covariance}}),
          input.value("neighbours_size", sf::Neighbourhood{}.size)};
}

sf::GeostatFit fit_geostat(const Json& input) {
  const sf::Table data = sf::read_csv(input.at("data").get<std::string>());
  const sf::Design design{input.at("formula").get<std::string>(), data};
  return sf::Geostat{design, geostat_sites(input, data), geostat_options(input)}.fit();
}

}  // namespace cases
