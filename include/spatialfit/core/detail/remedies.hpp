/// A warning is a plain string, which cannot remember where it mentions an option. One that does so ends with a remedy
/// from this list, where warning_message() finds the marks.
#pragma once

#include <spatialfit/core/detail/message.hpp>

namespace spatialfit::detail::remedies {

inline Message sphere() {
  return Message{"use ", mention("sites(Sphere{})", "sphere"), " to measure them on the Earth"};
}

inline Message local_blocks() {
  return Message{mention("LocalBlocks", "approximation", "LocalBlocks"), " adjusts for that"};
}

inline Message anisotropy() { return Message{"give a ratio too, or set ", mention("anisotropy")}; }

inline constexpr Message (*all[])() = {sphere, local_blocks, anisotropy};

}  // namespace spatialfit::detail::remedies
