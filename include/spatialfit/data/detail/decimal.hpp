/// Decimal text becomes a double here, in the same way under every standard library. Where std::from_chars cannot read
/// a double, as in libc++ before version 20, fast_float does. Define SPATIALFIT_USE_FAST_FLOAT to use it regardless.
#pragma once

#include <charconv>
#include <cmath>
#include <optional>
#include <string_view>

// libc++ never defines the standard's macro. Its own is 0 where the program must run on an older Apple system.
#if !defined(SPATIALFIT_USE_FAST_FLOAT) && \
    (defined(__cpp_lib_to_chars) || (_LIBCPP_VERSION >= 200000 && _LIBCPP_AVAILABILITY_HAS_FROM_CHARS_FLOATING_POINT))
#define SPATIALFIT_DECIMAL_LIBRARY std
#define SPATIALFIT_DECIMAL_NAMESPACE with_from_chars
#elif __has_include(<fast_float/fast_float.h>)
#include <fast_float/fast_float.h>
#define SPATIALFIT_DECIMAL_LIBRARY fast_float
#define SPATIALFIT_DECIMAL_NAMESPACE with_fast_float
#else
#error "spatialfit needs fast_float (<fast_float/fast_float.h>) where std::from_chars cannot read a double"
#endif

namespace spatialfit::detail {
inline namespace SPATIALFIT_DECIMAL_NAMESPACE {  // The two forms have different symbols, so a program may hold both.

/// Reads the whole of `text`, which has no sign, as decimal digits, "inf", "infinity" or "nan". Digits that would
/// round to infinity, or from a positive number to 0, give nothing.
[[nodiscard]] inline std::optional<double> read_decimal(std::string_view text) {
  double value = 0.0;
  const auto read = ::SPATIALFIT_DECIMAL_LIBRARY::from_chars(text.data(), text.data() + text.size(), value);
  if (read.ec != std::errc{} || read.ptr != text.data() + text.size()) return std::nullopt;
  // Older releases of fast_float report neither overflow nor underflow.
  if (std::isinf(value) && text.front() != 'i' && text.front() != 'I') return std::nullopt;
  if (value == 0.0 && text.find_first_not_of("0.") < text.find_first_of("eE")) return std::nullopt;
  return value;
}

}  // namespace SPATIALFIT_DECIMAL_NAMESPACE
}  // namespace spatialfit::detail

#undef SPATIALFIT_DECIMAL_LIBRARY
#undef SPATIALFIT_DECIMAL_NAMESPACE
