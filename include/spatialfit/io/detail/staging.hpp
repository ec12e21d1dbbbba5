/// A file is written in a hidden folder beside its place, and is moved there once it is whole. So a write that fails
/// leaves any older file as it was.
#pragma once

#include <filesystem>

namespace spatialfit::detail {

class Staging {
 public:
  /// Follows a symbolic link to its file. Throws FileError if that file exists and may not be written.
  explicit Staging(const std::filesystem::path& path);
  /// Removes the folder, with whatever is still in it.
  ~Staging();
  Staging(const Staging&) = delete;
  Staging& operator=(const Staging&) = delete;

  /// Says whether the folder could be made. If not, errno holds the reason.
  [[nodiscard]] bool is_ready() const { return !folder_.empty(); }
  /// Returns the path to write to, which has the file's own name. Further parts of the file go beside it.
  [[nodiscard]] std::filesystem::path file() const { return folder_ / target_.filename(); }
  [[nodiscard]] const std::filesystem::path& target() const { return target_; }

  /// Moves every file of the folder into place, with the permissions of any that it replaces.
  void commit() const;

 private:
  std::filesystem::path target_;
  std::filesystem::path folder_;
};

/// Throws FileError with the path and the reason that errno holds.
[[noreturn]] void fail_to_write(const std::filesystem::path& path);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/detail/staging.ipp>
#endif
