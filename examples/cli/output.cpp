#include <algorithm>
#include <cmath>
#include <filesystem>
#include <iostream>
#include <sstream>
#include <system_error>

#include <unistd.h>

#include <spatialfit/io/csv.hpp>
#include <spatialfit/report/inference_text.hpp>
#include <spatialfit/report/write_data.hpp>

#include "driver.hpp"
#include "output.hpp"
#include "spelling.hpp"

namespace cli {
namespace {

/// Returns `"name": value` for a column of one cell, which is what the library writes between the braces of a row.
std::string json_member(const std::string& name, const sf::Column& cell) {
  const std::string array = sf::to_json(sf::Table{}.add(name, cell));
  const std::size_t start = array.find('{') + 1;
  return array.substr(start, array.rfind('}') - start);
}

std::string json_string(const std::string& text) {
  const std::string member = json_member("text", sf::Column{std::vector{text}});
  return member.substr(member.find(' ') + 1);
}

std::string formatted(const sf::Table& table, Format format, int digits) {
  if (format == Format::Json) return sf::to_json(table);
  if (format == Format::Markdown) return sf::to_markdown(table, {digits});
  if (format == Format::Latex) return sf::to_latex(table, {digits});
  return format == Format::Text ? sf::to_text(table, {digits}) : sf::to_csv(table);
}

/// The library prints a result's warnings with it, each on a line of its own. They get the words of the command line.
std::string with_warnings_reworded(const std::string& text) {
  std::string reworded;
  std::istringstream lines{text};
  for (std::string line; std::getline(lines, line);) {
    reworded += line.starts_with("Warning: ") ? in_command_terms(line) : line;
    reworded += '\n';
  }
  return reworded;
}

/// Returns the file and, if it is a shapefile, its other parts. An option may give a file as NAME=FILE.
std::vector<std::filesystem::path> with_parts(const std::string& path) {
  std::vector<std::filesystem::path> parts{path, path.substr(path.find('=') + 1)};
  if (extension(path) != ".shp") return parts;
  for (const char* part : {".dbf", ".shx", ".prj", ".cpg", ".DBF", ".SHX", ".PRJ", ".CPG"})
    parts.push_back(std::filesystem::path{path}.replace_extension(part));
  return parts;
}

bool same_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  std::error_code absent;
  return !a.empty() && (a.lexically_normal() == b.lexically_normal() || std::filesystem::equivalent(a, b, absent));
}

}  // namespace

void add_output_options(CLI::App& app, OutputArguments& output, const std::string& rows, const std::string& plot) {
  app.option_defaults()->group("Output");
  CLI::Option* format = add_choice(app, "--format", output.format,
                                   {{"text", Format::Text},
                                    {"json", Format::Json},
                                    {"csv", Format::Csv},
                                    {"markdown", Format::Markdown},
                                    {"latex", Format::Latex}},
                                   "Of the result");
  app.add_flag_callback(
         "--json", [&output] { output.format = Format::Json; }, "Short for --format json")
      ->excludes(format);
  app.add_option("--digits", output.digits, "Significant digits; JSON and CSV have all")
      ->check(CLI::Range(1, 17).description(""));
  if (!rows.empty()) app.add_option("--output", output.file, "Write " + rows)->type_name("FILE");
  if (!plot.empty()) app.add_option("--plot", output.plot, "Draw " + plot + " as SVG")->type_name("FILE");
}

Report::Report(const OutputArguments& arguments) : arguments_{arguments} { text_.precision(arguments.digits); }

void Report::fact(const std::string& name, double value) { facts_.add(name, std::vector{value}); }

void Report::fit(const sf::FitSummary& summary) {
  facts_ = summary.to_table();
  table("coefficients", summary.all_estimates().to_table());
  if (summary.parameters.cols() > 0) table("covariance_parameters", summary.parameters);
  if (!summary.tests.empty()) table("tests", sf::to_table(summary.tests));
  warn(summary.untested, true);
  warn(summary.warnings, true);
  if (arguments_.format == Format::Text) text_ << summary;
}

void Report::table(std::string name, sf::Table table) { tables_.emplace_back(std::move(name), std::move(table)); }

void Report::rows(const std::string& name, const sf::Table& table) { put(name, table, {}); }

void Report::rows(const std::string& name, const sf::Table& table, const Input& input) {
  std::vector<std::string> results;
  for (sf::Index j = input.table().cols(); j < table.cols(); ++j) {
    if (table.column(j).is_numeric()) results.push_back(table.names()[j]);
  }
  put(name, input.with_shapes(table), results);
}

void Report::expect_rows(const Input& input) const {
  if (!arguments_.file.empty()) sf::check_data_name(arguments_.file, input.located().has_features(), driver());
}

void Report::put(const std::string& name, const sf::Dataset& data, const std::vector<std::string>& bands) {
  if (!arguments_.file.empty()) {
    return warn(sf::write_data(arguments_.file, data, {.bands = bands, .digits = arguments_.digits}, driver()), false);
  }
  const sf::Table table = data.to_table();
  if (arguments_.format == Format::Text) text_ << '\n' << table;
  tables_.emplace(arguments_.format == Format::Csv ? tables_.begin() : tables_.end(), name, table);
}

void Report::warn(const std::vector<std::string>& warnings, bool in_text) {
  for (const std::string& warning : warnings) {
    const std::string text = in_command_terms(warning);
    // A comparison puts the name of a model before each of its warnings.
    const auto known = std::find_if(warnings_.begin(), warnings_.end(), [&](const auto& earlier) {
      return text == earlier.first || text.ends_with(": " + earlier.first);
    });
    if (known == warnings_.end()) {
      warnings_.emplace_back(text, in_text);
    } else if (in_text) {
      known->second = true;
    }
  }
}

