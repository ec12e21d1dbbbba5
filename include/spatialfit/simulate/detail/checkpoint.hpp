/// In format 1, a study's checkpoint is a text file that only grows, by a line for each replicate in any order.
///
///     spatialfit-checkpoint 1
///     study <hash of the study's name, seed and quantities>
///     <replicate> ok <value, standard error, lower, upper and p-value of each quantity> <hash of the line so far>
///     <replicate> failed <message> <hash of the line so far>
///
/// Numbers read back exactly, with nan for an absent one. Hashes are 64-bit FNV-1a in 16 hexadecimal digits. A line
/// that a kill cut short fails its hash and is run again; of two lines for one replicate, the first counts.
#pragma once

#include <filesystem>
#include <fstream>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/simulate/study_result.hpp>

namespace spatialfit::detail {

[[nodiscard]] std::string checkpoint_hash(std::string_view text);
[[nodiscard]] std::string checkpoint_header(std::string_view name, std::uint64_t seed,
                                            const std::vector<Quantity>& quantities);
[[nodiscard]] std::string checkpoint_line(const Outcome& outcome);

struct CheckpointRecords {
  std::vector<Outcome> outcomes{};
  Index damaged = 0;  ///< So many lines were passed over.
};

[[nodiscard]] CheckpointRecords parse_records(std::string_view lines, Index quantities);

/// Parses a whole file, which must start with `header` or be a part of it. If not, throws FileError naming `source`.
[[nodiscard]] CheckpointRecords parse_checkpoint(std::string_view text, std::string_view header, Index quantities,
                                                 std::string_view source);

class CheckpointFile {
 public:
  /// Reads what the file holds, if it exists. It is not changed before the first append().
  CheckpointFile(const std::filesystem::path& path, const std::string& header, Index quantities);

  [[nodiscard]] CheckpointRecords& stored() { return stored_; }
  /// Hands the line to the operating system before it returns. Thread-safe.
  void append(const Outcome& outcome);

 private:
  void require_writable() const;

  std::string source_;
  CheckpointRecords stored_;
  std::string unwritten_;  // It precedes the next line: the rest of the header, or the end of a torn line.
  std::ofstream file_;
  std::mutex mutex_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/simulate/detail/checkpoint.ipp>
#endif
