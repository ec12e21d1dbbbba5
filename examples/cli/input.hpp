/// The files and rules on the command line become a table, sites and weights here.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <spatialfit/geometry/features.hpp>

#include "arguments.hpp"

namespace cli {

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

  /// Returns weights in the order of the table's rows. If their file names a column as its key, that becomes the id.
  [[nodiscard]] sf::Weights weights(const WeightsArguments& arguments);

 private:
  void set_id(const std::string& name);
  [[nodiscard]] std::optional<sf::Neighbours> neighbours_by_rule(const WeightsArguments& arguments) const;
  [[nodiscard]] sf::Neighbours neighbours_from_file(const WeightsArguments& arguments);

  DataArguments arguments_;
  sf::Table table_;
  std::optional<sf::Features> features_;
  std::vector<std::string> warnings_;
};

}  // namespace cli
