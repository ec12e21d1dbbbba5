// Any bytes are refused or read, and what is read is written back to the same records.
#include <cstdint>
#include <cstdlib>
#include <string>

#include <spatialfit/core/error.hpp>
#include <spatialfit/simulate/detail/checkpoint.hpp>

namespace detail = spatialfit::detail;

static std::string lines_of(const detail::CheckpointRecords& records) {
  std::string lines;
  for (const detail::Outcome& outcome : records.outcomes) lines += detail::checkpoint_line(outcome);
  return lines;
}

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(data, data + size);
  const std::string header = detail::checkpoint_header("kept", 7, {{"rho"}});
  // The bytes as a file, and as one line with a valid hash, which a fuzzer would never guess.
  for (const std::string& text : {bytes, header + bytes + ' ' + detail::checkpoint_hash(bytes)}) {
    try {
      const std::string lines = lines_of(detail::parse_checkpoint(text, header, 1, "fuzz"));
      if (lines_of(detail::parse_records(lines, 1)) != lines) std::abort();
    } catch (const spatialfit::FileError&) {
      continue;
    }
  }
  return 0;
}
