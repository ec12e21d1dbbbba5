#include <algorithm>
#include <array>
#include <filesystem>
#include <string_view>
#include <utility>

#include <spatialfit/data/words.hpp>

#include "options.hpp"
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
    {"values", "--gwt-values"},
    {"bins", "--bins"},
    {"cutoff", "--cutoff"},
    {"distance", "the bandwidth"},
    {"durbin", "--durbin"},
    {"edges", "--edges"},
    {"folds", "--folds"},
    {"id", "--id"},
    {"information", "--information"},
    {"k", "the number after knn"},
    {"link values", "give no option that sets such values"},
    {"lower", "the lower end of the band"},
    {"upper", "the upper end of the band"},
    {"order", "--order"},
    {"permutations", "--permutations"},
    {"power", "--power"},
    {"random", "--random"},
    {"rank_tolerance", "--rank-tolerance"},
    {"replicates", "--bootstrap"},
    {"search.interval.lower", "the lower end of --interval"},
    {"search.max_evaluations", "--max-evaluations"},
    {"search.start", "--start"},
    {"search.tolerance", "--tolerance"},
    {"snap", "--snap"},
    {"ties", "--ties"},
    {"variance_weights", "--variance"},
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
  if (option == "model") return "the command " + value_word(value);
  if (option == "sphere" && value == "Earth") return "--sphere 6371";
  if (option == "covariance") return value == "false" ? "--no-standard-errors" : "--covariance " + value_word(value);
  if (option == "approximation" && value == "LocalBlocks") return "--blocks";
  for (const auto& [name, flag] : flags) {
    if (name == option) return std::string{flag} + (value.empty() ? "" : ' ' + value_word(value));
  }
  return {};
}

/// An error begins with the C++ function or class that raised it, as in "SarLag::fit: ", which means nothing here.
std::string without_function(const std::string& text) {
  const std::string name = text.substr(0, text.find(": "));
  const bool is_identifier = name.size() < text.size() && std::all_of(name.begin(), name.end(), [](char c) {
                               return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || c == ':';
                             });
  std::error_code ignored;
  const bool is_plain_word = name == lower_case(name) && name.find('_') == std::string::npos;
  return is_identifier && !is_plain_word && !std::filesystem::exists(name, ignored) ? text.substr(name.size() + 2)
                                                                                    : text;
}

}  // namespace

std::string in_command_terms(const spatialfit::Error& error) {
  return spatialfit::printable(spatialfit::with_rows_from_one(without_function(error.message(flag_spelling))));
}

std::string in_command_terms(const std::string& warning) {
  return spatialfit::printable(spatialfit::with_rows_from_one(spatialfit::warning_message(warning, flag_spelling)));
}

}  // namespace cli
