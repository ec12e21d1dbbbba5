/// The library throws these exceptions. A message names the cause, the place and, if there is one, the remedy.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>

#include <spatialfit/core/config.hpp>
#include <spatialfit/core/detail/message.hpp>

namespace spatialfit {

/// A front end's words for an option, such as "islands", or for the option set to a value, such as "ZeroLag". The value
/// is empty where a message names the option alone, and the option is empty where it offers a further value. An empty
/// result keeps the library's words.
using OptionSpelling = std::function<std::string(std::string_view option, std::string_view value)>;

// libc++ matches exceptions by the address of their type, so a library with hidden visibility must not hide these.
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

/// Every exception of the library derives from this one.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  explicit Error(const detail::Message& marked);

  /// Returns the option or argument that is at fault, or whose change would mend the fault; empty if none is named.
  [[nodiscard]] std::string option() const;

  /// Returns what(), with each option and value that it mentions in the words of a front end.
  [[nodiscard]] std::string message(const OptionSpelling& spell) const;

 private:
  std::shared_ptr<const detail::Message> marked_;  // It is shared so that copying an exception cannot throw.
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

#ifdef __GNUC__
#pragma GCC visibility pop
#endif

/// Returns a warning of the library, with any option that it mentions in the words of a front end.
[[nodiscard]] std::string warning_message(std::string_view warning, const OptionSpelling& spell);

/// Returns an error message or a warning of the library with its rows counted from 1, as in R or a GIS: "row 7" becomes
/// "row 8". Text in single quotes is the user's own, and stays as it is.
[[nodiscard]] std::string with_rows_from_one(std::string_view text);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/core/impl/error.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
