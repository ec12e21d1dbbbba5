/// These functions let a front end read what its user types, and show text from files, just as the library does.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>

namespace spatialfit {

/// Reads a number with a decimal point, whatever the locale. White space may surround it, and "inf" and "nan" count.
[[nodiscard]] std::optional<double> to_number(std::string_view text);

/// Finds `name` as it is spelt or, failing that, without regard to letter case, accents, spaces, dots, hyphens and
/// underscores. Returns nothing unless exactly one of `names` fits.
[[nodiscard]] std::optional<Index> match_name(std::string_view name, const std::vector<std::string>& names);

/// Words a hint for a name that was not found: "did you mean 'x'?" if one of `names` is close, and otherwise a list.
[[nodiscard]] std::string suggest_name(std::string_view name, const std::vector<std::string>& names);

/// Returns valid UTF-8 with a space for each control character, which stays on its line and leaves a terminal alone.
[[nodiscard]] std::string printable(std::string_view text);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/impl/words.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
