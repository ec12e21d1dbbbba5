/// The file that --data names becomes a table, with any shapes or sites, here.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <spatialfit/data/design.hpp>
#include <spatialfit/geometry/features.hpp>
#include <spatialfit/io/read_data.hpp>

#include "options.hpp"

namespace cli {

struct DataArguments {
  std::string path;
  std::string formula;
  sf::DataOptions file;
  std::string crs;
  std::vector<std::string> rasters;  ///< Each is FILE or NAME=FILE.
  std::vector<std::string> coordinates;
  std::optional<double> sphere;
  std::string shapes;  ///< The rows are joined to the features of this file.
  std::string shapes_id;
  std::string shapes_layer;
};

/// The targets are the rows to predict.
struct TargetArguments {
  std::string path;
  std::vector<std::string> coordinates;
  std::string layer;
  std::string crs;
};

/// Adds --predict and the options of its file, and returns --predict.
CLI::Option* add_target_options(CLI::App& app, TargetArguments& targets);

void add_data_options(CLI::App& app, DataArguments& data, bool with_formula);

/// Adds --missing, and begins the group "Model".
void add_missing_option(CLI::App& app, sf::Missing& missing);

/// Returns the extension in lower case, with its dot.
[[nodiscard]] std::string extension(const std::string& path);

/// An input is a table, with any geometry that its file has.
class Input {
 public:
  /// Reads `path`, and samples the rasters at its sites. An empty path gives an empty table.
  Input(const std::string& path, DataArguments arguments);

  [[nodiscard]] const sf::Table& table() const { return table_; }
  [[nodiscard]] const std::optional<sf::Features>& features() const { return features_; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  [[nodiscard]] bool has_sites() const { return features_ || !arguments_.coordinates.empty(); }
  /// Returns the sites of --coords, or else those of the geometry.
  [[nodiscard]] sf::Sites sites() const;

  /// Returns the table with the file's shapes or, failing those, with the points of --coords.
  [[nodiscard]] sf::Dataset located() const;
  /// Returns rows that were selected from table(), and may have further columns, with their shapes as in located().
  [[nodiscard]] sf::Dataset with_shapes(const sf::Table& rows) const;

  /// Reads the targets of a fit to this input. Their sites are in its coordinate system, and they have its rasters'
  /// columns. Their shapes stay as their file has them.
  [[nodiscard]] Input targets(const TargetArguments& arguments) const;
  /// Makes targets of a table that has this input's coordinate columns or, if it has shapes instead, x and y.
  [[nodiscard]] Input targets_at(sf::Table table) const;

  /// Returns the given rows, in the given order, with their shapes.
  [[nodiscard]] Input select(const std::vector<sf::Index>& rows) const;

  /// Joins the rows, which must have ids, to the shapes that `data` names. They then follow the order of the shapes.
  void join_shapes(const DataArguments& data);

  /// Gives row i the shape at places[i] among `shapes`.
  void set_shapes(const sf::Features& shapes, const std::vector<sf::Index>& places);

  /// Makes this column the id of the table and of the features.
  void set_id(const std::string& name);

 private:
  /// Returns the sites as features in their coordinate system, if they have two coordinates or more.
  [[nodiscard]] std::optional<sf::Features> site_features() const;
  void add_column(const std::string& name, const sf::Column& column);
  void sample_rasters(const std::vector<std::string>& rasters, bool may_have_columns);
  void become_targets_of(const Input& data);

  DataArguments arguments_;
  sf::Table table_;
  std::optional<sf::Features> features_;
  std::optional<sf::RasterGrid> grid_;
  std::optional<sf::Features> moved_;  // These are the sites of targets, in the system of the data.
  std::vector<std::string> warnings_;
};

}  // namespace cli
