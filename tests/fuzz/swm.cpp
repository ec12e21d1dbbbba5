#include <spatialfit/io/matrix_market.hpp>
#include <spatialfit/io/weights_files.hpp>

#include "links.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const auto parse = [](std::string_view bytes, const sf::Neighbours* known) {
    return sf::parse_weights(bytes, {.self_links = sf::SelfLinks::Keep}, known != nullptr ? "a.mtx" : "a.swm");
  };
  check_round_trip(data, size, parse, sf::to_matrix_market);
  return 0;
}
