#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "cases/checking.hpp"

namespace cases {
namespace {

void resolve_paths(Json& node, const std::filesystem::path& folder) {
  if (node.is_structured()) {
    for (Json& child : node) resolve_paths(child, folder);
  } else if (node.is_string() && node.get<std::string>().starts_with("../")) {
    node = (folder / node.get<std::string>()).string();
  }
}

std::string in_lower_case(std::string text) {
  for (char& c : text) c = 'A' <= c && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return text;
}

Json as_array(const Json& value) { return value.is_array() ? value : Json::array({value}); }

bool holds(const Json& rule, const Json& got) {
  if (rule.contains("contains")) {
    const std::string text = in_lower_case(got.get<std::string>());
    return std::all_of(rule["contains"].begin(), rule["contains"].end(), [&](const Json& word) {
      return text.find(in_lower_case(word.get<std::string>())) != std::string::npos;
    });
  }
  const Json values = as_array(got);
  if (!rule.contains("value")) {
    constexpr double unbounded = std::numeric_limits<double>::infinity();
    return !values.empty() && std::all_of(values.begin(), values.end(), [&](const Json& value) {
      return value.is_number() && value >= rule.value("min", -unbounded) && value <= rule.value("max", unbounded);
    });
  }
  const Json wanted = as_array(rule["value"]);
  return std::equal(values.begin(), values.end(), wanted.begin(), wanted.end(), [&](const Json& a, const Json& b) {
    if (!a.is_number() || !b.is_number()) return a == b;
    const auto exact = b.get<double>();
    return std::abs(a.get<double>() - exact) <= rule.value("abs", 0.0) + rule.value("rel", 0.0) * std::abs(exact);
  });
}

}  // namespace

Json question(Json whole, const std::filesystem::path& folder) {
  whole.erase("expect");
  resolve_paths(whole, folder);
  return whole;
}

std::vector<std::string> broken_rules(const Json& expect, const Json& answer) {
  if (answer.contains("error") && !expect.contains("error")) return {"refused: " + answer["error"].dump()};
  const Json printed = Json::parse(answer.dump());  // Printing turns NaN into the null that a case expects.
  std::vector<std::string> lines;
  for (const auto& rule : expect.items()) {
    if (!printed.contains(rule.key())) {
      lines.push_back(rule.key() + " is absent");
    } else if (!holds(rule.value(), printed[rule.key()])) {
      lines.push_back(rule.key() + " is " + printed[rule.key()].dump() + ", against " + rule.value().dump());
    }
  }
  return lines;
}

}  // namespace cases
