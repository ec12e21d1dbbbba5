/// These pieces serve every file that adds options to a command.
#pragma once

#include <concepts>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <CLI/CLI.hpp>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/words.hpp>

namespace cli {

namespace sf = spatialfit;

[[nodiscard]] inline std::string quote(const std::string& word) { return '\'' + sf::printable(word) + '\''; }

inline void require(bool condition, const std::string& complaint) {
  if (!condition) throw sf::InvalidArgument(complaint);
}

[[nodiscard]] inline std::string lower_case(std::string text) {
  for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return text;
}

/// Adds an option whose value is one of some words.
template <std::copyable Value>
CLI::Option* add_choice(CLI::App& app, const std::string& name, Value& target,
                        const std::vector<std::pair<std::string, Value>>& choices, const std::string& help) {
  std::vector<std::string> words;
  words.reserve(choices.size());
  std::string list;
  for (const auto& choice : choices) {
    list += (words.empty() ? ": " : ", ") + choice.first;
    words.push_back(choice.first);
  }
  const auto choose = [&target, name, choices, words](const std::string& word) {
    const std::optional<sf::Index> found = sf::match_name(word, words);
    if (!found) throw CLI::ValidationError(name, quote(word) + " is unknown; " + sf::suggest_name(word, words));
    target = choices[*found].second;
  };
  return app.add_option_function<std::string>(name, choose, help + list)->type_name("WORD");
}

}  // namespace cli
