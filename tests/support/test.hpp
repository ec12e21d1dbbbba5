/// What every test includes: Catch2 (2 or 3), the sample data and comparisons with explicit tolerances.
#pragma once

#include <filesystem>
#include <string>

#include <Eigen/Core>

#if __has_include(<catch2/catch_test_macros.hpp>)
#include <catch2/catch_all.hpp>
#else
#include <catch2/catch.hpp>
#endif

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/core/types.hpp>

namespace sf = spatialfit;
using Catch::Matchers::WithinAbs;
using Catch::Matchers::WithinRel;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using sf::Index;

namespace test {

inline std::string data_path(const std::string& name) { return std::string{SPATIALFIT_DATA_DIR} + "/" + name; }

/// For CHECK_THROWS_WITH(call, says("collinear") && says("INC")).
inline auto says(const std::string& words) {
#if CATCH_VERSION_MAJOR >= 3
  return Catch::Matchers::ContainsSubstring(words);
#else
  return Catch::Matchers::Contains(words);
#endif
}

/// max |a - b|; infinite if the shapes differ, and NaN if either holds one.
double max_error(sf::MatrixRef a, sf::MatrixRef b);

/// max |a - expected| / max |expected|.
double relative_error(sf::MatrixRef a, sf::MatrixRef expected);

/// A new folder, removed with its content at the end of the scope.
class ScratchFolder {
 public:
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  [[nodiscard]] std::string path(const std::string& name) const { return (folder_ / name).string(); }
  /// Writes the bytes as they are, and returns the path.
  std::string write(const std::string& name, const std::string& bytes) const;

 private:
  std::filesystem::path folder_;
};

std::string read_bytes(const std::string& path);

/// Text with a UTF-8 byte-order mark and CRLF.
std::string as_from_windows(const std::string& text);
/// ASCII text as little-endian UTF-16, with a byte-order mark.
std::string as_utf16(const std::string& text);

/// Sets the number of OpenMP threads for a scope.
class Threads {
 public:
  explicit Threads(int count);
  ~Threads();
  Threads(const Threads&) = delete;
  Threads& operator=(const Threads&) = delete;

 private:
  int before_;
};

}  // namespace test
