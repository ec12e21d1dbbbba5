#include <spatialfit/io/gwt.hpp>

#include "links.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const auto parse = [size](std::string_view bytes, const sf::Neighbours* known) {
    if (known != nullptr)
      return sf::parse_gwt(bytes, sf::GwtValues::AsGiven, {known->ids(), false, sf::SelfLinks::Keep});
    return sf::parse_gwt(bytes, static_cast<sf::GwtValues>(size % 3), {{}, size % 2 == 0, sf::SelfLinks::Keep});
  };
  check_round_trip(data, size, parse, sf::to_gwt);
  return 0;
}
