#include <cstdint>

#include <spatialfit/io/geojson.hpp>

#include "features.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  check_features([&] { return sf::parse_geojson({reinterpret_cast<const char*>(data), size}); });
  return 0;
}
