#pragma once

#include <algorithm>
#include <iterator>

#include <spatialfit/geostat/detail/neighbour_picker.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE NeighbourPicker::NeighbourPicker(std::shared_ptr<const GeostatProblem> problem,
                                                   const CovarianceParameters& parameters, std::vector<Index> pool)
    : problem_{std::move(problem)},
      assembly_{problem_->options.covariance, parameters},
      pool_{std::move(pool)},
      searches_{searches_by_covariance(*problem_)} {}

SPATIALFIT_INLINE bool NeighbourPicker::searches_by_covariance(const GeostatProblem& problem) {
  const CorrelationFunction& correlation = problem.options.covariance;
  return correlation.named() && !correlation.family().oscillates && problem.rows.random_terms() <= most_terms &&
         (problem.rows.slopes.array() == 1.0).all();
}

SPATIALFIT_INLINE NeighbourPicker::Key NeighbourPicker::key_of(const CovarianceRows& rows, Index i, unsigned terms) {
  Key key{rows.partitioned() ? rows.partition[i] : 0};
  for (Index k = 0; k < most_terms; ++k) key[1 + k] = (terms >> k & 1U) != 0 ? rows.groups(i, k) : 0;
  return key;
}

SPATIALFIT_INLINE void NeighbourPicker::add_nearest(const Query& query, unsigned terms, Index count,
                                                    Workspace& work) const {
  const std::map<Key, Group>& groups = groups_[terms].get([&] {
    std::map<Key, Group> made;
    for (const Index row : pool_) made[key_of(problem_->rows, row, terms)].rows.push_back(row);
    return made;
  });
  const auto entry = groups.find(key_of(query.targets, query.target, terms));
  if (entry == groups.end()) return;
  const std::vector<Index>& rows = entry->second.rows;
  if (std::ssize(rows) <= count) {
    std::copy_if(rows.begin(), rows.end(), std::back_inserter(work.candidates), std::ref(query.admits));
    return;
  }
  const NeighbourSearch& search = entry->second.search.get([&] {
    const CovarianceParameters& metric = assembly_.parameters();
    return NeighbourSearch{
        isotropic_coordinates(select_rows(problem_->rows.coordinates, rows), metric.rotation, metric.axis_ratio)};
  });
  for (Index asked = count + 1;; asked *= 2) {
    search.nearest(query.point, asked, {}, work.found);
    std::erase_if(work.found, [&](Neighbour other) { return !query.admits(rows[other.index]); });
    if (std::ssize(work.found) >= count || asked >= std::ssize(rows)) break;
  }
  for (Index i = 0; i < std::min(count, std::ssize(work.found)); ++i)
    work.candidates.push_back(rows[work.found[i].index]);
}

SPATIALFIT_INLINE void NeighbourPicker::keep_most_correlated(const Query& query, Index count, Workspace& work) const {
  std::vector<Index>& rows = work.candidates;
  if (!work.batch || work.batch->differences.rows() < std::ssize(rows))
    work.batch.emplace(problem_->rows, 2 * std::ssize(rows));
  work.batch->clear();
  work.batch->add_rows(problem_->rows, rows, query.targets, query.target);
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
  const Index terms = problem_->rows.random_terms();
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
