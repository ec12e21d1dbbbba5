/// A row is complete if it has every value that a fit uses: those of the design, its case weight, and its cluster or
/// its site for a robust covariance.
#pragma once

#include <cmath>
#include <vector>

#include <spatialfit/areal/options.hpp>
#include <spatialfit/linalg/detail/dense/vector_view.hpp>
#include <spatialfit/weights/neighbours.hpp>

namespace spatialfit::detail::areal {

/// Marks the rows that lack a cluster or a site. Those of the wrong number are passed over, since the sandwich refuses
/// them.
inline void mark_gaps(const Inference& inference, const Design& design, std::vector<bool>& incomplete) {
  if (inference.type() == Inference::Type::Clustered) {
    const Clustered& clustered = inference.clustered();
    const Table& data = design.data();
    const Column labels = data.has(clustered.column) ? data.column(clustered.column) : Column{clustered.labels};
    for (Index row = 0; labels.size() == design.rows() && row < labels.size(); ++row) {
      if (labels.is_missing(row)) incomplete[row] = true;
    }
  }
  if (inference.type() != Inference::Type::Hac || inference.hac()->sites.size() != design.rows()) return;
  const Sites& sites = inference.hac()->sites;
  std::vector<Index> rows = sites.incomplete_rows();
  if (!rows.empty() && !sites.id_name().empty() && design.data().has_ids()) {
    const Neighbours units = Neighbours{design.rows(), std::vector<Link>{}}.with_ids(design.ids());
    rows = units.rows_of(sites.select(rows).ids());
  }
  for (const Index row : rows) incomplete[row] = true;
}

/// Appends each row to one of the two lists. The case weights may be empty.
inline void sort_out_rows(const Design& design, VectorView case_weights, const Inference& inference,
                          std::vector<Index>& complete, std::vector<Index>& others) {
  std::vector<bool> incomplete(design.rows());
  for (const Index row : design.incomplete_rows()) incomplete[row] = true;
  mark_gaps(inference, design, incomplete);
  for (Index row = 0; row < design.rows(); ++row) {
    const bool unweighted = case_weights.size() > 0 && std::isnan(case_weights[row]);
    (incomplete[row] || unweighted ? others : complete).push_back(row);
  }
}

}  // namespace spatialfit::detail::areal
