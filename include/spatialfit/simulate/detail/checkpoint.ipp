#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/path_text.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/simulate/detail/checkpoint.hpp>

namespace spatialfit::detail {
namespace checkpoint {

inline constexpr std::string_view magic = "spatialfit-checkpoint ";

/// Removes the text up to and including the first separator, and returns it without.
inline std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view taken = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), taken.size() + 1));
  return taken;
}

inline std::optional<Outcome> parse_line(std::string_view line, Index quantities) {
  const std::size_t last_space = line.rfind(' ');
  std::string_view body = line.substr(0, last_space);
  if (last_space == std::string_view::npos || line.substr(last_space + 1) != checkpoint_hash(body)) return std::nullopt;
  Outcome outcome{.replicate = parse_integer(take_until(body, ' ')).value_or(-1)};
  const std::string_view status = take_until(body, ' ');
  if (outcome.replicate < 0) return std::nullopt;
  if (status == "failed") {
    outcome.failure = body;
    return outcome;
  }
  while (!body.empty()) {
    const std::optional<double> number = parse_number(take_until(body, ' '));
    if (!number) return std::nullopt;
    outcome.fields.push_back(*number);
  }
  if (status != "ok" || std::ssize(outcome.fields) != quantities * fields_per_estimate) return std::nullopt;
  return outcome;
}

/// Reads the file without the carriage returns and the byte-order mark that a copy through Windows adds.
inline std::string read_text(const std::filesystem::path& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return {};
  std::ifstream file{path, std::ios::binary};
  std::string text;
  for (std::string line; std::getline(file, line);) text.append(line).append(file.eof() ? "" : "\n");
  if (!file.eof()) throw FileError(message(path_text(path), ": cannot read the checkpoint"));
  if (has_wide_mark(text)) {
    throw FileError(message(path_text(path), ": the file is UTF-16, to which a study cannot append; save it as UTF-8"));
  }
  drop_byte_order_mark(text);
  std::erase(text, '\r');
  return text;
}

}  // namespace checkpoint

SPATIALFIT_INLINE std::string checkpoint_hash(std::string_view text) {
  std::uint64_t bits = 0xCBF29CE484222325;
  for (const char byte : text) bits = (bits ^ static_cast<unsigned char>(byte)) * 0x100000001B3;
  std::string digits;
  for (int shift = 60; shift >= 0; shift -= 4) digits += "0123456789abcdef"[bits >> shift & 15U];
  return digits;
}

SPATIALFIT_INLINE std::string checkpoint_header(std::string_view name, std::uint64_t seed,
                                                const std::vector<Quantity>& quantities) {
  std::string identity = message(name, '\n', seed);
  for (const Quantity& quantity : quantities) identity += message('\n', quantity.name);
  return message(checkpoint::magic, "1\nstudy ", checkpoint_hash(identity), '\n');
}

SPATIALFIT_INLINE std::string checkpoint_line(const Outcome& outcome) {
  std::string body = message(outcome.replicate, outcome.failure ? " failed " + *outcome.failure : " ok");
  for (const double field : outcome.fields) body += message(' ', std::isnan(field) ? "nan" : exact_text(field));
  return message(body, ' ', checkpoint_hash(body), '\n');
}

SPATIALFIT_INLINE CheckpointRecords parse_records(std::string_view lines, Index quantities) {
  CheckpointRecords records;
  while (!lines.empty()) {
    const std::string_view line = checkpoint::take_until(lines, '\n');
    if (std::optional<Outcome> outcome = checkpoint::parse_line(line, quantities)) {
      records.outcomes.push_back(std::move(*outcome));
    } else if (!line.empty()) {
      ++records.damaged;
    }
  }
  return records;
}

SPATIALFIT_INLINE CheckpointRecords parse_checkpoint(std::string_view text, std::string_view header, Index quantities,
                                                     std::string_view source) {
  if (header.starts_with(text)) return {};
  if (text.starts_with(header)) return parse_records(text.substr(header.size()), quantities);
  if (!text.starts_with(checkpoint::magic)) {
    throw FileError(message(source, ": this is not a spatialfit checkpoint; give the study another file"));
  }
  const std::string_view version = checkpoint::take_until(text, '\n').substr(checkpoint::magic.size());
  if (version != "1") {
    throw FileError(message(source, ": the checkpoint has format ", quote(version),
                            ", and this release reads format 1; use the release that wrote it, or a later one"));
  }
  throw FileError(message(source, ": the checkpoint belongs to another study, whose name, seed or quantities differ; ",
                          "give this study another file"));
}

SPATIALFIT_INLINE CheckpointFile::CheckpointFile(const std::filesystem::path& path, const std::string& header,
                                                 Index quantities)
    : source_{path_text(path)} {
  const std::string text = checkpoint::read_text(path);
  stored_ = parse_checkpoint(text, header, quantities, source_);
  if (text.size() < header.size()) {
    unwritten_ = header.substr(text.size());
  } else if (!text.ends_with('\n')) {
    unwritten_ = '\n';
  }
  file_.open(path, std::ios::binary | std::ios::app);
  require_writable();
}

SPATIALFIT_INLINE void CheckpointFile::require_writable() const {
  if (!file_) throw FileError(message(source_, ": cannot write the checkpoint; check its folder and the free space"));
}

SPATIALFIT_INLINE void CheckpointFile::append(const Outcome& outcome) {
  const std::string line = checkpoint_line(outcome);
  const std::scoped_lock lock{mutex_};
  file_ << std::exchange(unwritten_, {}) << line << std::flush;
  require_writable();
}

}  // namespace spatialfit::detail
