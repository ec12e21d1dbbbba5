/// Bytes become text here alone. Every reader is decode_text(read_bytes(path)), followed by a parser that sees only
/// UTF-8 with LF line ends. For numbers see data/detail/strings.hpp.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include <spatialfit/data/detail/path_text.hpp>

namespace spatialfit::detail {

/// Reads the whole file. Throws FileError with the path and the reason.
[[nodiscard]] std::string read_bytes(const std::filesystem::path& path);
/// Reads the file beside `path` that has either extension. Returns no bytes if there is none.
[[nodiscard]] std::string read_beside(std::filesystem::path path, std::string_view lower, std::string_view upper);
/// Reads the first few thousand bytes. Returns none if the file cannot be read, or is a pipe, which they would leave.
[[nodiscard]] std::string read_start(const std::filesystem::path& path);
/// Creates or replaces a file. Throws FileError with the path and the reason, and then leaves an older file as it was.
void write_bytes(const std::filesystem::path& path, std::string_view bytes);

/// Keeps valid UTF-8 as it is, and reads any other byte as Windows-1252. It never fails.
[[nodiscard]] std::string to_utf8(std::string_view bytes);

/// Returns UTF-8 with LF line ends and no byte-order mark, given UTF-8, UTF-16, UTF-32 or Windows-1252 with LF, CRLF or
/// CR. Throws FileError, naming `source`, if the bytes are not text.
[[nodiscard]] std::string decode_text(std::string_view bytes, std::string_view source);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/detail/text.ipp>
#endif
