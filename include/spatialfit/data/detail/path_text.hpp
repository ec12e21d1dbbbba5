/// A path gets its name in messages here.
#pragma once

#include <filesystem>
#include <string>

namespace spatialfit::detail {

/// Returns the path in UTF-8. On Windows, path.string() throws for a name outside the system's code page.
[[nodiscard]] inline std::string path_text(const std::filesystem::path& path) {
  const std::u8string text = path.u8string();
  return {reinterpret_cast<const char*>(text.data()), text.size()};
}

}  // namespace spatialfit::detail
