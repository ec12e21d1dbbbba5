/// Finds units by id. Ids are labels, but programs respell the numeric ones: 01001, 1001, 1001.000 and 1.001e+03. So
/// an id matches as spelt or, failing that, as the same number, provided that only one id is that number.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// The index holds views of the ids, which must outlive it.
class IdIndex {
 public:
  explicit IdIndex(Index expected);
  /// Throws InvalidArgument, naming `where`, if an id is empty or repeated.
  IdIndex(const std::vector<std::string>& ids, std::string_view where);

  /// Gives `id` the next position. If it has one already, returns that and changes nothing.
  std::optional<Index> add(std::string_view id);
  /// Returns the position of `id`. It must not be called before the last add().
  [[nodiscard]] std::optional<Index> find(std::string_view id);

 private:
  /// Digits hash to their number, so that ids in sequence stay close in memory.
  struct Hash {
    std::size_t operator()(std::string_view id) const;
  };
  static constexpr Index ambiguous = -1;

  std::unordered_map<std::string_view, Index, Hash> by_spelling_;
  std::unordered_map<std::string, Index> by_number_;  // It is filled when it is first needed.
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/weights/detail/id_index.ipp>
#endif
