/// A function of a formula gets its arguments here. They are matched as R matches them, by name, by the start of a name
/// and then by position, and are evaluated only when the function asks for them.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/function_ref.hpp>
#include <spatialfit/data/detail/expression.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/data/detail/value.hpp>

namespace spatialfit::detail::evaluation {

using Kind = Value::Kind;

/// One variable is evaluated in a scope.
struct Scope {
  const Table& data;
  Memory& memory;
  Value (*evaluate)(const Expression&, Scope&);
  bool leaves_gaps = false;  ///< Some part, such as NA or cut(), makes entries missing on purpose.
};

[[noreturn]] inline void fail(const Expression& node, std::string_view cause) {
  throw InvalidArgument(message("formula: in ", quote(deparse(node)), ", ", cause));
}

constexpr double indicator(bool truth) { return truth ? 1.0 : 0.0; }

inline Value constant(double number, Kind kind = Kind::Numbers) { return {kind, Eigen::VectorXd::Constant(1, number)}; }

/// Returns the name of the function without a package, as in splines::ns.
inline std::string_view function_name(const Expression& call) {
  return std::string_view{call.text}.substr(call.text.rfind(':') + 1);
}

/// Reads the spellings of a logical value that R's read.csv does.
inline std::optional<bool> truth_of(std::string_view label) {
  if (label == "TRUE" || label == "true" || label == "True" || label == "T") return true;
  if (label == "FALSE" || label == "false" || label == "False" || label == "F") return false;
  return std::nullopt;
}

inline bool spells_truths(const Value& value) {
  for (const std::string& label : value.labels) {
    if (!truth_of(label)) return false;
  }
  return value.kind == Kind::Text;
}

/// Replaces each entry of text or of a factor by the number that its level has.
inline Value by_level(const Value& value, VectorView numbers, Kind kind = Kind::Numbers) {
  const auto of_level = [numbers](double level) {
    return std::isnan(level) ? nan : numbers[static_cast<Index>(level)];
  };
  return {kind, view(value.numbers).map(of_level), {}, value.by_row};
}

inline void require_one_column(const Expression& node, const Value& value) {
  if (value.kind == Kind::Basis) fail(node, message("there are ", value.width(), " columns where one is needed"));
}

/// Returns numbers or logical values. Text passes only if it spells TRUE and FALSE.
inline Value as_numbers(const Expression& node, Value value, const Table& data) {
  require_one_column(node, value);
  if (!value.has_labels()) return value;
  if (value.kind == Kind::Factor) fail(node, "a factor stands where numbers are needed");
  if (!spells_truths(value)) {
    if (!value.column.empty()) static_cast<void>(data.numbers(value.column));  // It throws, and names a cell.
    fail(node, "text stands where numbers are needed");
  }
  Eigen::VectorXd truths(std::ssize(value.labels));
  for (Index k = 0; k < truths.size(); ++k) truths[k] = indicator(truth_of(value.labels[k]) == true);
  return by_level(value, truths, Kind::Logical);
}

inline Value as_labels(const Expression& node, Value value, const Table& data) {
  require_one_column(node, value);
  return with_labels(std::move(value), data);
}

/// Returns a value that has room for a result, entry by entry, of `a` and `b`.
inline Value shaped(const Expression& node, const Value& a, const Value& b, Kind kind) {
  const auto is_single = [](const Value& value) { return !value.by_row && value.size() == 1; };
  if (!is_single(a) && !is_single(b) && (a.by_row != b.by_row || a.size() != b.size())) {
    fail(node, node.is_chain("==") ? "a list stands where one value is needed; use %in%"
                                   : "a list stands where one value is needed");
  }
  return {kind, Eigen::VectorXd(is_single(a) ? b.size() : a.size()), {}, a.by_row || b.by_row};
}

inline void require_short(const Expression& node, double entries) {
  if (entries <= static_cast<double>(design_column_limit)) return;
  throw LimitExceeded(message("formula: ", quote(deparse(node)), " has more entries or columns than the limit of ",
                              design_column_limit));
}

class Call {
 public:
  /// `parameters` lists names, with commas between them. "..." takes all further arguments that have no name.
  Call(const Expression& call, std::string_view parameters, Scope& scope) : node_{call}, scope_{scope} {
    for (std::size_t start = 0; start < parameters.size(); start += names_.back().size() + 2) {
      names_.emplace_back(parameters.substr(start, parameters.find(',', start) - start));
    }
    arguments_.resize(names_.size());
    const auto is_named = [&](const Expression& operand) { return operand.is_chain("=") && parameters != "..."; };
    for (const Expression& operand : call.operands) {
      if (is_named(operand)) place_named(operand, parameters);
    }
    std::size_t next = 0;
    for (const Expression& operand : call.operands) {
      if (is_named(operand)) continue;
      while (next < names_.size() && arguments_[next] != nullptr) ++next;
      if (next == names_.size())
        fail(next == 1 ? "one argument is expected" : message("the arguments are only ", parameters));
      if (names_[next] == "...") {
        further_.push_back(operand.is_chain("=") ? &operand.operands[1] : &operand);
      } else {
        arguments_[next] = &operand;
      }
    }
  }

