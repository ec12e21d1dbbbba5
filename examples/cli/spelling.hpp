/// The library's errors and warnings mention options, which the command line knows by other names.
#pragma once

#include <string>

#include <spatialfit/core/error.hpp>

namespace cli {

/// Returns an error or a warning of the library with flags in place of options, and with rows counted from 1.
[[nodiscard]] std::string in_command_terms(const spatialfit::Error& error);
[[nodiscard]] std::string in_command_terms(const std::string& warning);

}  // namespace cli
