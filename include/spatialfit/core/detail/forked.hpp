/// Tells whether this process is a fork of another. GNU OpenMP's threads do not survive fork(), and a child that starts
/// a team waits for them for ever. The parent's team may have been started by Eigen or by the host, which OpenMP gives
/// no way to learn, so every forked process works on one thread.
#pragma once

#if !defined(_WIN32)
#include <fstream>
#include <sstream>
#include <string>

#include <unistd.h>
#endif

namespace spatialfit::detail {

#if defined(_WIN32)
[[nodiscard]] inline bool is_forked_process() { return false; }
#else
inline const pid_t process_at_load = getpid();

/// A plug-in may be loaded only after the fork. Linux marks such a process in the ninth field of its status.
[[nodiscard]] inline bool is_marked_as_forked() {
  constexpr unsigned long forked_without_exec = 0x40;
  std::string word;
  std::getline(std::ifstream{"/proc/self/stat"}, word, '\0');
  std::istringstream fields{word.substr(word.rfind(')') + 1)};  // The second field is a name, in brackets.
  for (int field = 3; field <= 8; ++field) fields >> word;
  unsigned long flags = 0;
  fields >> flags;
  return (flags & forked_without_exec) != 0;
}

[[nodiscard]] inline bool is_forked_process() {
  static const bool forked_before_first_use = is_marked_as_forked();
  return forked_before_first_use || getpid() != process_at_load;
}
#endif

}  // namespace spatialfit::detail
