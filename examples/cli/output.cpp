#include <algorithm>
#include <array>
#include <filesystem>
#include <iostream>

#include <unistd.h>

#include <spatialfit/io/detail/text.hpp>
#include <spatialfit/report/detail/text_layout.hpp>

#include "input.hpp"
#include "output.hpp"

namespace cli {
namespace {

using sf::detail::message;

std::string formatted(const sf::Table& table, Format format, int digits) {
  if (format == Format::Json) return sf::to_json(table);
  if (format == Format::Markdown) return sf::to_markdown(table, {digits});
  if (format == Format::Latex) return sf::to_latex(table, {digits});
  return format == Format::Text ? sf::to_text(table, {digits}) : sf::to_csv(table);
}

Format file_format(const std::string& path) {
  const std::string kind = extension(path);
  return kind == ".json"  ? Format::Json
         : kind == ".md"  ? Format::Markdown
         : kind == ".tex" ? Format::Latex
                          : Format::Csv;
}

bool same_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  std::error_code absent;
  return !a.empty() && (a.lexically_normal() == b.lexically_normal() || std::filesystem::equivalent(a, b, absent));
}

}  // namespace

Report::Report(const OutputArguments& arguments) : arguments_{arguments} { text_.precision(arguments.digits); }

void Report::fact(const std::string& name, double value) { facts_.add(name, std::vector{value}); }

void Report::fact(const std::string& name, std::string_view value) {
  facts_.add(name, std::vector{std::string{value}});
}

void Report::facts(const sf::Likelihood& likelihood) {
  fact("log_likelihood", likelihood.value);
  fact("parameters", static_cast<double>(likelihood.parameters));
  fact("aic", likelihood.aic());
  fact("bic", likelihood.bic());
}

void Report::facts(const sf::SearchSummary& search) {
  fact("termination", sf::to_string(search.termination));
  fact("evaluations", search.evaluations);
}

void Report::table(std::string name, sf::Table table) { tables_.emplace_back(std::move(name), std::move(table)); }

void Report::rows(const std::string& name, const sf::Table& table) {
  if (arguments_.file.empty()) {
    if (arguments_.format == Format::Text) text_ << '\n' << table;
    tables_.emplace(arguments_.format == Format::Csv ? tables_.begin() : tables_.end(), name, table);
    return;
  }
  sf::detail::write_bytes(arguments_.file, formatted(table, file_format(arguments_.file), arguments_.digits));
}

void Report::warn(const std::vector<std::string>& warnings, bool in_text) {
  for (const std::string& warning : warnings) warnings_.emplace_back(in_command_terms(warning), in_text);
}

std::string Report::json() const {
  using sf::detail::json_string;
  std::string text = "{\n";
  for (const std::string& name : facts_.names()) {
    text += message("  ", json_string(name), ": ", sf::detail::json_value(facts_.column(name), 0), ",\n");
  }
  for (const auto& [name, table] : tables_) {
    std::string array = sf::to_json(table);
    array.pop_back();
    text += message("  ", json_string(name), ": ");
    for (const char c : array) text.append(1, c).append(c == '\n' ? 2 : 0, ' ');
    text += ",\n";
  }
  std::string list;
  for (const auto& [warning, in_text] : warnings_) list += message(list.empty() ? "" : ", ", json_string(warning));
  return message(text, "  \"warnings\": [", list, "]\n}\n");
}

void Report::print() const {
  const Format format = arguments_.format;
  if (format == Format::Text || format == Format::Json) {
    std::cout << (format == Format::Text ? text_.str() : json());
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
  for (sf::Index j = 0; j < right.cols(); ++j) {
    std::string name = right.names()[j];
    while (std::find(left.names().begin(), left.names().end(), name) != left.names().end()) name += '_';
    left.add(name, right.column(j));
  }
  return left;
}

sf::Table stacked(const std::vector<sf::Table>& tables) {
  const auto stack = [&tables](const std::string& name, bool numeric) {
    std::vector<double> numbers;
    std::vector<std::string> labels;
    for (const sf::Table& table : tables) {
      for (sf::Index row = 0; row < table.rows(); ++row) {
        labels.push_back(table.has(name) ? table.column(name).label(row) : "");
        numbers.push_back(numeric && table.has(name) ? table.numbers(name)[row] : sf::detail::nan);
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

void check_output_paths(const Arguments& arguments) {
  std::vector<std::filesystem::path> taken{arguments.data.path, arguments.weights.source, arguments.geostat.targets};
  for (const std::string& path : {arguments.data.path, arguments.geostat.targets}) {
    if (extension(path) != ".shp") continue;
    for (const char* part : {".dbf", ".shx", ".prj", ".cpg"})
      taken.push_back(std::filesystem::path{path}.replace_extension(part));
  }
  for (const std::string& path : {arguments.output.file, arguments.output.plot}) {
    if (std::any_of(taken.begin(), taken.end(), [&](const auto& other) { return same_file(path, other); })) {
      throw sf::InvalidArgument(path + " is in use by this command and would be overwritten; choose another name");
    }
    const std::filesystem::path folder = std::filesystem::path{path}.parent_path();
    if (!folder.empty() && !std::filesystem::is_directory(folder)) {
      throw sf::FileError(message("cannot write ", path, ": there is no folder ", folder.string()));
    }
    taken.emplace_back(path);
  }
  if (!arguments.output.plot.empty() && extension(arguments.output.plot) != ".svg") {
    throw sf::InvalidArgument("--plot writes SVG; give a name that ends in .svg");
  }
}

std::string in_command_terms(std::string_view message) {
  constexpr auto terms = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"CsvOptions::separator", "--separator"},
      {"CsvOptions::decimal to '.' or ','", "--decimal to point or comma"},
      {"CsvOptions::skip", "--skip"},
      {"CsvOptions::missing", "--na"},
      {"set the option missing to Missing::Omit or Exclude", "give --missing omit or exclude"},
      {"Missing::Omit", "--missing omit"},
      {"Islands::ZeroLag", "--islands zero-lag"},
      {"set self_links to ", "give "},
      {"SelfLinks::Drop", "--self-links drop"},
      {"SelfLinks::Keep", "--self-links keep"},
      {"GwtValues::Binary", "--gwt-values binary"},
      {"in the option `ids`, or set `numbered`", "with --data and --id"},
      {"Style::Binary", "--style binary"},
      {"Style::Raw", "--style raw"},
      {"Style::Row", "--style row"},
      {"as precision_weights", "as --precision"},
  });
  std::string text;
  while (!message.empty()) {
    const auto term =
        std::find_if(terms.begin(), terms.end(), [&](const auto& t) { return message.starts_with(t.first); });
    text += term == terms.end() ? message.substr(0, 1) : term->second;
    message.remove_prefix(term == terms.end() ? 1 : term->first.size());
  }
  return sf::detail::printable(text);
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
    std::fill_n(bar.begin() + progress.done % (length - 2), 3, '#');  // a search does not know its length
  }
  std::string line = message('[', bar, "] ", progress.stage, ' ', progress.done,
                             progress.total > 0 ? message('/', progress.total) : "");
  line.resize(width_ = std::max(width_, line.size()), ' ');
  std::cerr << '\r' << line;
}

sf::ProgressCallback ProgressBar::callback() {
  return [this](const sf::Progress& progress) {
    show(progress);
    return true;
  };
}

}  // namespace cli
