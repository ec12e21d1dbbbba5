/// Results go to the terminal and to files through a Report.
#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/core/progress.hpp>
#include <spatialfit/inference/fit_summary.hpp>
#include <spatialfit/optimize/search.hpp>
#include <spatialfit/report/table_formats.hpp>

#include "input.hpp"

namespace cli {

enum class Format { Text, Json, Csv, Markdown, Latex };

struct OutputArguments {
  Format format = Format::Text;
  int digits = 6;
  std::string file;
  std::string plot;
};

/// `rows` and `plot` say what --output and --plot write; the command has no such option if that is empty.
void add_output_options(CLI::App& app, OutputArguments& output, const std::string& rows, const std::string& plot);

/// A report holds what a command has to say, as text and as facts and tables. Nothing is printed until all is well.
class Report {
 public:
  explicit Report(const OutputArguments& arguments);

  /// Only the text format prints this stream.
  [[nodiscard]] std::ostream& text() { return text_; }

  /// Reports a fit in every format.
  void fit(const sf::FitSummary& summary);

  /// The formats other than text print facts and tables. CSV holds the first table alone.
  void fact(const std::string& name, double value);
  void table(std::string name, sf::Table table);

  /// Takes a table with a row for each unit or target. It goes to --output if there is one, and else into the report.
  void rows(const std::string& name, const sf::Table& table);
  /// Takes rows that were selected from the input's table, with results joined to them. They keep their shapes.
  void rows(const std::string& name, const sf::Table& table, const Input& input);
  /// Throws before any long work if --output names a format that cannot take the rows of this input.
  void expect_rows(const Input& input) const;

  /// `in_text` says that text() shows them already. A warning is given once, however many results repeat it.
  void warn(const std::vector<std::string>& warnings, bool in_text);
  /// Warns that an option has no effect, and says why.
  void no_effect(const std::string& option, const std::string& reason);
  /// Prints the warnings of a command that has failed, since they often give the cause, unless its error has them.
  void print_warnings(const std::string& error) const;

  /// Prints to standard output. Warnings that the format has no place for go to standard error.
  void print() const;

 private:
  void put(const std::string& name, const sf::Dataset& data, const std::vector<std::string>& bands);
  [[nodiscard]] std::string json() const;

  OutputArguments arguments_;
  std::ostringstream text_;
  sf::Table facts_;
  std::vector<std::pair<std::string, sf::Table>> tables_;
  std::vector<std::pair<std::string, bool>> warnings_;
};

/// Returns `left` with the columns of `right` after its own. A name that is taken gets an underscore.
[[nodiscard]] sf::Table joined(sf::Table left, const sf::Table& right);

/// Sets the rows of some tables under each other, with a column for every name. Cells that a table lacks are missing.
[[nodiscard]] sf::Table stacked(const std::vector<sf::Table>& tables);

/// Throws if a file to be written is one of those read, or has no folder to go in.
void check_output_paths(const OutputArguments& output, const std::vector<std::string>& read);

/// The bar is one line on standard error, if that is a terminal. It is wiped at the end of the scope.
class ProgressBar {
 public:
  ProgressBar();
  ~ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  void show(const sf::Progress& progress);
  [[nodiscard]] sf::ProgressCallback callback();
  /// Counts the evaluations of a search. A fit keeps this callback for its refits, so it falls silent when the bar
  /// ends.
  [[nodiscard]] std::function<void(const sf::Evaluation&)> search_callback();

 private:
  bool on_terminal_;
  std::shared_ptr<sf::Index> evaluations_ = std::make_shared<sf::Index>(0);
  std::size_t width_ = 0;
  std::chrono::steady_clock::time_point next_{};
};

}  // namespace cli
