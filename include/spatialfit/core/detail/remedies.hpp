/// A warning is a plain string, which cannot remember where it mentions an option. One that does so takes its words
/// from this list, where marked() finds the marks again. So does an error that is put together from plain strings.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/detail/message.hpp>

namespace spatialfit::detail::remedies {

inline Message sphere() {
  return Message{"use ", mention("sites(Sphere{})", "sphere"), " to measure them on the Earth"};
}

inline Message kilometres() { return Message{mention("Sphere{}", "sphere", "Earth"), " gives kilometres"}; }

inline Message snap() { return mention("set the option snap to", "snap", "", "give "); }

inline Message edges() { return mention("set the option edges", "edges", "", "give "); }

inline Message all_ties() { return mention("set the option ties to Ties::All", "ties", "All", "give "); }

inline Message id() { return mention("call set_id on the table", "id", "", "give "); }

inline Message no_covariance() { return mention("covariance = false", "covariance", "false"); }

inline Message durbin() { return mention("the option durbin", "durbin"); }

inline Message random_terms() { return mention("the option random", "random"); }

inline Message local_blocks() {
  return Message{mention("LocalBlocks", "approximation", "LocalBlocks"), " adjusts for that"};
}

inline Message anisotropy() { return Message{"give a ratio too, or set ", mention("anisotropy")}; }

inline Message no_data() { return Message{"declare it as missing with ", mention("CsvOptions::missing")}; }

inline constexpr Message (*all[])() = {no_data, sphere,        kilometres, snap,         edges,        all_ties,
                                       id,      no_covariance, durbin,     random_terms, local_blocks, anisotropy};

/// Returns a warning with the marks of the remedies in it.
inline Message marked(std::string_view warning) {
  for (const auto make : all) {
    const Message remedy = make();
    const std::size_t start = warning.rfind(remedy.text());
    if (start == std::string_view::npos) continue;
    return Message{marked(warning.substr(0, start)), remedy, marked(warning.substr(start + remedy.text().size()))};
  }
  return Message{warning};
}

/// Returns warnings as further sentences of an error, whose cause they often are.
inline Message notes(const std::vector<std::string>& warnings) {
  std::string text;
  for (const std::string& warning : warnings) text += message(". Note that ", warning);
  return marked(text);
}

}  // namespace spatialfit::detail::remedies
