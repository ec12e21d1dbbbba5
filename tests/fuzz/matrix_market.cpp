#include <spatialfit/io/matrix_market.hpp>

#include "links.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const auto parse = [](std::string_view bytes, const sf::Neighbours* /*known*/) {
    return sf::parse_matrix_market(bytes, {sf::SelfLinks::Keep});
  };
  check_round_trip(data, size, parse, sf::to_matrix_market);
  return 0;
}
