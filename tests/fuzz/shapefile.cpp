/// The input is the .shp, .shx, .dbf, .prj and .cpg, each ended by "#PART".
#include <algorithm>
#include <cstdint>
#include <string_view>
#include <vector>

#include <spatialfit/io/shapefile.hpp>

#include "features.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::string_view rest{reinterpret_cast<const char*>(data), size};
  std::vector<std::vector<char>> parts;  // each on its own, so that reading past its end is noticed
  const auto next = [&]() -> std::string_view {
    const std::string_view part = rest.substr(0, rest.find("#PART"));
    rest.remove_prefix(std::min(rest.size(), part.size() + 5));
    return {parts.emplace_back(part.begin(), part.end()).data(), part.size()};
  };
  check_features([&] { return sf::parse_shapefile({next(), next(), next(), next(), next()}); });
  return 0;
}
