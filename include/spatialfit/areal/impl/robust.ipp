#pragma once

#include <algorithm>
#include <array>

#include <spatialfit/areal/robust.hpp>
#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/weights/points.hpp>

namespace spatialfit {
namespace detail::hac {

inline double kernel_value(HacKernel kernel, double u) {
  switch (kernel) {
    case HacKernel::Rectangular:
      return 1.0;
    case HacKernel::Triangular:
      return 1.0 - u;
    case HacKernel::Epanechnikov:
      return 1.0 - u * u;
    case HacKernel::Bisquare:
      return square(1.0 - u * u);
    case HacKernel::Parzen:
      return u <= 0.5 ? 1.0 - 6.0 * u * u * (1.0 - u) : 2.0 * square(1.0 - u) * (1.0 - u);
  }
  return nan;
}

inline void check_bandwidth(std::string_view where, const Hac& hac, Index rows) {
  if (hac.bandwidth.has_value() == hac.neighbours.has_value()) {
    throw InvalidArgument(message(where, ": give Hac either a bandwidth or a number of neighbours"));
  }
  if (hac.bandwidth) return check_positive(where, "the bandwidth of Hac", *hac.bandwidth);
  check_within(where, "the number of neighbours of Hac", static_cast<double>(*hac.neighbours),
               {1.0, static_cast<double>(rows - 1)});
}

}  // namespace detail::hac

SPATIALFIT_INLINE detail::SparseMatrix detail::hac_kernel_matrix(std::string_view where, const Hac& hac,
                                                                 const Sites& sites) {
  hac::check_bandwidth(where, hac, sites.size());
  // A distance within this much of the bandwidth is on the bound, but for rounding in the coordinates.
  const Eigen::MatrixXd points = sites.cartesian(where);
  const double slack = 16.0 * epsilon * VectorView{points.data(), points.size()}.largest_abs();
  // A row may share its place with more others than it has neighbours, and all of those count.
  const Neighbours in_band = band_neighbours(sites, hac.bandwidth.value_or(0.0));
  const Neighbours nearest = hac.neighbours ? nearest_neighbours(sites, *hac.neighbours) : in_band;
  ColumnBuilder t{sites.size(), sites.size(), nearest.link_count()};
  for (Index i = 0; i < sites.size(); ++i, t.next_column()) {
    double h = hac.bandwidth.value_or(0.0);
    if (hac.neighbours) {
      for (const Index j : nearest.of(i)) h = std::max(h, sites.distance(i, j));
    }
    for (const Index j : h > slack ? nearest.of(i) : in_band.of(i)) {
      const double d = sites.distance(i, j);
      if (d == 0.0) {
        t.add(j, 1.0);
      } else if (d < h - slack) {
        t.add(j, hac::kernel_value(hac.kernel, d / h));
      }
    }
  }
  return t.finish();
}

SPATIALFIT_INLINE std::string describe(const Inference& inference) {
  using detail::message;
  constexpr std::array types{"classical",    "robust (HC0)", "robust (HC1)", "robust (HC2)",
                             "robust (HC3)", "clustered",    "spatial HAC",  "quasi-likelihood sandwich"};
  constexpr std::array kernels{"rectangular", "triangular", "Epanechnikov", "bisquare", "Parzen"};
  std::string text = types.at(static_cast<std::size_t>(inference.type()));
  if (!inference.clustered().column.empty()) text += " by " + inference.clustered().column;
  if (const std::optional<Hac>& hac = inference.hac()) {
    text += message(", ", kernels.at(static_cast<std::size_t>(hac->kernel)), " kernel, ",
                    hac->bandwidth ? message("bandwidth ", *hac->bandwidth)
                                   : detail::counted(hac->neighbours.value_or(0), "neighbour"));
  }
  return text;
}

}  // namespace spatialfit
