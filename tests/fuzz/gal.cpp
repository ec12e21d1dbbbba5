#include <spatialfit/io/gal.hpp>

#include "links.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const auto parse = [](std::string_view bytes, const sf::Neighbours* /*known*/) {
    return sf::parse_gal(bytes, {sf::SelfLinks::Keep});
  };
  check_round_trip(data, size, parse, sf::to_gal);
  return 0;
}
