#pragma once

#include <algorithm>
#include <map>
#include <span>
#include <vector>

#include <spatialfit/geostat/detail/prediction/neighbour_picker.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE bool NeighbourPicker::searches_by_covariance(const CovarianceRows& rows,
                                                               const CovarianceModel& model) {
  const FieldTerm& field = model.leading_field();
  const bool intercepts =
      std::count(rows.slopes.data(), rows.slopes.data() + rows.slopes.size(), 1.0) == rows.slopes.size();
  return model.fields().size() <= 1 && field.correlation().named() && !field.is_separable() &&
         !field.family().oscillates && rows.random_terms() <= most_terms && intercepts;
}

SPATIALFIT_INLINE NeighbourPicker::Key NeighbourPicker::key_of(const CovarianceRows& rows, Index i, unsigned terms) {
  Key key{rows.part(i)};
  for (Index k = 0; k < most_terms; ++k) key[1 + k] = (terms >> k & 1U) != 0 ? rows.groups(i, k) : 0;
  return key;
}

SPATIALFIT_INLINE void NeighbourPicker::add_nearest(const Query& query, unsigned terms, Index count,
                                                    Workspace& work) const {
  const std::map<Key, Group>& groups = groups_[terms].get([&] {
    std::map<Key, Group> made;
    for (const Index row : pool_) made[key_of(*rows_, row, terms)].rows.push_back(row);
    return made;
  });
  const auto entry = groups.find(key_of(query.targets, query.target, terms));
  if (entry == groups.end()) return;
  const std::vector<Index>& rows = entry->second.rows;
  std::vector<Index>& candidates = work.candidates;
  const Index before = std::ssize(candidates);
  const auto offer = [&](Index row) {
    if (std::ssize(candidates) < before + count && query.admits(row)) candidates.push_back(row);
  };
  if (std::ssize(rows) <= count) {
    for (const Index row : rows) offer(row);
    return;
  }

  const NeighbourSearch& search = entry->second.search.get([&] {
    return NeighbourSearch{assembly_.model().isotropic_coordinates(view(rows_->coordinates).gather_rows(rows))};
  });
  for (Index asked = count + 1;; asked *= 2) {
    search.nearest(padded_point(query.points, query.target), asked, {}, work.found);
    candidates.resize(before);
    for (const Neighbour other : work.found) offer(rows[other.index]);
    if (std::ssize(candidates) == before + count || asked >= std::ssize(rows)) return;
  }
}

SPATIALFIT_INLINE void NeighbourPicker::keep_most_correlated(const Query& query, Index count, Workspace& work) const {
  std::vector<Index>& rows = work.candidates;
  if (!work.batch || work.batch->capacity() < std::ssize(rows)) work.batch.emplace(*rows_, 2 * std::ssize(rows));
  work.batch->clear();
  work.batch->add_rows(*rows_, rows, query.targets, query.target);
  assembly_.evaluate(*work.batch);

  work.ranking.clear();
  for (Index i = 0; i < std::ssize(rows); ++i) work.ranking.emplace_back(-work.batch->results(i, 0), rows[i]);
  rows.resize(std::min(count, std::ssize(rows)));
  std::partial_sort(work.ranking.begin(), work.ranking.begin() + std::ssize(rows), work.ranking.end());
  for (Index i = 0; i < std::ssize(rows); ++i) rows[i] = work.ranking[i].second;
}

SPATIALFIT_INLINE void NeighbourPicker::pick(const Query& query, NeighbourRule rule, Workspace& work,
                                             std::span<int> chosen) const {
  const Index count = std::ssize(chosen);
  const Index terms = rows_->random_terms();
  std::vector<Index>& rows = work.candidates;
  rows.clear();
  if (rule == NeighbourRule::Distance || (searches_ && terms == 0)) {
    add_nearest(query, 0, count, work);
  } else if (searches_) {
    for (unsigned set = 0; set < 1U << terms; ++set) add_nearest(query, set, count, work);
    std::sort(rows.begin(), rows.end());
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    keep_most_correlated(query, count, work);
  } else {
    add_nearest(query, 0, std::ssize(pool_), work);
    keep_most_correlated(query, count, work);
  }
  for (Index i = 0; i < count; ++i) chosen[i] = i < std::ssize(rows) ? static_cast<int>(rows[i]) : -1;
}

}  // namespace spatialfit::detail
