#pragma once

#include <spatialfit/areal/impacts.hpp>

namespace spatialfit {

SPATIALFIT_INLINE Table Impacts::to_table() const {
  Table table;
  table.add("term", direct.names);
  table.add("direct", direct.estimates).add("direct_standard_error", direct.standard_errors);
  table.add("indirect", indirect.estimates).add("indirect_standard_error", indirect.standard_errors);
  table.add("total", total.estimates).add("total_standard_error", total.standard_errors);
  return table;
}

}  // namespace spatialfit
