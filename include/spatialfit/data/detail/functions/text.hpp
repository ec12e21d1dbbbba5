/// These functions of a formula edit text, and convert between text, factors and numbers.
#pragma once

#include <cmath>
#include <utility>

#include <spatialfit/data/detail/functions/factors.hpp>
#include <spatialfit/data/detail/functions/mathematics.hpp>
#include <spatialfit/data/detail/letters.hpp>

namespace spatialfit::detail::evaluation {

/// Evaluates as.numeric() and as.integer(). A factor gives the positions of its levels, and text is read.
inline Value to_numbers(const Call& call) {
  Value x = call.value("x");
  if (x.kind == Kind::Factor) {
    x = with_learnt_levels(call, x);
    view(x.numbers) += 1.0;
  } else if (x.kind == Kind::Text && !spells_truths(x)) {
    x = with_levels(x, used_levels(x));
    Eigen::VectorXd read(std::ssize(x.labels));
    for (Index k = 0; k < read.size(); ++k) {
      read[k] = parse_number(trim(x.labels[k])).value_or(nan);
      if (std::isnan(read[k]))
        call.fail(quote(x.labels[k]) + " is not a number; as.numeric(factor(x)) numbers the levels of x");
    }
    x = by_level(x, read);
  } else {
    x = as_numbers(call.node(), std::move(x), call.data());
  }
  if (call.is("as.integer")) return mapped(x, [](double entry) { return std::trunc(entry); });
  return {Kind::Numbers, std::move(x.numbers), {}, x.by_row};
}

inline Value to_logical(const Call& call) {
  const auto truth = [](double x) { return std::isnan(x) ? nan : indicator(x != 0.0); };
  return mapped(call.numbers("x"), truth, Kind::Logical);
}

/// Returns the characters from `first` to `last`, which count from 1.
inline std::string characters(std::string_view text, Index first, Index last) {
  std::string part;
  for (Index k = 1; k <= last && !text.empty(); ++k) {
    const std::string_view before = text;
    take_code_point(text);
    if (k >= first) part += before.substr(0, before.size() - text.size());
  }
  return part;
}

/// Evaluates as.character(), tolower(), toupper(), trimws(), substr() and substring().
inline Value edited_text(const Call& call) {
  constexpr Index longest = 1'000'000;  // R's substring() ends here by default.
  Value x = call.labels("x");
  const Index first = call.whole(call.is("substr") ? "start" : "first", 1, 0, longest);
  const Index last = call.whole(call.is("substr") ? "stop" : "last", longest, 0, longest);
  std::vector<std::string> labels = x.labels;
  for (std::string& label : labels) {
    if (call.is("tolower") || call.is("toupper")) label = in_case(label, call.is("toupper"));
    label = characters(call.is("trimws") ? trim(label) : std::string_view{label}, first, last);
  }
  call.scope().leaves_gaps = true;  // Empty text is missing.
  return relabelled({Kind::Text, std::move(x.numbers), {}, x.by_row}, std::move(labels));
}

/// Evaluates nchar(), startsWith() and endsWith().
inline Value text_property(const Call& call) {
  const Value x = call.labels("x");
  const bool counts = call.is("nchar");
  const std::string part = counts ? "" : call.texts(call.is("startsWith") ? "prefix" : "suffix")[0];
  Eigen::VectorXd found = Eigen::VectorXd::Zero(std::ssize(x.labels));
  for (Index k = 0; k < found.size(); ++k) {
    std::string_view label = x.labels[k];
    if (!counts) found[k] = indicator(call.is("startsWith") ? label.starts_with(part) : label.ends_with(part));
    for (; counts && !label.empty(); found[k] += 1.0) take_code_point(label);
  }
  return by_level(x, found, counts ? Kind::Numbers : Kind::Logical);
}

/// Evaluates paste() and paste0(). The result is missing wherever a part is.
inline Value pasted(const Call& call) {
  const std::string separator = call.text("sep", call.is("paste") ? " " : "");
  const std::vector<Value> parts = call.further();
  Value all = as_labels(call.node(), parts[0], call.data());
  for (std::size_t k = 1; k < parts.size(); ++k) {
    const Value next = as_labels(call.node(), parts[k], call.data());
    const Value shape = shaped(call.node(), all, next, Kind::Text);
    std::vector<std::string> entries(shape.size());
    for (Index i = 0; i < shape.size(); ++i) {
      if (!std::isnan(all[i] + next[i])) entries[i] = message(all.label(i), separator, next.label(i));
      require_short(call.node(), static_cast<double>(entries[i].size()));
    }
    all = text_value(entries, shape.by_row);
  }
  return all;
}

}  // namespace spatialfit::detail::evaluation
