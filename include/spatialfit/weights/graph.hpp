/// New neighbours from old ones, and connected components. Ids carry over.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <functional>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/weights/neighbours.hpp>

namespace spatialfit {

/// Gives every link the value `value(link)`. A value of 0 removes the link.
[[nodiscard]] Neighbours with_values(const Neighbours& neighbours, const std::function<double(const Link&)>& value);

/// Gives every link the value 1.
[[nodiscard]] Neighbours binary(const Neighbours& neighbours);

/// Adds each absent reverse link, with the value of the link that it reverses. Links that are there keep their values.
[[nodiscard]] Neighbours symmetrised(const Neighbours& neighbours);

struct OrderOptions {
  bool cumulative = false;  ///< If it is true, the units of every lower order are linked too.
};

/// Links i, with the value 1, to each j whose shortest directed path from i has exactly `order` links.
[[nodiscard]] Neighbours higher_order(const Neighbours& neighbours, Index order, const OrderOptions& options = {});

/// Returns those of `rows` that keep a neighbour among them, in their order. A unit whose links all lead to units that
/// are dropped is dropped too, so the subset of the result has no islands. The time is linear in the links.
[[nodiscard]] std::vector<Index> linked_rows(const Neighbours& neighbours, const std::vector<Index>& rows);

/// The connected components, with the direction of links ignored. A unit without links is a component.
struct Components {
  Index count = 0;
  std::vector<Index> labels;  ///< It gives each unit's component, numbered from 0 in order of first appearance.
};

/// Finds the connected components, in time that is nearly linear in the links.
[[nodiscard]] Components components(const Neighbours& neighbours);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/weights/impl/graph.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
