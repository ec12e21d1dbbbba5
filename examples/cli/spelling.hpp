/// The library's errors and warnings mention options, which the command line knows by other names.
#pragma once

#include <string>
#include <string_view>

namespace cli {

/// This is the spatialfit::OptionSpelling of the command line: "islands" and "ZeroLag" give "--islands zero-lag".
[[nodiscard]] std::string flag_spelling(std::string_view option, std::string_view value);

}  // namespace cli
