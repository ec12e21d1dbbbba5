#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <fstream>
#include <sstream>

#include <spatialfit/core/detail/memory_limit.hpp>

#if defined(_WIN32)
// This matches the declaration in <windows.h>, which would bring thousands of macros into the caller's file.
struct _MEMORYSTATUSEX;
extern "C" __declspec(dllimport) int __stdcall GlobalMemoryStatusEx(_MEMORYSTATUSEX*);
#elif __has_include(<sys/resource.h>)
#include <sys/resource.h>
#include <unistd.h>
#endif

namespace spatialfit::detail {
namespace memory_limit {

/// Returns the number in the file, or infinity if the file is absent or says "max".
inline double limit_in(const std::string& path) {
  std::string word;
  std::ifstream{path} >> word;
  std::uint64_t bytes = 0;
  const bool read = std::from_chars(word.data(), word.data() + word.size(), bytes).ec == std::errc{};
  return read ? static_cast<double>(bytes) : infinity;
}

inline bool lists_memory(const std::string& controllers) {
  return ("," + controllers + ",").find(",memory,") != std::string::npos;
}

/// Returns the path of the process's group, from lines of the form "number:controllers:path". The line of version 2
/// lists no controller.
inline std::string own_group(const std::string& root, bool version_2) {
  std::ifstream file{root + "/proc/self/cgroup"};
  for (std::string controllers, path;
       std::getline(file, path, ':') && std::getline(file, controllers, ':') && std::getline(file, path);) {
    if (version_2 ? controllers.empty() : lists_memory(controllers)) return path;
  }
  return {};
}

inline double machine_memory() {
  double bytes = infinity;
#if defined(_WIN32)
  struct {
    std::uint32_t length = 64;
    std::uint32_t load = 0;
    std::uint64_t physical = 0;
    std::array<std::uint64_t, 6> unread{};
  } status;
  if (GlobalMemoryStatusEx(reinterpret_cast<_MEMORYSTATUSEX*>(&status)) != 0) {
    bytes = static_cast<double>(status.physical);
  }
#elif __has_include(<sys/resource.h>)
  if (const long pages = sysconf(_SC_PHYS_PAGES); pages > 0) {
    bytes = static_cast<double>(pages) * static_cast<double>(sysconf(_SC_PAGESIZE));
  }
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  }
#endif
  return bytes;
}

}  // namespace memory_limit

SPATIALFIT_INLINE double control_group_memory(const std::string& root) {
  double bytes = infinity;
  std::ifstream mounts{root + "/proc/self/mountinfo"};
  for (std::string line; std::getline(mounts, line);) {
    // A line reads "id parent device top folder options... - type source controllers".
    std::istringstream fields{line};
    std::string word, top, folder, type, controllers;
    fields >> word >> word >> word >> top >> folder;
    while (word != "-" && fields >> word) continue;
    fields >> type >> word >> controllers;
    const bool version_2 = type == "cgroup2";
    if (!version_2 && !(type == "cgroup" && memory_limit::lists_memory(controllers))) continue;

    // A container may see only the part of the hierarchy below `top`.
    if (top == "/") top.clear();
    std::string group = memory_limit::own_group(root, version_2) + "/";
    group.erase(0, group.starts_with(top + "/") ? top.size() : group.size() - 1);
    folder.insert(0, root);
    for (std::size_t end = 0; end != std::string::npos; end = group.find('/', end + 1)) {
      std::string file = folder + group.substr(0, end);
      bytes = std::min(bytes, memory_limit::limit_in(file += version_2 ? "/memory.max" : "/memory.limit_in_bytes"));
    }
  }
  return bytes;
}

SPATIALFIT_INLINE double usable_memory() {
#ifdef __linux__
  static const double container = control_group_memory("");
  return std::min(container, memory_limit::machine_memory());
#else
  return memory_limit::machine_memory();
#endif
}

}  // namespace spatialfit::detail
