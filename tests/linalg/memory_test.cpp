#include <cstdint>
#include <fstream>
#include <string>
#include <vector>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/linalg/detail/sparse/factor.hpp>

#include "linalg/sparse_graphs.hpp"
#include "support/test.hpp"

namespace test::graphs {

TEST_CASE("large arrays of any size begin on a cache line and keep their content", "[linalg][memory]") {
  const Index size = GENERATE(1, 7, 131'071, 131'072, 262'144, 262'145);
  sf::detail::LargeVector<double> values(size, 2.0);
  CHECK(reinterpret_cast<std::uintptr_t>(values.data()) % 64 == 0);
  values.push_back(3.0);
  CHECK(VectorXd::Map(values.data(), size + 1).sum() == 2.0 * static_cast<double>(size) + 3.0);
}

#ifdef __linux__

static int mappings_marked_for_huge_pages() {
  std::ifstream maps{"/proc/self/smaps"};
  int count = 0;
  for (std::string word; maps >> word;) count += word == "hg" ? 1 : 0;
  return count;
}

TEST_CASE("no mark for huge pages outlives its block", "[linalg][memory]") {
  const std::size_t bytes = GENERATE(std::size_t{6} << 20U, std::size_t{40} << 20U);
  const int before = mappings_marked_for_huge_pages();
  std::vector<std::string> host_data;
  for (int repeat = 0; repeat < 3; ++repeat) {  // After the first, glibc serves the smaller size from its heap.
    const sf::detail::LargeVector<char> array(bytes);
    std::string text(bytes, 'x');
    sf::detail::prefer_huge_pages(text.data(), text.size());
    host_data.emplace_back(100'000, 'x');
  }
  CHECK(mappings_marked_for_huge_pages() <= before);
}

// AddressSanitizer holds freed blocks in quarantine, so under it the resident memory says nothing of the library.
#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define SPATIALFIT_TEST_QUARANTINES
#endif
#endif
#if !defined(SPATIALFIT_TEST_QUARANTINES) && !defined(__SANITIZE_ADDRESS__)

static double resident_mebibytes() {
  std::ifstream status{"/proc/self/status"};
  double kibibytes = 0.0;
  for (std::string word; status >> word && word != "VmRSS:";) continue;
  status >> kibibytes;
  return kibibytes / 1024;
}

TEST_CASE("the memory of sparse factors goes back to the system", "[linalg][memory]") {
  const Sparse w = rook(150, 150);
  const sf::detail::SparsePattern pattern{w, sf::detail::Symmetry::Symmetric};
  const VectorXd values = pattern.identity() - 0.2 * pattern.place(w);
  const auto factor = [&] { return sf::detail::SparseFactor::compute(pattern, values).value(); };
  const double log_det = factor().log_determinant();  // Once glibc has freed a block, it keeps the next of that size.
  const double before = resident_mebibytes();
  std::vector<sf::detail::SparseFactor> factors;
  // The host's small blocks lie between the factors, and would keep a heap from shrinking.
  std::vector<std::string> host_data;
  for (int i = 0; i < 12; ++i) {
    factors.push_back(factor());
    host_data.emplace_back(100'000, 'x');
  }
  CHECK(factors.back().log_determinant() == log_det);
  const double taken = resident_mebibytes() - before;
  factors.clear();
  CHECK(taken > 50.0);
  CHECK(resident_mebibytes() - before < 0.15 * taken);
}

#endif

#endif

}  // namespace test::graphs