void Report::no_effect(const std::string& option, const std::string& reason) {
  warn({option + " has no effect, since " + reason}, false);
}

void Report::print_warnings(const std::string& error) const {
  for (const auto& [warning, in_text] : warnings_) {
    if (error.find(warning) == std::string::npos) std::cerr << "spatialfit: warning: " << warning << '\n';
  }
}

std::string Report::json() const {
  std::string text = "{\n";
  for (const std::string& name : facts_.names()) text += "  " + json_member(name, facts_.column(name)) + ",\n";
  for (const auto& [name, table] : tables_) {
    std::string array = sf::to_json(table);
    array.pop_back();
    text += "  " + json_string(name) + ": ";
    for (const char c : array) text.append(1, c).append(c == '\n' ? 2 : 0, ' ');
    text += ",\n";
  }
  std::string list;
  for (const auto& [warning, in_text] : warnings_) list += (list.empty() ? "" : ", ") + json_string(warning);
  return text + "  \"warnings\": [" + list + "]\n}\n";
}

void Report::print() const {
  const Format format = arguments_.format;
  if (format == Format::Text || format == Format::Json) {
    std::cout << (format == Format::Text ? with_warnings_reworded(text_.str()) : json());
  } else {
    for (std::size_t k = 0; k < (format == Format::Csv ? 1 : tables_.size()); ++k) {
      std::cout << (k > 0 ? "\n" : "") << formatted(tables_.at(k).second, format, arguments_.digits);
    }
  }
  if (!std::cout.flush()) throw sf::FileError("cannot write to standard output");
  for (const auto& [warning, in_text] : warnings_) {
    if (format == Format::Json || (format == Format::Text && in_text)) continue;
    std::cerr << "spatialfit: warning: " << warning << '\n';
  }
}

sf::Table joined(sf::Table left, const sf::Table& right) {
  return sf::Dataset{std::move(left)}.with_columns(right).table();
}

sf::Table stacked(const std::vector<sf::Table>& tables) {
  const auto stack = [&tables](const std::string& name, bool numeric) {
    std::vector<double> numbers;
    std::vector<std::string> labels;
    for (const sf::Table& table : tables) {
      for (sf::Index row = 0; row < table.rows(); ++row) {
        labels.push_back(table.has(name) ? table.column(name).label(row) : "");
        numbers.push_back(numeric && table.has(name) ? table.numbers(name)[row] : std::nan(""));
      }
    }
    return numeric ? sf::Table{}.add(name, numbers) : sf::Table{}.add(name, labels);
  };
  sf::Table all;
  for (const sf::Table& table : tables) {
    for (const std::string& name : table.names()) {
      if (!all.has(name)) all = joined(all, stack(name, table.column(name).is_numeric()));
    }
  }
  return all;
}

void check_output_paths(const OutputArguments& output, const std::vector<std::string>& read) {
  std::vector<std::filesystem::path> taken;
  for (const std::string& path : read) {
    for (const std::filesystem::path& part : with_parts(path)) taken.push_back(part);
  }
  for (const std::string& path : {output.file, output.plot}) {
    for (const std::filesystem::path& part : with_parts(path)) {
      if (std::none_of(taken.begin(), taken.end(), [&](const auto& other) { return same_file(part, other); })) continue;
      throw sf::InvalidArgument(part.string() +
                                " is in use by this command and would be overwritten; choose another name");
    }
    const std::filesystem::path folder = std::filesystem::path{path}.parent_path();
    if (!folder.empty() && !std::filesystem::is_directory(folder)) {
      throw sf::FileError("cannot write " + path + ": there is no folder " + folder.string());
    }
    taken.emplace_back(path);
  }
  if (!output.plot.empty() && extension(output.plot) != ".svg") {
    throw sf::InvalidArgument("--plot writes SVG; give a name that ends in .svg");
  }
}

ProgressBar::ProgressBar() : on_terminal_{isatty(STDERR_FILENO) == 1} {}

ProgressBar::~ProgressBar() {
  if (width_ > 0) std::cerr << '\r' << std::string(width_, ' ') << '\r';
}

void ProgressBar::show(const sf::Progress& progress) {
  const auto now = std::chrono::steady_clock::now();
  if (!on_terminal_ || now < next_) return;
  next_ = now + std::chrono::milliseconds{100};
  constexpr sf::Index length = 30;
  std::string bar(length, ' ');
  if (progress.total > 0) {
    std::fill_n(bar.begin(), std::min(length, length * progress.done / progress.total), '#');
  } else {
    std::fill_n(bar.begin() + progress.done % (length - 2), 3, '#');  // A search does not know its length.
  }
  std::string line = '[' + bar + "] " + std::string{progress.stage} + ' ' + std::to_string(progress.done);
  if (progress.total > 0) line += '/' + std::to_string(progress.total);
  line.resize(width_ = std::max(width_, line.size()), ' ');
  std::cerr << '\r' << line;
}

sf::ProgressCallback ProgressBar::callback() {
  return [this](const sf::Progress& progress) {
    show(progress);
    return true;
  };
}

std::function<void(const sf::Evaluation&)> ProgressBar::search_callback() {
  return [this, count = std::weak_ptr{evaluations_}](const sf::Evaluation& /*evaluation*/) {
    if (const std::shared_ptr<sf::Index> done = count.lock()) show({"evaluations", ++*done});
  };
}

}  // namespace cli
