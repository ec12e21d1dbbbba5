#include <algorithm>
#include <map>
#include <optional>
#include <vector>

#include <spatialfit/io/csv.hpp>
#include <spatialfit/io/gal.hpp>
#include <spatialfit/io/gwt.hpp>
#include <spatialfit/io/shapefile.hpp>
#include <spatialfit/weights/contiguity.hpp>
#include <spatialfit/weights/graph.hpp>
#include <spatialfit/weights/grid.hpp>
#include <spatialfit/weights/points.hpp>

#include "cases/weights_input.hpp"

namespace cases {
namespace weights_input {

std::string text(const Json& object, const char* key) { return object.at(key).get<std::string>(); }

template <class Choice>
Choice choose(const Json& object, const char* key, const std::map<std::string, Choice>& choices) {
  return choices.at(text(object, key));
}

template <class Value>
bool compare(const Value& cell, const std::string& relation, const Value& value) {
  if (relation == ">") return cell > value;
  return (cell == value) == (relation == "==");
}

bool meets(const sf::Table& table, sf::Index row, const Json& condition) {
  const sf::Column& column = table.column(condition[0].get<std::string>());
  const auto relation = condition[1].get<std::string>();
  if (column.is_missing(row)) return false;
  return condition[2].is_string() ? compare(column.label(row), relation, condition[2].get<std::string>())
                                  : compare(column.numbers()[row], relation, condition[2].get<double>());
}

sf::Features read_features(const Json& input) {
  const sf::Features all = sf::read_shapefile(text(input, "data"));
  const Json keep = input.value("keep", Json::array());
  sf::Features kept = all.filter([&](sf::Index row) {
    return std::all_of(keep.begin(), keep.end(), [&](const Json& rule) { return meets(all.table(), row, rule); });
  });
  if (input.contains("distance_to")) {
    const Json& target = input["distance_to"];
    const sf::Sites sites = kept.sites(sf::Sphere{target.at("radius").get<double>()});
    kept.add(text(target, "name"), sites.distances_to(to_vector(target.at("point"))));
  }
  return kept;
}

sf::Neighbours from_file(const Json& spec, const sf::Table& table) {
  const auto ids = spec.contains("id") ? table.labels(text(spec, "id")) : std::vector<std::string>{};
  if (spec["from"] == "gal") {
    const sf::Neighbours neighbours = sf::read_gal(text(spec, "file"));
    return ids.empty() ? neighbours : neighbours.aligned_to(ids);
  }
  const auto values = choose<sf::GwtValues>(
      spec, "values",
      {{"file", sf::GwtValues::AsGiven}, {"inverse", sf::GwtValues::Inverse}, {"binary", sf::GwtValues::Binary}});
  return sf::read_gwt(text(spec, "file"), values, {.ids = ids, .numbered = true});
}

sf::Neighbours from_polygons(const Json& spec, const Json& input) {
  const sf::Features features = spec.contains("file") ? sf::read_shapefile(text(spec, "file")) : read_features(input);
  const sf::Contiguity rule = spec.at("contiguity") == "rook" ? sf::Contiguity::Rook : sf::Contiguity::Queen;
  return sf::contiguity_neighbours(features, rule, {.snap = spec.value("snap", sf::ContiguityOptions{}.snap)});
}

sf::Neighbours from_grid(const Json& spec) {
  const auto links = choose<sf::GridLinks>(spec, "contiguity",
                                           {{"rook", sf::GridLinks::Rook},
                                            {"queen", sf::GridLinks::Queen},
                                            {"row", sf::GridLinks::Rows},
                                            {"column", sf::GridLinks::Columns}});
  return sf::grid_neighbours(spec.at("nrow"), spec.at("ncol"), {links, spec.value("torus", false)});
}

sf::Neighbours from_points(const Json& spec, const sf::Table& table) {
  std::optional<sf::Sphere> sphere;
  if (spec.contains("radius")) sphere = sf::Sphere{spec["radius"].get<double>()};
  const sf::Sites sites = sf::Sites::from_columns(table, spec.at("coords").get<std::vector<std::string>>(), sphere);
  const double power = spec.value("power", 0.0);
  if (spec["from"] == "knn")
    return sf::nearest_neighbours(sites, spec.at("k"), {power, spec.value("symmetric", false)});
  if (spec["from"] == "band") return sf::band_neighbours(sites, spec.at("upper"), {spec.value("lower", 0.0), power});
  const auto kernel = choose<sf::WeightKernel>(spec, "kernel",
                                               {{"rectangular", sf::WeightKernel::Rectangular},
                                                {"triangular", sf::WeightKernel::Triangular},
                                                {"epanechnikov", sf::WeightKernel::Epanechnikov},
                                                {"bisquare", sf::WeightKernel::Bisquare},
                                                {"tricube", sf::WeightKernel::Tricube},
                                                {"triweight", sf::WeightKernel::Triweight}});
  return sf::kernel_neighbours(sites, kernel, {.window = spec.at("window").get<double>()});
}

sf::Neighbours first_order(const Json& spec, const Json& input, const sf::Table& table) {
  const std::string from = text(spec, "from");
  if (from == "gal" || from == "gwt") return from_file(spec, table);
  if (from == "polygons") return from_polygons(spec, input);
  return from == "grid" ? from_grid(spec) : from_points(spec, table);
}

}  // namespace weights_input

sf::Table read_table(const Json& input) {
  if (!input.contains("data")) return {};
  const std::string path = weights_input::text(input, "data");
  return path.ends_with(".shp") ? weights_input::read_features(input).table() : sf::read_csv(path);
}

sf::Neighbours read_neighbours(const Json& input, const sf::Table& table, const std::string& key) {
  const Json& spec = input.at(key);
  sf::Neighbours neighbours = weights_input::first_order(spec, input, table);
  if (!spec.contains("order")) return neighbours;
  return sf::higher_order(neighbours, spec["order"], {.cumulative = spec.value("cumulative", false)});
}

sf::Weights read_weights(const Json& input, const sf::Table& table, const std::string& key) {
  const Json& spec = input.at(key);
  return {read_neighbours(input, table, key), sf::parse_style(weights_input::text(spec, "style")),
          spec.value("zero_policy", false) ? sf::Islands::ZeroLag : sf::Islands::Refuse};
}

}  // namespace cases
