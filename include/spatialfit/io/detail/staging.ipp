#pragma once

#include <cerrno>
#include <fstream>
#include <system_error>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/path_text.hpp>
#include <spatialfit/io/detail/staging.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE void fail_to_write(const std::filesystem::path& path) {
  const std::string reason = errno != 0 ? std::generic_category().message(errno) : "the system gave no reason";
  throw FileError(message("cannot write ", path_text(path), ": ", reason));
}

SPATIALFIT_INLINE Staging::Staging(const std::filesystem::path& path) : target_{path} {
  constexpr int most_links = 40;  // A longer chain is taken for a loop.
  std::error_code failure;
  for (int k = 0; k < most_links && std::filesystem::is_symlink(target_, failure); ++k) {
    target_ = target_.parent_path() / std::filesystem::read_symlink(target_, failure);
  }
  if (std::filesystem::exists(target_, failure) && !std::ofstream{target_, std::ios::app}) fail_to_write(path);
  for (int number = 1; folder_.empty(); ++number) {  // Of several writers, only one can make a given folder.
    const std::filesystem::path folder = target_.parent_path() / message(".spatialfit-", number);
    if (std::filesystem::create_directory(folder, failure)) folder_ = folder;
    if (failure && failure != std::errc::file_exists) break;
  }
  errno = failure.default_error_condition().value();
}

SPATIALFIT_INLINE Staging::~Staging() {
  std::error_code ignored;
  if (is_ready()) std::filesystem::remove_all(folder_, ignored);
}

SPATIALFIT_INLINE void Staging::commit() const {
  std::error_code failure;
  for (;;) {  // The folder is listed anew each time, since moving a file changes it.
    const std::filesystem::directory_iterator entry{folder_, failure};
    if (failure || entry == std::filesystem::directory_iterator{}) break;
    const std::filesystem::path place = target_.parent_path() / entry->path().filename();
    const std::filesystem::file_status old = std::filesystem::status(place, failure);
    if (std::filesystem::exists(old)) std::filesystem::permissions(entry->path(), old.permissions(), failure);
    std::filesystem::rename(entry->path(), place, failure);
    if (failure) break;
  }
  if (failure) throw FileError(message("cannot write ", path_text(target_), ": ", failure.message()));
}

}  // namespace spatialfit::detail
