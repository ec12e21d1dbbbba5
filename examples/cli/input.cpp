#include <filesystem>
#include <utility>

#include <spatialfit/io/dbf.hpp>
#include <spatialfit/io/geojson.hpp>
#include <spatialfit/io/shapefile.hpp>

#include "input.hpp"

namespace cli {

void add_data_options(CLI::App& app, DataArguments& data, bool with_formula) {
  app.option_defaults()->group("Data");
  app.add_option("--data", data.path, "A CSV, .shp, .geojson or .dbf file")->type_name("FILE")->required(with_formula);
  if (with_formula) app.add_option("--formula", data.formula, "As in R: \"log(price) ~ rooms + district\"")->required();
  app.add_option("--id", data.csv.id, "The column that identifies the rows")->type_name("COLUMN");
  app.add_option("--coords", data.coordinates, "The coordinate columns, as x,y")->delimiter(',')->type_name("COLUMNS");
  app.add_option("--sphere", data.sphere, "Coordinates are longitude and latitude; 6371 gives km")->type_name("RADIUS");
  app.option_defaults()->group("CSV files (detected unless given)");
  add_choice(app, "--separator", data.csv.separator,
             {{"comma", ','}, {"semicolon", ';'}, {"tab", '\t'}, {"bar", '|'}, {"space", ' '}}, "Between fields");
  add_choice(app, "--decimal", data.csv.decimal, {{"point", '.'}, {"comma", ','}}, "The decimal mark");
  app.add_option("--skip", data.csv.skip, "Lines above the header");
  app.add_option("--na", data.csv.missing, "Further spellings of a missing value, as --na=-9999");
  app.add_option("--text", data.csv.text, "Columns to keep as text")->delimiter(',')->type_name("COLUMNS");
}

void add_missing_option(CLI::App& app, sf::Missing& missing) {
  app.option_defaults()->group("Model");
  add_choice(app, "--missing", missing,
             {{"fail", sf::Missing::Fail}, {"omit", sf::Missing::Omit}, {"exclude", sf::Missing::Exclude}},
             "Incomplete rows");
}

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

}  // namespace cli
