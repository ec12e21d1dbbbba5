/// These read numbers from binary files, whatever the machine's byte order. The caller has checked the bounds.
#pragma once

#include <bit>
#include <cassert>
#include <cstdint>
#include <string_view>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

template <int Width, std::endian Order = std::endian::little>
[[nodiscard]] std::uint64_t unsigned_at(std::string_view bytes, Index at) {
  assert(at >= 0 && at + Width <= std::ssize(bytes));
  std::uint64_t value = 0;
  for (int k = 0; k < Width; ++k) {
    value = value << 8U | static_cast<unsigned char>(bytes[at + (Order == std::endian::big ? k : Width - 1 - k)]);
  }
  return value;
}

/// Reads an unsigned count or offset of up to four bytes.
template <int Width, std::endian Order = std::endian::little>
[[nodiscard]] Index count_at(std::string_view bytes, Index at) {
  return static_cast<Index>(unsigned_at<Width, Order>(bytes, at));
}

[[nodiscard]] inline double double_at(std::string_view bytes, Index at) {
  return std::bit_cast<double>(unsigned_at<8>(bytes, at));
}

}  // namespace spatialfit::detail
