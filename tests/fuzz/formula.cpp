/// Any formula is refused with an Error, or gives a finite design that its own coding reproduces.
#include <cstdint>
#include <cstdlib>
#include <optional>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/design.hpp>
#include <spatialfit/io/csv.hpp>

namespace sf = spatialfit;

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const sf::Table table = sf::parse_csv("y,x,w,a,b,m,v 1\n1,0,2,p,u,1,5\n2,-1,NA,q,u,k,6\n4,3,1e300,r,v,2,7\n");
  std::optional<sf::Design> design;
  try {
    design.emplace(std::string_view{reinterpret_cast<const char*>(data), size}, table);
  } catch (const sf::Error&) {
    return 0;
  }
  const sf::Design again = design->encode(table);
  if (std::ssize(design->names()) != design->cols() || design->frame().rows() != table.rows()) std::abort();
  for (const sf::Index row : design->complete_rows()) {
    if (!again.matrix().row(row).allFinite() || again.matrix().row(row) != design->matrix().row(row)) std::abort();
  }
  return 0;
}