  [[noreturn]] void fail(std::string_view cause) const { evaluation::fail(node_, cause); }
  [[nodiscard]] const Expression& node() const { return node_; }
  [[nodiscard]] Scope& scope() const { return scope_; }
  [[nodiscard]] const Table& data() const { return scope_.data; }
  [[nodiscard]] bool is(std::string_view function) const { return function_name(node_) == function; }

  /// An argument that is NULL counts as not given.
  [[nodiscard]] bool has(std::string_view name) const {
    const Expression* given = find(name);
    return given != nullptr && !(given->kind == Expression::Kind::Constant && given->text == "NULL");
  }
  [[nodiscard]] const Expression& argument(std::string_view name) const {
    if (!has(name)) fail(message("the argument ", quote(name), " is needed"));
    return *find(name);
  }
  [[nodiscard]] Value value(std::string_view name) const { return scope_.evaluate(argument(name), scope_); }
  [[nodiscard]] Value numbers(std::string_view name) const { return as_numbers(node_, value(name), data()); }
  [[nodiscard]] Value labels(std::string_view name) const { return as_labels(node_, value(name), data()); }

  /// Evaluates the arguments that "..." took, of which there must be `least`.
  [[nodiscard]] std::vector<Value> further(std::size_t least = 1) const {
    if (further_.size() < least) fail("an argument without a name is needed");
    std::vector<Value> values;
    values.reserve(further_.size());
    for (const Expression* given : further_) values.push_back(scope_.evaluate(*given, scope_));
    return values;
  }

  /// Evaluates an argument that must not vary by row, or be missing.
  [[nodiscard]] Value setting(std::string_view name) const {
    Value given = value(name);
    if (given.by_row) fail(message(quote(name), " takes constants, and not a column"));
    if (given.size() == 0) fail(message(quote(name), " is empty"));
    for (Index i = 0; i < given.size(); ++i) {
      if (std::isnan(given[i])) fail(message(quote(name), " has a missing value"));
    }
    return given;
  }
  [[nodiscard]] Eigen::VectorXd list(std::string_view name) const {
    return as_numbers(node_, setting(name), data()).numbers;
  }
  [[nodiscard]] std::vector<std::string> texts(std::string_view name) const {
    return entry_labels(as_labels(node_, setting(name), data()));
  }
  [[nodiscard]] std::string text(std::string_view name, std::string_view usual) const {
    if (!has(name)) return std::string{usual};
    const std::vector<std::string> given = texts(name);
    if (given.size() != 1) fail(message(quote(name), " takes one text"));
    return given[0];
  }
  [[nodiscard]] double number(std::string_view name, double usual) const {
    if (!has(name)) return usual;
    const Eigen::VectorXd given = list(name);
    if (given.size() != 1) fail(message(quote(name), " takes one number"));
    return given[0];
  }
  [[nodiscard]] bool flag(std::string_view name, bool usual) const { return number(name, indicator(usual)) != 0.0; }
  [[nodiscard]] Index whole(std::string_view name, Index usual, Index least, Index most = design_column_limit) const {
    return as_whole(name, number(name, static_cast<double>(usual)), least, most);
  }
  [[nodiscard]] Index as_whole(std::string_view name, double given, Index least, Index most) const {
    if (given != std::floor(given) || given < static_cast<double>(least) || given > static_cast<double>(most)) {
      fail(message(quote(name), " is ", given, "; it must be a whole number from ", least, " to ", most));
    }
    return static_cast<Index>(given);
  }

  /// Returns what this call has learnt from the first table that it met, which `study` finds out then.
  [[nodiscard]] Value learn(FunctionRef<Value()> study) const {
    const std::string key = deparse(node_);
    Memory& memory = scope_.memory;
    if (!memory.calls.contains(key)) {
      Value lesson = study();
      memory.lessons.push_back(std::move(lesson));
      memory.calls.add(key);
    }
    return memory.lessons[memory.calls.find(key)];
  }

 private:
  [[nodiscard]] const Expression* find(std::string_view name) const {
    const auto found = std::find(names_.begin(), names_.end(), name);
    return found == names_.end() ? nullptr : arguments_[found - names_.begin()];
  }

  void place_named(const Expression& operand, std::string_view parameters) {
    const std::string name = deparse(operand.operands[0]);
    std::vector<Index> fitting;
    for (Index k = 0; k < std::ssize(names_); ++k) {
      if (names_[k] == name) fitting.clear();
      if (names_[k].starts_with(name) && names_[k] != "...") fitting.push_back(k);
      if (names_[k] == name) break;
    }
    if (fitting.size() != 1 || operand.operands.size() != 2)
      fail(message("there is no argument ", quote(name), "; the arguments are ", parameters));
    if (arguments_[fitting[0]] != nullptr) fail(message("the argument ", quote(name), " is given twice"));
    arguments_[fitting[0]] = &operand.operands[1];
  }

  const Expression& node_;
  Scope& scope_;
  std::vector<std::string> names_;
  std::vector<const Expression*> arguments_;  // There is one for each name, which is null if it was not given.
  std::vector<const Expression*> further_;
};

}  // namespace spatialfit::detail::evaluation
