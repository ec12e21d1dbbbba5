#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include <spatialfit/geostat/detail/search/field_search.hpp>
#include <spatialfit/geostat/detail/search/sum_search.hpp>
#include <spatialfit/geostat/detail/search/tuning.hpp>

namespace spatialfit::detail {
namespace sum_search {

/// Whether two fields differ only in the values of parameters that are estimated.
inline bool interchangeable(const CovarianceModel& model, const FieldTerm& a, const FieldTerm& b) {
  const std::vector<Index> first = model.parameters_of(a);
  const std::vector<Index> second = model.parameters_of(b);
  bool alike = &a.family() == &b.family() && first.size() == second.size() &&
               a.metric().first() == b.metric().first() && a.metric().count() == b.metric().count();
  for (std::size_t k = 0; alike && k < first.size(); ++k) {
    const bool estimated = model.is_free(first[k]);
    alike = estimated == model.is_free(second[k]) && (estimated || model.theta()[first[k]] == model.theta()[second[k]]);
  }
  return alike;
}

/// Fits one field alone, and then lets the others join it in their order.
inline Candidates grow_from(LocalSearch& search, const FieldTerm& first, Theta point) {
  const CovarianceModel& model = search.model();
  std::vector<const FieldTerm*> order{&first};
  std::vector<Index> held;
  for (const FieldTerm* field : model.fields()) {
    if (field == &first) continue;
    order.push_back(field);
    if (model.is_free(field->variance())) point[field->variance()] = 0.0;
    for (const Index k : model.parameters_of(*field)) held.push_back(k);
  }
  Candidates found;
  for (const FieldTerm* field : order) {
    held = all_but(held, model.parameters_of(*field));
    const std::vector<Index> free = all_but(model.free(), held);
    found = FieldSearch{search, *field, free}.explore(point);
    if (field != &first) found.push_back(search.minimum(point, free));
    found = best_few(found);
    if (!found.empty()) point = found.front().theta;
  }
  return found;
}

/// Spreads the fields evenly over `shares` of the way from the spacing to the extent, on a logarithmic scale. The field
/// at position `shortest` comes first, and the others follow it in a circle.
inline Theta staggered(const LocalSearch& search, Theta point, Index shortest, Interval shares) {
  const CovarianceModel& model = search.model();
  const Index count = std::ssize(model.fields());
  for (Index rank = 0; rank < count; ++rank) {
    const double share = shares.lower + shares.width() * static_cast<double>(rank) / static_cast<double>(count - 1);
    for (const FieldAxis& axis : model.fields()[(shortest + rank) % count]->axes()) {
      if (!model.is_free(axis.range)) continue;
      const double spacing = search.scales().spacing_along(axis);
      axis.set_halving(point, spacing * std::pow(search.scales().extent_along(axis) / spacing, share));
    }
  }
  return point;
}

/// Gives each of two fields the other's sill, axes and halving distances, as far as they are free.
inline Theta exchanged(const CovarianceModel& model, const FieldTerm& a, const FieldTerm& b, const Theta& point) {
  Theta result = point;
  const auto take = [&](const FieldTerm& to, const FieldTerm& from) {
    const auto copy = [&](Index own, Index other) {
      if (model.is_free(own) && other != absent) result[own] = point[other];
    };
    copy(to.variance(), from.variance());
    copy(to.metric().rotation(), from.metric().rotation());
    copy(to.metric().axis_ratio(), from.metric().axis_ratio());
    for (const FieldAxis& axis : to.axes()) {
      for (const FieldAxis& other : from.axes()) {
        if (other.column == axis.column && model.is_free(axis.range)) axis.set_halving(result, other.halving(point));
      }
    }
  };
  take(a, b);
  take(b, a);
  return result;
}

/// The optima that are reached from a point by one exchange, or by a new scan of one length.
inline Candidates rivals_of(LocalSearch& search, const Theta& point) {
  const CovarianceModel& model = search.model();
  const std::vector<const FieldTerm*>& fields = model.fields();
  Candidates found;
  for (std::size_t k = 0; k < fields.size(); ++k) {
    append(found, FieldSearch{search, *fields[k], model.free()}.rescan(point));
    for (std::size_t j = 0; j < k; ++j) {
      if (!interchangeable(model, *fields[j], *fields[k]))
        found.push_back(search.minimum(exchanged(model, *fields[j], *fields[k], point), model.free()));
    }
  }
  return found;
}

inline void swap_fields(const CovarianceModel& model, const FieldTerm& a, const FieldTerm& b, Candidate& point) {
  const std::vector<Index> first = model.parameters_of(a);
  const std::vector<Index> second = model.parameters_of(b);
  for (std::size_t k = 0; k < first.size(); ++k) {
    std::swap(point.theta[first[k]], point.theta[second[k]]);
    std::swap(point.evaluated[first[k]], point.evaluated[second[k]]);
    for (Index& bound : point.on_bound) bound = bound == first[k] ? second[k] : bound == second[k] ? first[k] : bound;
  }
}

}  // namespace sum_search

SPATIALFIT_INLINE Candidates explore_sum(LocalSearch& search, const Theta& neutral) {
  using namespace search_tuning;
  using namespace sum_search;
  const CovarianceModel& model = search.model();
  const std::vector<const FieldTerm*>& fields = model.fields();
  Candidates found;
  for (Index k = 0; k < std::ssize(fields); ++k) {
    if (k > 0 && interchangeable(model, *fields[k - 1], *fields[k])) continue;
    append(found, grow_from(search, *fields[k], neutral));
    for (const Interval shares : staggered_shares)
      found.push_back(search.minimum(staggered(search, neutral, k, shares), model.free()));
  }
  found = best_few(found);
  for (int round = 0; round < most_rival_rounds && !found.empty(); ++round) {
    const Candidate leader = found.front();
    append(found, rivals_of(search, leader.theta));
    found = best_few(found);
    if (found.front().value > leader.value - same_optimum) break;
  }
  return found;
}

SPATIALFIT_INLINE void order_components(const CovarianceModel& model, Candidate& point) {
  const std::vector<const FieldTerm*>& fields = model.fields();
  for (std::size_t j = 0; j < fields.size(); ++j) {
    for (std::size_t k = j + 1; k < fields.size(); ++k) {
      const bool descends = point.theta[fields[j]->range()] > point.theta[fields[k]->range()];
      if (descends && sum_search::interchangeable(model, *fields[j], *fields[k]))
        sum_search::swap_fields(model, *fields[j], *fields[k], point);
    }
  }
}

}  // namespace spatialfit::detail
