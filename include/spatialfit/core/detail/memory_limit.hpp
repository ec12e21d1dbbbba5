/// How much memory the process may use, so that hopeless work is refused before the system kills the process.
#pragma once

#include <string>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// Returns the least of the machine's memory, the process's address-space limit and its container's limit, in bytes.
/// The result is infinite if none is known. The container's limit is read once.
[[nodiscard]] double usable_memory();

/// Returns the least memory limit of the process's Linux control group and of the groups above it, under version 1 or
/// 2, or infinity. `root` is put before every path, so that a test can supply its own /proc and /sys.
[[nodiscard]] double control_group_memory(const std::string& root);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/core/detail/memory_limit.ipp>
#endif
