#include <spatialfit/io/csv.hpp>
#include <spatialfit/io/matrix_market.hpp>
#include <spatialfit/io/weights_files.hpp>

#include "links.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const sf::Table units = sf::parse_csv("id,code\na,7\nb,8\nc,9\nd,5\n");
  const auto parse = [size](std::string_view bytes, const sf::Neighbours* known) {
    if (known != nullptr) return sf::parse_weights(bytes, {.self_links = sf::SelfLinks::Keep});
    const sf::Table table = size % 4 == 0 ? sf::Table{} : size % 4 == 1 ? sf::Table{units}.set_id("id") : units;
    return sf::parse_weights(bytes, {table, static_cast<sf::GwtValues>(size % 3), sf::SelfLinks::Keep});
  };
  check_round_trip(data, size, parse, sf::to_matrix_market);
  return 0;
}
