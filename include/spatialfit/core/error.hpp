/// Everything that the library throws. A message names the cause, the place and, if there is one, the remedy.
#pragma once

#include <concepts>
#include <stdexcept>
#include <string>
#include <string_view>

#include <spatialfit/core/config.hpp>

namespace spatialfit {

class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An argument, an option or the data break a stated rule.
class InvalidArgument : public Error {
 public:
  using Error::Error;
};

/// A file cannot be opened, read or written, or its content is malformed.
class FileError : public Error {
 public:
  using Error::Error;
};

/// The problem is well formed, but a matrix is singular or an iteration does not converge.
class NumericalError : public Error {
 public:
  using Error::Error;
};

/// The work is beyond a documented limit. It is refused before anything large is allocated.
class LimitExceeded : public Error {
 public:
  using Error::Error;
};

/// A progress callback returned false.
class Cancelled : public Error {
 public:
  using Error::Error;
};

namespace detail {

template <class T>
concept MessagePart = std::integral<T> || std::floating_point<T> || std::convertible_to<const T&, std::string_view>;

/// Up to ten significant digits, in no locale.
[[nodiscard]] std::string number_text(double value);

template <MessagePart T>
void append_part(std::string& text, const T& part) {
  if constexpr (std::same_as<T, char> || std::convertible_to<const T&, std::string_view>) {
    text += part;
  } else if constexpr (std::integral<T>) {
    text += std::to_string(part);
  } else {
    text += number_text(static_cast<double>(part));
  }
}

/// Joins text and numbers: message("y has ", 48, " rows").
template <MessagePart... Parts>
[[nodiscard]] std::string message(const Parts&... parts) {
  std::string text;
  (append_part(text, parts), ...);
  return text;
}

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/core/impl/error.ipp>
#endif
