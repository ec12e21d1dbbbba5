#include <fstream>
#include <iterator>
#include <random>

#include "support/test.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif

namespace test {

double max_error(sf::MatrixRef a, sf::MatrixRef b) {
  if (a.rows() != b.rows() || a.cols() != b.cols()) return sf::detail::infinity;
  if (a.size() == 0) return 0.0;
  const MatrixXd difference = a - b;
  return difference.hasNaN() ? sf::detail::nan : difference.cwiseAbs().maxCoeff();
}

double relative_error(sf::MatrixRef a, sf::MatrixRef expected) {
  return max_error(a, expected) / expected.cwiseAbs().maxCoeff();
}

ScratchFolder::ScratchFolder() {
  do {
    folder_ = std::filesystem::temp_directory_path() / ("spatialfit-" + std::to_string(std::random_device{}()));
  } while (!std::filesystem::create_directory(folder_));
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string ScratchFolder::write(const std::string& name, const std::string& bytes) const {
  std::ofstream{path(name), std::ios::binary} << bytes;
  return path(name);
}

std::string read_bytes(const std::string& path) {
  std::ifstream file{path, std::ios::binary};
  REQUIRE(file.is_open());
  return {std::istreambuf_iterator<char>{file}, {}};
}

static void use_threads([[maybe_unused]] int count) {
#ifdef _OPENMP
  omp_set_num_threads(count);
#endif
}

std::string as_from_windows(const std::string& text) {
  std::string bytes = "\xEF\xBB\xBF";
  for (const char c : text) bytes += c == '\n' ? "\r\n" : std::string{c};
  return bytes;
}

std::string as_utf16(const std::string& text) {
  std::string bytes = "\xFF\xFE";
  for (const char c : text) bytes += {c, '\0'};
  return bytes;
}

Threads::Threads(int count) : before_{sf::detail::available_threads()} { use_threads(count); }
Threads::~Threads() { use_threads(before_); }

}  // namespace test
