/// New neighbours from old ones, and connected components. Ids carry over.
#pragma once

#include <functional>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/weights/neighbours.hpp>

namespace spatialfit {

/// Every link with the value `value(link)`; 0 removes it.
[[nodiscard]] Neighbours with_values(const Neighbours& neighbours, const std::function<double(const Link&)>& value);

/// Every link with the value 1.
[[nodiscard]] Neighbours binary(const Neighbours& neighbours);

/// With each absent reverse link added, with the same value. Links that are there keep theirs.
[[nodiscard]] Neighbours symmetrised(const Neighbours& neighbours);

struct OrderOptions {
  bool cumulative = false;  ///< Also link the units of every lower order.
};

/// Links of value 1 from i to each j whose shortest directed path from i has exactly `order` links.
[[nodiscard]] Neighbours higher_order(const Neighbours& neighbours, Index order, const OrderOptions& options = {});

/// The connected components, with the direction of links ignored. A lone unit is one.
struct Components {
  Index count = 0;
  std::vector<Index> labels;  ///< Each unit's component, numbered from 0 in order of first appearance.
};

[[nodiscard]] Components components(const Neighbours& neighbours);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/weights/impl/graph.ipp>
#endif
