#include <array>
#include <string_view>
#include <utility>

#include <spatialfit/data/words.hpp>

#include "spelling.hpp"

namespace cli {
namespace {

constexpr auto flags = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"CsvOptions::separator", "--separator"},
    {"CsvOptions::decimal", "--decimal"},
    {"CsvOptions::skip", "--skip"},
    {"CsvOptions::missing", "--na"},
    {"DataOptions::layer", "--layer (or --predict-layer)"},
    {"GwtOptions::ids", "--data and --id"},
    {"GwtValues", "--gwt-values"},
    {"absorb", "--absorb"},
    {"anisotropy", "--anisotropy"},
    {"crs", "--crs"},
    {"driver", "build spatialfit with GDAL, as ./run build does"},
    {"effects", "--effects"},
    {"endogenous", "--endogenous"},
    {"inference", "--inference"},
    {"instruments", "--instruments"},
    {"islands", "--islands"},
    {"missing", "--missing"},
    {"precision_weights", "--precision"},
    {"self_links", "--self-links"},
    {"sphere", "--sphere"},
    {"style", "--style"},
});

/// A value is typed in lower case, with hyphens between its words.
std::string value_word(std::string_view value) {
  if (value == "." || value == ",") return value == "." ? "point" : "comma";
  std::string word;
  for (const char c : value) {
    const bool capital = c >= 'A' && c <= 'Z';
    if (capital && !word.empty()) word += '-';
    word += capital ? static_cast<char>(c - 'A' + 'a') : c;
  }
  return word;
}

/// This is the OptionSpelling of the command line: "islands" and "ZeroLag" give "--islands zero-lag".
std::string flag_spelling(std::string_view option, std::string_view value) {
  if (option.empty()) return value_word(value);
  if (option == "approximation" && value == "LocalBlocks") return "--blocks";
  for (const auto& [name, flag] : flags) {
    if (name == option) return std::string{flag} + (value.empty() ? "" : ' ' + value_word(value));
  }
  return {};
}

}  // namespace

std::string in_command_terms(const spatialfit::Error& error) {
  return spatialfit::printable(spatialfit::with_rows_from_one(error.message(flag_spelling)));
}

std::string in_command_terms(const std::string& warning) {
  return spatialfit::printable(spatialfit::with_rows_from_one(spatialfit::warning_message(warning, flag_spelling)));
}

}  // namespace cli
