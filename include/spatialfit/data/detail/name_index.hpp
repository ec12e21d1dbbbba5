/// Distinct names are numbered in their order of arrival. This one class serves every such set and map, since each
/// standard container of a new type adds to the time that a user's file takes to compile.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

class NameIndex {
 public:
  static constexpr Index absent = -1;

  /// Gives the name the next number. Returns false, and changes nothing, if it has one already.
  bool add(std::string_view name) { return numbers_.try_emplace(std::string{name}, std::ssize(numbers_)).second; }

  /// Returns the number of the name, or `absent`.
  [[nodiscard]] Index find(std::string_view name) const {
    const auto found = numbers_.find(name);
    return found == numbers_.end() ? absent : found->second;
  }

  [[nodiscard]] bool contains(std::string_view name) const { return find(name) != absent; }

 private:
  std::map<std::string, Index, std::less<>> numbers_;
};

}  // namespace spatialfit::detail
