#include <cctype>
#include <charconv>
#include <filesystem>
#include <utility>

#include <spatialfit/io/dbf.hpp>
#include <spatialfit/io/gal.hpp>
#include <spatialfit/io/geojson.hpp>
#include <spatialfit/io/matrix_market.hpp>
#include <spatialfit/io/shapefile.hpp>
#include <spatialfit/weights/contiguity.hpp>
#include <spatialfit/weights/graph.hpp>
#include <spatialfit/weights/grid.hpp>
#include <spatialfit/weights/points.hpp>

#include "input.hpp"

namespace cli {
namespace {

std::string lower_case(std::string text) {
  for (char& c : text) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return text;
}

std::optional<sf::Index> to_integer(const std::string& text) {
  sf::Index value = 0;
  const auto [end, failure] =
      std::from_chars(text.data() + (text.starts_with('+') ? 1 : 0), text.data() + text.size(), value);
  return failure == std::errc{} && end == text.data() + text.size() ? std::optional{value} : std::nullopt;
}

void require(bool condition, const std::string& complaint) {
  if (!condition) throw sf::InvalidArgument(complaint);
}

template <std::regular Number>
Number rule_value(std::optional<Number> value, const std::string& rule) {
  require(value.has_value(), "--weights " + quote(rule) + " is not complete; write knn:6, band:2.5 or grid:20x30");
  return value.value_or(0);
}

sf::Neighbours read_weights_file(const WeightsArguments& arguments, const sf::Table& table) {
  const std::string& path = arguments.source;
  const std::string kind = extension(path);
  if (kind == ".gal") return sf::read_gal(path, {.self_links = arguments.self_links});
  if (kind == ".mtx" || kind == ".mm") return sf::read_matrix_market(path, {.self_links = arguments.self_links});
  require(kind == ".gwt" || kind == ".kwt",
          "--weights " + quote(path) +
              " is not a .gal, .gwt, .kwt or .mtx file, nor one of queen, rook, knn:K, "
              "band:DISTANCE and grid:ROWSxCOLUMNS");
  require(arguments.gwt_values.has_value(),
          path + " does not say whether it holds weights or distances; give --gwt-values as-given, inverse or binary");
  return sf::read_gwt(path, arguments.gwt_values.value_or(sf::GwtValues::AsGiven),
                      {.ids = table.ids(), .self_links = arguments.self_links});
}

}  // namespace

std::string extension(const std::string& path) { return lower_case(std::filesystem::path{path}.extension().string()); }

Input::Input(const std::string& path, DataArguments arguments) : arguments_{std::move(arguments)} {
  if (path.empty()) return;
  const std::string kind = extension(path);
  if (kind == ".shp" || kind == ".geojson" || kind == ".json") {
    features_ = kind == ".shp" ? sf::read_shapefile(path) : sf::read_geojson(path);
    table_ = features_->table();
    warnings_ = features_->warnings();
  } else if (kind == ".dbf") {
    table_ = sf::read_dbf(path);
    warnings_ = table_.warnings();
  } else {
    table_ = sf::read_csv(path, arguments_.csv);
    return;
  }
  const sf::CsvOptions& csv = arguments_.csv;
  require(csv.missing.empty() && csv.text.empty() && !csv.separator && !csv.decimal && !csv.skip,
          "--na, --text, --separator, --decimal and --skip are for CSV files, which " + path + " is not");
  if (!csv.id.empty()) set_id(csv.id);
}

void Input::set_id(const std::string& name) {
  table_.set_id(name);
  if (features_) features_->set_id(name);
}

sf::Sites Input::sites() const {
  require(has_sites(), "the data have no geometry; name the coordinate columns, as in --coords x,y");
  std::optional<sf::Sphere> sphere;
  if (arguments_.sphere) sphere = sf::Sphere{*arguments_.sphere};
  if (features_ && arguments_.coordinates.empty()) return features_->sites(sphere);
  return sf::Sites::from_columns(table_, arguments_.coordinates, sphere);
}

std::optional<sf::Neighbours> Input::neighbours_by_rule(const WeightsArguments& arguments) const {
  const std::string rule = lower_case(arguments.source);
  const std::string name = rule.substr(0, rule.find(':'));
  const std::string value = rule.substr(std::min(name.size() + 1, rule.size()));
  const bool contiguity = rule == "queen" || rule == "rook";
  require(!arguments.snap || contiguity, "--snap is for --weights queen and rook");
  require(!arguments.power || name == "knn" || name == "band", "--power is for --weights knn and band");
  const double power = arguments.power.value_or(0.0);
  if (contiguity) {
    if (!features_)
      throw sf::InvalidArgument("--weights " + rule + " needs polygons: a shapefile or GeoJSON as --data");
    return sf::contiguity_neighbours(*features_, rule == "queen" ? sf::Contiguity::Queen : sf::Contiguity::Rook,
                                     {.snap = arguments.snap.value_or(sf::ContiguityOptions{}.snap)});
  }
  if (name == "knn") return sf::nearest_neighbours(sites(), rule_value(to_integer(value), rule), {.power = power});
  if (name == "band") return sf::band_neighbours(sites(), rule_value(sf::to_number(value), rule), {.power = power});
  if (name != "grid") return std::nullopt;
  const std::size_t cross = value.find('x');
  return sf::grid_neighbours(rule_value(to_integer(value.substr(0, cross)), rule),
                             rule_value(to_integer(cross == std::string::npos ? "" : value.substr(cross + 1)), rule));
}

sf::Neighbours Input::neighbours_from_file(const WeightsArguments& arguments) {
  sf::Neighbours neighbours = read_weights_file(arguments, table_);
  if (table_.cols() == 0) return neighbours;
  if (!table_.has_ids() && table_.has(neighbours.id_name())) set_id(neighbours.id_name());
  if (table_.has_ids() && neighbours.has_ids()) return neighbours.aligned_to(table_.ids());
  warnings_.push_back("the rows of the data are taken to be in the order of " + arguments.source +
                      (neighbours.has_ids() ? "; give --id to match them by id" : ", which has no ids"));
  return neighbours;
}

sf::Weights Input::weights(const WeightsArguments& arguments) {
  require(!arguments.source.empty(), "--weights is required");
  const sf::Style style = sf::parse_style(arguments.style);
  std::optional<sf::Neighbours> by_rule = neighbours_by_rule(arguments);
  sf::Neighbours neighbours = by_rule ? *by_rule : neighbours_from_file(arguments);
  require(table_.cols() == 0 || table_.rows() == neighbours.size(),
          "--weights: the table has " + std::to_string(table_.rows()) + " rows but W has " +
              std::to_string(neighbours.size()));
  if (arguments.symmetric) neighbours = sf::symmetrised(neighbours);
  if (arguments.order) neighbours = sf::higher_order(neighbours, *arguments.order, {.cumulative = true});
  return {neighbours, style, arguments.islands};
}

}  // namespace cli
