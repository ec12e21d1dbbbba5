#include <filesystem>

#include <spatialfit/io/weights_files.hpp>

#include "driver.hpp"
#include "weights_file.hpp"

namespace cli {

sf::Neighbours read_weights_file(const WeightsArguments& arguments, const sf::Table& table) {
  const std::string& path = arguments.source;
  std::error_code ignored;
  require(!extension(path).empty() || std::filesystem::exists(path, ignored),
          "--weights " + quote(path) + " is neither a file nor a rule such as queen, rook, knn:6 or band:2.5");
  return sf::read_weights(path, {table, arguments.gwt_values, arguments.self_links, arguments.sheet}, driver());
}

}  // namespace cli
