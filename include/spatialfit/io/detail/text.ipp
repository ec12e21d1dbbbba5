#pragma once

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <optional>
#include <system_error>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/io/detail/code_pages.hpp>
#include <spatialfit/io/detail/file_kinds.hpp>
#include <spatialfit/io/detail/staging.hpp>
#include <spatialfit/io/detail/text.hpp>

namespace spatialfit::detail {
namespace decoding {

using namespace std::string_view_literals;

inline std::string system_reason() {
  return errno != 0 ? std::generic_category().message(errno) : "the system gave no reason";
}

/// Says whether the path names a pipe, a device or an open descriptor, none of which can be replaced by a new file.
inline bool is_stream(const std::filesystem::path& path) {
  std::error_code ignored;
  const std::string name = path_text(path);
  return name.starts_with("/dev/std") || name.starts_with("/dev/fd/") || name.starts_with("/proc/") ||
         (std::filesystem::exists(path, ignored) && !std::filesystem::is_regular_file(path, ignored));
}

/// A wide encoding is UTF-16 or UTF-32.
struct WideEncoding {
  std::size_t width;
  bool big_endian;
};

/// Tells a wide encoding by the byte-order mark or, without one, by the zero bytes of the first two characters.
inline std::optional<WideEncoding> wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return WideEncoding{4, false};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return WideEncoding{4, true};
  if (has_wide_mark(bytes)) return WideEncoding{2, bytes[0] == '\xFE'};
  std::string zeros;
  for (const char byte : bytes.substr(0, 4)) zeros += byte == '\0' ? '0' : 'x';
  if (zeros == "x0x0" || zeros == "0x0x") return WideEncoding{2, zeros[0] == '0'};
  if (zeros == "x000" || zeros == "000x") return WideEncoding{4, zeros[0] == '0'};
  return std::nullopt;
}

inline std::string from_wide(std::string_view bytes, WideEncoding encoding, std::string_view source) {
  const std::size_t size = bytes.size();
  const auto fail = [&] {
    throw FileError(message(source, ", byte ", size - bytes.size(), ": the file is cut short, or is not the UTF-",
                            8 * encoding.width, " text that it starts as"));
  };
  const auto take_unit = [&] {
    if (bytes.size() < encoding.width) fail();
    char32_t unit = 0;
    for (std::size_t k = 0; k < encoding.width; ++k) {
      unit = unit << 8U | static_cast<unsigned char>(bytes[encoding.big_endian ? k : encoding.width - 1 - k]);
    }
    bytes.remove_prefix(encoding.width);
    return unit;
  };
  std::string text;
  while (!bytes.empty()) {
    char32_t code = take_unit();
    if (code >= 0xD800 && code < 0xE000) {
      const char32_t low = take_unit();
      if (code >= 0xDC00 || low < 0xDC00 || low >= 0xE000) fail();
      code = 0x10000 + ((code - 0xD800) << 10U) + (low - 0xDC00);
    }
    if (code > 0x10FFFF) fail();
    append_utf8(text, code);
  }
  return text;
}

/// Western words have few accented letters in a row, so a longer run that is not UTF-8 is another script.
inline void reject_other_code_page(std::string_view bytes, std::string_view source) {
  constexpr std::size_t foreign_run = 4;
  const auto is_high = [](unsigned char c) { return c >= 0x80; };
  for (auto end = bytes.begin(); end != bytes.end();) {
    const auto begin = std::find_if(end, bytes.end(), is_high);
    end = std::find_if_not(begin, bytes.end(), is_high);
    if (const std::string_view run{begin, end}; run.size() < foreign_run || to_utf8(run) == run) continue;
    throw FileError(message(source, ", line ", 1 + std::count(bytes.begin(), begin, '\n'),
                            ": the text is in none of UTF-8, UTF-16 and Windows-1252; save the file as UTF-8"));
  }
}

/// CRLF, CR, and the CR CR LF of a file that was converted twice, become LF.
inline void unify_line_ends(std::string& text) {
  std::size_t kept = std::min(text.find('\r'), text.size());
  for (std::size_t at = kept; at < text.size(); ++at) {
    const bool carriage_return = text[at] == '\r';
    if (carriage_return && (text[at + 1] == '\n' || (text[at + 1] == '\r' && text[at + 2] == '\n'))) continue;
    text[kept++] = carriage_return ? '\n' : text[at];
  }
  text.resize(kept);
}

}  // namespace decoding

