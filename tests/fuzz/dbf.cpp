/// Any bytes are refused with a FileError, or give a table whose every cell can be read.
#include <cstdint>
#include <cstdlib>

#include <spatialfit/core/error.hpp>
#include <spatialfit/io/dbf.hpp>

namespace sf = spatialfit;

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  sf::Table table;
  try {
    table = sf::parse_dbf({reinterpret_cast<const char*>(data), size});
  } catch (const sf::FileError&) {
    return 0;
  }
  for (const std::string& name : table.names()) {
    if (std::ssize(table.labels(name)) != table.rows()) std::abort();
  }
  return 0;
}
