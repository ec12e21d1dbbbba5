/// What the fuzz targets of the geometry formats share.
#pragma once

#include <concepts>
#include <cstdlib>
#include <optional>

#include <spatialfit/core/error.hpp>
#include <spatialfit/weights/contiguity.hpp>

namespace sf = spatialfit;

/// Any bytes are refused with a FileError or read; and polygons then have areas and symmetric neighbours.
template <std::invocable Parse>
void check_features(Parse parse) {
  std::optional<sf::Features> features;
  try {
    features = parse();
  } catch (const sf::FileError&) {
    return;
  }
  if (!features->has_polygons()) return;
  if (!features->polygons().areas().allFinite()) std::abort();
  if (!sf::contiguity_neighbours(*features, sf::Contiguity::Rook).is_symmetric()) std::abort();
}
