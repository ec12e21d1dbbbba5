/// Any bytes are refused with an Error or read; and what is then written keeps its shape and its numbers.
#include <cstdint>
#include <cstdlib>

#include <spatialfit/core/error.hpp>
#include <spatialfit/io/csv.hpp>

namespace sf = spatialfit;

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  sf::Table table;
  try {
    table = sf::parse_csv({reinterpret_cast<const char*>(data), size});
  } catch (const sf::Error&) {
    return 0;
  }
  sf::Table renamed;  // two names may differ only in white space, which is not written
  for (sf::Index j = 0; j < table.cols(); ++j) renamed.add(sf::detail::message('c', j), table.column(j));
  const sf::Table back = sf::parse_csv(sf::to_csv(renamed));
  if (back.rows() != table.rows() || back.cols() != table.cols()) std::abort();
  for (sf::Index j = 0; j < table.cols(); ++j) {
    if (table.column(j).is_numeric() && back.column(j).labels() != table.column(j).labels()) std::abort();
  }
  return 0;
}
