/// Compares the answer to a reference case with the rules in its `expect`. tests/reference/README.md lists the rules.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cases/tasks.hpp"

namespace cases {

/// The case without its answers, and with each relative path resolved against `folder`.
Json question(Json whole, const std::filesystem::path& folder);

/// A line for each rule that the answer breaks.
std::vector<std::string> broken_rules(const Json& expect, const Json& answer);

}  // namespace cases
