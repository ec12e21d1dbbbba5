/// The global search over the parameters of one field. It goes from the simple model to the full one, so that a model
/// is not worse than one that it contains:
///   1. Each length is scanned, isotropically and at the shape of the simpler function (the exponential, for the
///   Matern).
///   2. Local searches start from the best peaks of the scans.
///   3. The shapes are set free, and then the anisotropy, from its most promising directions.
#pragma once

#include <utility>
#include <vector>

#include <spatialfit/geostat/detail/search/local_search.hpp>

namespace spatialfit::detail {

/// It refers to the local search and the field.
class FieldSearch {
 public:
  /// The parameters in `free` move. Those of other terms do so in the local searches alone.
  FieldSearch(LocalSearch& search, const FieldTerm& field, std::vector<Index> free)
      : search_{search},
        model_{search.model()},
        scales_{search.scales()},
        field_{field},
        rotation_{field.metric().rotation()},
        ratio_{field.metric().axis_ratio()},
        free_{std::move(free)} {}

  /// Runs all the stages, from a point at which the field is isotropic and has its first shapes.
  [[nodiscard]] Candidates explore(const Theta& from);
  /// Scans each free length anew from a point at which the other parameters are settled, and climbs the peaks.
  [[nodiscard]] Candidates rescan(const Theta& from);

 private:
  [[nodiscard]] Candidates scan(const FieldAxis& axis, const Theta& from, ParameterList free);
  [[nodiscard]] Candidates vary_length(const FieldAxis& axis, const Theta& from, ParameterList free);
  [[nodiscard]] Candidates vary_lengths(const Theta& from, ParameterList free);
  [[nodiscard]] Candidates vary_shape(const FieldAxis& axis, Candidates starts, Theta simple, ParameterList free);
  [[nodiscard]] Theta reshaped(const FieldAxis& axis, Theta theta, double shape, double halving) const;
  [[nodiscard]] Theta tilted(Theta theta, double rotation, double ratio) const;
  [[nodiscard]] Candidates probe_directions(const Theta& from, double ratio);
  [[nodiscard]] Candidates vary_axes(Candidates starts, const Theta& neutral);

  LocalSearch& search_;
  const CovarianceModel& model_;
  const DataScales& scales_;
  const FieldTerm& field_;
  Index rotation_;
  Index ratio_;
  std::vector<Index> free_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/search/field_search.ipp>
#endif