SPATIALFIT_INLINE std::string read_bytes(const std::filesystem::path& path) {
  std::error_code failure;
  if (std::filesystem::is_directory(path, failure))
    throw FileError("cannot read " + path_text(path) + ": it is a folder");
  errno = 0;
  std::ifstream file{path, std::ios::binary};
  if (!file) throw FileError(message("cannot open ", path_text(path), ": ", decoding::system_reason()));
  std::string bytes;
  if (const auto size = std::filesystem::file_size(path, failure); !failure) bytes.reserve(size);  // A pipe has none.
  prefer_huge_pages(bytes.data(), bytes.capacity());
  for (std::array<char, 16384> block{}; file.read(block.data(), block.size()).gcount() > 0;) {
    bytes.append(block.data(), static_cast<std::size_t>(file.gcount()));
  }
  if (file.bad()) throw FileError(message("cannot read ", path_text(path), ": ", decoding::system_reason()));
  return bytes;
}

SPATIALFIT_INLINE std::string read_beside(std::filesystem::path path, std::string_view lower, std::string_view upper) {
  std::error_code ignored;
  for (const std::string_view extension : {lower, upper}) {
    if (std::filesystem::exists(path.replace_extension(extension), ignored)) return read_bytes(path);
  }
  return {};
}

SPATIALFIT_INLINE std::string read_start(const std::filesystem::path& path) {
  constexpr std::size_t size = 4096;  // This many bytes hold any signature, and the blanks before a first brace.
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return {};
  std::string bytes(size, '\0');
  bytes.resize(static_cast<std::size_t>(std::ifstream{path, std::ios::binary}.read(bytes.data(), size).gcount()));
  return bytes;
}

SPATIALFIT_INLINE void write_bytes(const std::filesystem::path& path, std::string_view bytes) {
  const auto write_to = [&](const std::filesystem::path& place) {
    errno = 0;
    std::ofstream file{place, std::ios::binary};
    if (file.write(bytes.data(), std::ssize(bytes))) file.close();
    if (!file) fail_to_write(path);
  };
  if (decoding::is_stream(path)) return write_to(path);
  const Staging staging{path};
  const bool folder_is_closed = errno == EACCES || errno == EPERM;  // A file in it may still be open to the user.
  if (!staging.is_ready()) return folder_is_closed ? write_to(path) : fail_to_write(path);
  write_to(staging.file());
  staging.commit();
}

SPATIALFIT_INLINE std::string to_utf8(std::string_view bytes) {
  std::string text;
  text.reserve(bytes.size());
  prefer_huge_pages(text.data(), text.capacity());
  while (!bytes.empty()) {
    const auto plain =
        std::find_if(bytes.begin(), bytes.end(), [](unsigned char c) { return c >= 0x80; }) - bytes.begin();
    text += bytes.substr(0, plain);
    bytes.remove_prefix(plain);
    if (bytes.empty()) break;
    const char32_t otherwise = windows_1252.decode(bytes.front());
    append_utf8(text, take_code_point(bytes).value_or(otherwise));
  }
  return text;
}

SPATIALFIT_INLINE std::string decode_text(std::string_view bytes, std::string_view source) {
  if (const FileKind* kind = kind_of(bytes)) kind->refuse(source);
  const std::optional<decoding::WideEncoding> wide = decoding::wide_encoding(bytes);
  std::string text = wide ? decoding::from_wide(bytes, *wide, source) : to_utf8(bytes);
  if (!wide && text.size() != bytes.size()) decoding::reject_other_code_page(bytes, source);
  drop_byte_order_mark(text);
  text.erase(text.find_last_not_of(std::string_view{"\x1A\0", 2}) + 1);  // DOS ends a file with 0x1A, and pads it.
  decoding::unify_line_ends(text);
  if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
    const auto line = 1 + std::count(text.data(), text.data() + zero, '\n');
    throw FileError(message(source, ", line ", line, ": there is a zero byte, so the file is damaged or is not text"));
  }
  return text;
}

}  // namespace spatialfit::detail
