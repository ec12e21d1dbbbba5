/// The file that --data names becomes a table, with any shapes or sites, here.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <spatialfit/data/design.hpp>
#include <spatialfit/geometry/features.hpp>
#include <spatialfit/io/csv.hpp>

#include "options.hpp"

namespace cli {

struct DataArguments {
  std::string path;
  std::string formula;
  sf::CsvOptions csv;  ///< Its id applies to every kind of file.
  std::vector<std::string> coordinates;
  std::optional<double> sphere;
};

void add_data_options(CLI::App& app, DataArguments& data, bool with_formula);

/// Adds --missing, and begins the group "Model".
void add_missing_option(CLI::App& app, sf::Missing& missing);

/// Returns the extension in lower case, with its dot.
[[nodiscard]] std::string extension(const std::string& path);

/// An input is a table, with any geometry that its file has.
class Input {
 public:
  /// Reads `path` by its extension. An empty path gives an empty table.
  Input(const std::string& path, DataArguments arguments);

  [[nodiscard]] const sf::Table& table() const { return table_; }
  [[nodiscard]] const std::optional<sf::Features>& features() const { return features_; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  [[nodiscard]] bool has_sites() const { return features_ || !arguments_.coordinates.empty(); }
  /// Returns the sites of --coords, or else those of the geometry.
  [[nodiscard]] sf::Sites sites() const;

  /// Makes this column the id of the table and of the features.
  void set_id(const std::string& name);

 private:
  DataArguments arguments_;
  sf::Table table_;
  std::optional<sf::Features> features_;
  std::vector<std::string> warnings_;
};

}  // namespace cli
