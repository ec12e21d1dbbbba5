/// What the fuzz targets of the geometry formats share.
#pragma once

#include <concepts>
#include <cstdlib>
#include <optional>

#include <spatialfit/core/error.hpp>
#include <spatialfit/io/geojson.hpp>
#include <spatialfit/weights/contiguity.hpp>

namespace sf = spatialfit;

/// Any bytes are refused with a FileError or read; the shapes then come back from
/// GeoJSON, and polygons have areas and symmetric neighbours.
template <std::invocable Parse>
void check_features(Parse parse) {
  std::optional<sf::Features> features;
  try {
    features = parse();
  } catch (const sf::FileError&) {
    return;
  }
  const sf::Features again = sf::parse_geojson(sf::to_geojson(*features));
  if (again.size() != features->size()) std::abort();
  if (!features->has_polygons()) return;
  if (again.polygons().vertices().size() != features->polygons().vertices().size()) std::abort();
  if (!features->polygons().areas().allFinite()) std::abort();
  if (!sf::contiguity_neighbours(*features, sf::Contiguity::Rook).is_symmetric()) std::abort();
}
