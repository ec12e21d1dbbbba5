/// Results on their way to the terminal and to files.
#pragma once

#include <chrono>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/core/progress.hpp>
#include <spatialfit/inference/likelihood.hpp>
#include <spatialfit/optimize/search.hpp>
#include <spatialfit/report/table_formats.hpp>

#include "arguments.hpp"

namespace cli {

/// What a command has to say, both as text and as named facts and tables. Nothing is printed until all has gone well.
class Report {
 public:
  explicit Report(const OutputArguments& arguments);

  [[nodiscard]] bool is_text() const { return arguments_.format == Format::Text; }
  /// For the text format only.
  [[nodiscard]] std::ostream& text() { return text_; }

  /// For the other formats. CSV holds the first table alone.
  void fact(const std::string& name, double value);
  void fact(const std::string& name, std::string_view value);
  void facts(const sf::Likelihood& likelihood);
  void facts(const sf::SearchSummary& search);
  void table(std::string name, sf::Table table);

  /// A table with a row for each unit or target: it goes to --output if there is one, and else into the report.
  void rows(const std::string& name, const sf::Table& table);

  /// `in_text` says that text() shows them already.
  void warn(const std::vector<std::string>& warnings, bool in_text);

  /// To standard output; warnings that the format has no place for go to standard error.
  void print() const;

 private:
  [[nodiscard]] std::string json() const;

  OutputArguments arguments_;
  std::ostringstream text_;
  sf::Table facts_;
  std::vector<std::pair<std::string, sf::Table>> tables_;
  std::vector<std::pair<std::string, bool>> warnings_;
};

/// `left` with the columns of `right` after its own. A name that is taken gets an underscore.
[[nodiscard]] sf::Table joined(sf::Table left, const sf::Table& right);

/// The rows of some tables under each other, with a column for every name; cells that a table lacks are missing.
[[nodiscard]] sf::Table stacked(const std::vector<sf::Table>& tables);

/// Throws if a file to be written is one of those read, or has no folder to go in.
void check_output_paths(const Arguments& arguments);

/// A message of the library, with the command line's options in place of the C++ ones.
[[nodiscard]] std::string in_command_terms(std::string_view message);

/// One line on standard error, if that is a terminal. It is wiped at the end of the scope.
class ProgressBar {
 public:
  ProgressBar();
  ~ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  void show(const sf::Progress& progress);
  [[nodiscard]] sf::ProgressCallback callback();

 private:
  bool on_terminal_;
  std::size_t width_ = 0;
  std::chrono::steady_clock::time_point next_{};
};

}  // namespace cli
