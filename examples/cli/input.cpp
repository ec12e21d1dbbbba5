#include <algorithm>
#include <filesystem>
#include <utility>

#include <spatialfit/weights/join.hpp>

#include "driver.hpp"
#include "input.hpp"

namespace cli {

void add_data_options(CLI::App& app, DataArguments& data, bool with_formula) {
  app.option_defaults()->group("Data");
  app.add_option("--data", data.path, "CSV, GeoJSON, a shapefile, a GeoPackage, a workbook, ...")
      ->type_name("FILE")
      ->required(with_formula);
  if (with_formula) app.add_option("--formula", data.formula, "As in R: \"log(price) ~ rooms + district\"")->required();
  CLI::Option* const id =
      app.add_option("--id", data.file.id, "The column that identifies the rows")->type_name("COLUMN");
  CLI::Option* const shapes = app.add_option("--shapes", data.shapes, "Join the rows to the shapes of this file, by id")
                                  ->type_name("FILE")
                                  ->needs(id);
  app.add_option("--shapes-id", data.shapes_id, "Its id column, if not that of --id")
      ->type_name("COLUMN")
      ->needs(shapes);
  app.add_option("--shapes-layer", data.shapes_layer, "Its layer")->type_name("NAME")->needs(shapes);
  app.add_option("--coords", data.coordinates, "The coordinate columns, as x,y")->delimiter(',')->type_name("COLUMNS");
  app.add_option("--sphere", data.sphere, "Coordinates are longitude and latitude; 6371 gives km")->type_name("RADIUS");
  app.option_defaults()->group("Files (detected unless given)");
  app.add_option("--layer,--sheet", data.file.layer, "The layer or sheet, by name or number")->type_name("NAME");
  app.add_option("--crs", data.crs, "The coordinate system, as EPSG:32633")->type_name("CODE");
  app.add_option("--raster", data.rasters, "Add a column from a GeoTIFF, as height=dem.tif")->type_name("FILE");
  add_choice(app, "--separator", data.file.separator,
             {{"comma", ','}, {"semicolon", ';'}, {"tab", '\t'}, {"bar", '|'}, {"space", ' '}}, "Between fields");
  add_choice(app, "--decimal", data.file.decimal, {{"point", '.'}, {"comma", ','}}, "The decimal mark");
  app.add_option("--skip", data.file.skip, "Lines above the header");
  app.add_option("--na", data.file.missing, "Further spellings of a missing value, as --na=-9999,-8888");
  app.add_option("--text", data.file.text, "Columns to keep as text")->delimiter(',')->type_name("COLUMNS");
}

CLI::Option* add_target_options(CLI::App& app, TargetArguments& targets) {
  CLI::Option* predict =
      app.add_option("--predict", targets.path, "Krige the rows of this file, or the cells of a GeoTIFF")
          ->type_name("FILE");
  app.add_option("--predict-coords", targets.coordinates, "Its coordinate columns, if not those of --coords")
      ->delimiter(',')
      ->type_name("COLUMNS")
      ->needs(predict);
  app.add_option("--predict-layer", targets.layer, "Its layer or sheet")->type_name("NAME")->needs(predict);
  app.add_option("--predict-crs", targets.crs, "Its coordinate system, if it declares none")
      ->type_name("CODE")
      ->needs(predict);
  return predict;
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
  const sf::Dataset data = sf::read_data(path, arguments_.file, driver());
  table_ = data.table();
  if (data.has_features()) features_ = data.features();
  grid_ = data.grid();
  warnings_ = data.warnings();
  if (!arguments_.shapes.empty()) join_shapes(arguments_);
  require(arguments_.crs.empty() || has_sites(), "--crs needs shapes or --coords, and " + path + " has neither");
  if (features_ && arguments_.coordinates.empty() && !arguments_.crs.empty()) features_->set_crs(arguments_.crs);
  sample_rasters(arguments_.rasters, false);
}

void Input::join_shapes(const DataArguments& data) {
  const std::string& path = data.shapes;
  const sf::Dataset map = sf::read_data(path, {.layer = data.shapes_layer, .missing = data.file.missing}, driver());
  require(map.has_features(), "--shapes needs polygons or points, and " + path + " has none");
  const std::string& id = data.shapes_id.empty() ? data.file.id : data.shapes_id;
  require(map.table().has(id), path + " has no column " + quote(id) +
                                   "; name its id with --shapes-id: " + sf::suggest_name(id, map.table().names()));
  features_ = sf::join(sf::Features{map.features()}.set_id(id), table_);
  table_ = features_->table();
  grid_.reset();
  warnings_.insert(warnings_.end(), features_->warnings().begin(), features_->warnings().end());
}

std::optional<sf::Features> Input::site_features() const {
  const std::vector<std::string>& names = arguments_.coordinates;
  if (names.size() < 2) return names.empty() ? features_ : std::nullopt;
  const Eigen::MatrixXd points = sf::Sites{table_, names[0], names[1]}.coordinates();
  sf::Features sites{table_, points};
  if (!arguments_.crs.empty() || arguments_.sphere)
    sites.set_crs(arguments_.crs.empty() ? "EPSG:4326" : arguments_.crs);
  return sites;
}

sf::Dataset Input::located() const {
  const std::optional<sf::Features> shapes = features_ ? features_ : site_features();
  return shapes ? sf::Dataset{*shapes, grid_} : sf::Dataset{table_};
}

sf::Dataset Input::with_shapes(const sf::Table& rows) const {
  const sf::Dataset all = located();
  if (!all.has_features()) return rows;
  const std::vector<sf::Index> own = table_.source_rows();
  std::vector<sf::Index> places = rows.source_rows();
  if (!own.empty()) {
    std::vector<sf::Index> place_of(*std::max_element(own.begin(), own.end()) + 1);
    for (sf::Index k = 0; k < std::ssize(own); ++k) place_of[own[k]] = k;
    for (sf::Index& place : places) place = place_of.at(place);
  }
  return {all.features().select(places).with_table(rows), grid_};
}

void Input::add_column(const std::string& name, const sf::Column& column) {
  table_.add(name, column);
  if (features_) features_->add(name, column);
}

void Input::sample_rasters(const std::vector<std::string>& rasters, bool may_have_columns) {
  for (const std::string& entry : rasters) {
    const std::optional<sf::Features> sites = site_features();
    if (!sites) throw sf::InvalidArgument("--raster needs shapes, or two coordinates as in --coords x,y");
    std::error_code ignored;
    const std::size_t sign = std::filesystem::exists(entry, ignored) ? std::string::npos : entry.find('=');
    const std::string path = entry.substr(sign + 1);
    const sf::Table bands = driver().sample(path, *sites, sign == std::string::npos ? "" : entry.substr(0, sign));
    warnings_.insert(warnings_.end(), bands.warnings().begin(), bands.warnings().end());
    for (const std::string& name : bands.names()) {
      const bool taken = std::find(table_.names().begin(), table_.names().end(), name) != table_.names().end();
      require(!taken || may_have_columns, quote(name) + " is a column of the data already; write --raster NAME=FILE");
      if (!taken) add_column(name, bands.column(name));
    }
  }
}

Input Input::targets(const TargetArguments& arguments) const {
  DataArguments own;
  own.file = {.layer = arguments.layer, .missing = arguments_.file.missing};
  if (extension(arguments.path) == extension(arguments_.path)) own.file.decimal = arguments_.file.decimal;
  own.coordinates = arguments.coordinates;
  Input file{arguments.path, own};
  const std::vector<std::string>& names = arguments_.coordinates;
  const bool has_columns =
      std::all_of(names.begin(), names.end(), [&](const auto& name) { return file.table_.has(name); });
  if (own.coordinates.empty() && (has_columns || !file.features_)) file.arguments_.coordinates = names;
  require(file.has_sites(), arguments.path + " has no geometry; give --predict-coords x,y");
  file.arguments_.crs = arguments.crs;
  if (file.features_ && !arguments.crs.empty()) file.features_->set_crs(arguments.crs);
  file.become_targets_of(*this);
  return file;
}

Input Input::targets_at(sf::Table table) const {
  Input made{"", {}};
  made.table_ = std::move(table);
  made.arguments_.coordinates =
      arguments_.coordinates.empty() ? std::vector<std::string>{"x", "y"} : arguments_.coordinates;
  made.become_targets_of(*this);
  return made;
}

// Targets that declare no coordinate system are in that of the data.
void Input::become_targets_of(const Input& data) {
  const std::optional<sf::Features> observed = data.site_features();
  std::string crs = observed ? observed->crs() : "";
  if (crs.empty() && data.arguments_.sphere) crs = "EPSG:4326";
  if (arguments_.crs.empty()) arguments_.crs = crs;
  if (features_ && arguments_.coordinates.empty() && features_->crs().empty() && !crs.empty()) features_->set_crs(crs);
  arguments_.sphere = data.arguments_.sphere;
  sample_rasters(data.arguments_.rasters, true);
  const std::optional<sf::Features> given = site_features();
  if (!given || (!arguments_.coordinates.empty() && given->crs() == crs)) return;
  require(arguments_.coordinates.size() <= 2, "targets with three coordinates must be in the system of the data");
  moved_ = driver().reproject(*given, crs);
  if (moved_->warnings().size() > given->warnings().size()) warnings_.push_back(moved_->warnings().back());
  const std::vector<std::string>& names = data.arguments_.coordinates;
  const sf::Sites sites = moved_->sites();
  for (std::size_t k = 0; names.size() == 2 && k < 2; ++k) {  // A trend may use the coordinates.
    const sf::Column column{Eigen::VectorXd{sites.coordinates().col(static_cast<sf::Index>(k))}};
    if (!table_.has(names[k])) add_column(names[k], column);
  }
}

Input Input::select(const std::vector<sf::Index>& rows) const {
  Input part = *this;
  part.table_ = table_.select(rows);
  if (features_) part.features_ = features_->select(rows);
  return part;
}

void Input::set_shapes(const sf::Features& shapes, const std::vector<sf::Index>& places) {
  // Ids may not repeat, so the shapes lose their table first.
  const sf::Table blank = sf::Table{}.add("blank", Eigen::VectorXd::Zero(shapes.size()));
  features_ = shapes.with_table(blank).select(places).with_table(table_);
}

void Input::set_id(const std::string& name) {
  table_.set_id(name);
  if (features_) features_->set_id(name);
}

sf::Sites Input::sites() const {
  require(has_sites(), "the data have no geometry; name the coordinate columns, as in --coords x,y");
  std::optional<sf::Sphere> sphere;
  if (arguments_.sphere) sphere = sf::Sphere{*arguments_.sphere};
  if (moved_) return moved_->sites(sphere);
  if (features_ && arguments_.coordinates.empty()) return features_->sites(sphere);
  return sf::Sites::from_columns(table_, arguments_.coordinates, sphere);
}

}  // namespace cli
