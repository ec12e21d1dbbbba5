#include <spatialfit/io/gal.hpp>
#include <spatialfit/io/gwt.hpp>
#include <spatialfit/io/matrix_market.hpp>

#include "weights_file.hpp"

namespace cli {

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

void write_links(const std::string& path, const sf::Neighbours& neighbours) {
  const std::string kind = extension(path);
  if (kind == ".gal") return sf::write_gal(path, neighbours);
  if (kind == ".gwt") return sf::write_gwt(path, neighbours);
  if (kind == ".mtx") return sf::write_matrix_market(path, neighbours);
  throw sf::InvalidArgument("--output must end in .gal, .gwt or .mtx");
}

}  // namespace cli
