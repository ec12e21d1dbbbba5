/// A rule such as "queen" or "knn:6" becomes links among the rows of the data here.
#pragma once

#include <string>

#include "weights_input.hpp"

namespace cli {

/// Returns the word before the first colon, in lower case, if `source` is a rule, and "" if it names a file.
[[nodiscard]] std::string rule_name(const std::string& source);

/// Tells whether the rule of this name measures distances between sites.
[[nodiscard]] bool measures_distance(const std::string& name);

/// Unless `missing` is Missing::Fail, rows without coordinates or without a shape are omitted.
[[nodiscard]] sf::Neighbours neighbours_by_rule(const WeightsArguments& arguments, const Input& input,
                                                sf::Missing missing);

}  // namespace cli
