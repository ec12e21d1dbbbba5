#pragma once

#include <array>
#include <charconv>
#include <cmath>

#include <spatialfit/core/error.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE std::string number_text(double value) {
  if (std::isnan(value)) return "nan";  // whatever its sign bit
  std::array<char, 32> buffer{};
  const std::to_chars_result written =
      std::to_chars(buffer.data(), buffer.data() + buffer.size(), value, std::chars_format::general, 10);
  return {buffer.data(), written.ptr};
}

}  // namespace spatialfit::detail
