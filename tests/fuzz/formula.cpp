/// Any formula is refused with an Error, or gives a finite design that its own coding reproduces.
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/design.hpp>
#include <spatialfit/data/detail/margins.hpp>
#include <spatialfit/io/csv.hpp>

namespace sf = spatialfit;

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const sf::Table table = sf::parse_csv(
      "y,x,w,a,b,m,v 1,t,c\n1,0,2,p,u,1,5,TRUE,01\n2,-1,NA,q,u,k,6,FALSE,02\n4,3,1e300,r,v,2,7,TRUE,01\n"
      "3,8,-9999,P,NA,3,7,NA,11\n5,2.5,1,q,v,4,9,FALSE,02\n");
  std::optional<sf::Design> design;
  try {
    design.emplace(std::string_view{reinterpret_cast<const char*>(data), size}, table);
  } catch (const sf::Error&) {
    return 0;
  }
  const std::vector<sf::Index> complete = design->complete_rows();
  const sf::Design again = design->encode(*design, complete);
  static_cast<void>(design->warnings());
  if (std::ssize(design->names()) != design->cols() || design->frame().rows() != table.rows()) std::abort();
  for (sf::Index i = 0; i < again.rows(); ++i) {
    if (!again.matrix().row(i).allFinite() || again.matrix().row(i) != design->matrix().row(complete[i])) std::abort();
  }
  try {
    const sf::Design used = design->select(complete);
    if (!used.incomplete_rows().empty()) std::abort();
    if (used.rows() == 0) return 0;
    sf::detail::visit_margins(used, used.response(), [](const std::string&, sf::detail::MatrixView) {});
  } catch (const sf::Error&) {
    return 0;  // A factor may be left with one level.
  }
  return 0;
}
