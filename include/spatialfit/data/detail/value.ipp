#pragma once

#include <cmath>
#include <utility>

#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/data/detail/grouping.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/data/detail/value.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE Value text_value(const std::vector<std::string>& entries, bool by_row) {
  const Grouping groups{entries};
  Value text{Value::Kind::Text, Eigen::VectorXd(std::ssize(entries)), groups.levels(), by_row};
  for (Index i = 0; i < text.size(); ++i) {
    text.numbers[i] = groups.codes()[i] == Grouping::none ? nan : static_cast<double>(groups.codes()[i]);
  }
  return text;
}

SPATIALFIT_INLINE std::vector<std::string> entry_labels(const Value& value) {
  std::vector<std::string> entries(value.size());
  for (Index i = 0; i < value.size(); ++i) entries[i] = value.label(i);
  return entries;
}

SPATIALFIT_INLINE Value with_labels(Value value, const Table& data) {
  if (value.has_labels()) return value;
  if (value.kind == Value::Kind::Logical)
    return {Value::Kind::Factor, std::move(value.numbers), {"FALSE", "TRUE"}, value.by_row};
  const Column cells = value.column.empty()
                           ? Column{view(value.numbers).map([](double x) { return std::isinf(x) ? nan : x; })}
                           : data.column(value.column);
  Value factor = text_value(cells.labels(), value.by_row);
  factor.kind = Value::Kind::Factor;
  Eigen::VectorXd sizes(std::ssize(factor.labels));
  for (Index k = 0; k < sizes.size(); ++k) sizes[k] = parse_number(factor.labels[k]).value_or(infinity);
  std::vector<Index> order = all_indices(sizes.size());
  sort_rows(order, sizes);
  return with_levels(factor, Column{factor.labels}.select(order).labels());
}

SPATIALFIT_INLINE Value with_levels(Value value, std::vector<std::string> levels) {
  if (levels == value.labels) return value;
  NameIndex positions;
  for (const std::string& level : levels) positions.add(level);
  Eigen::VectorXd moved(std::ssize(value.labels));
  for (Index k = 0; k < moved.size(); ++k) {
    const Index position = positions.find(value.labels[k]);
    moved[k] = position == NameIndex::absent ? nan : static_cast<double>(position);
  }
  for (Index i = 0; i < value.size(); ++i) {
    if (std::isfinite(value.numbers[i])) value.numbers[i] = moved[static_cast<Index>(value.numbers[i])];
  }
  value.labels = std::move(levels);
  return value;
}

SPATIALFIT_INLINE Value with_known_levels(const Value& value, const std::vector<std::string>& levels,
                                          std::string_view name, const Table& data) {
  Value known = with_levels(value, levels);
  for (Index i = 0; i < value.size(); ++i) {
    if (!std::isnan(known[i]) || value.label(i).empty()) continue;
    throw InvalidArgument(message("the factor ", quote(name), " has the new level ", quote(value.label(i)), " in ",
                                  data.describe_row(i), ", for which there is no coefficient; ",
                                  name_hint(value.label(i), levels)));
  }
  return known;
}

SPATIALFIT_INLINE std::vector<std::string> used_levels(const Value& value) {
  std::vector<bool> used(value.labels.size());
  for (Index i = 0; i < value.size(); ++i) {
    if (std::isfinite(value[i])) used[static_cast<std::size_t>(value[i])] = true;
  }
  std::vector<std::string> levels;
  for (std::size_t k = 0; k < used.size(); ++k) {
    if (used[k] && !value.labels[k].empty()) levels.push_back(value.labels[k]);
  }
  return levels;
}

}  // namespace spatialfit::detail
