/// The distribution of a field at targets, given noisy values of it at all the observed sites.
///
/// The sites and the targets are put in one max-min order, and the field itself, without the noise, gets Vecchia's
/// approximation. So a target in a gap is tied to points on all sides of it and at every distance, and noise is
/// averaged over any number of rows. With the precision A'A of that field and the noise N of the sites, the field given
/// the data y has
///
///     the precision P = A'A + N^-1,     the mean P^-1 N^-1 y,     where N^-1 is 0 at the targets.
///
/// An incomplete Cholesky factor P ~ U'U on the pattern of A gives the variances, and preconditions the conjugate
/// gradients that find the mean. For m neighbours a point takes O(m^3) time and about 30 m bytes.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/geostat/detail/solvers/vecchia_plan.hpp>

namespace spatialfit::detail {

class FieldPosterior {
 public:
  /// `points` holds the observed sites, whose noise variances are `noise`, and then the targets. They are numbered
  /// from 0. `field` has no noise, and a variance that is not 0.
  FieldPosterior(const CovarianceRows& points, CovarianceModel field, VectorView noise, Index neighbours,
                 const ProgressCallback& progress);

  /// The mean at each target, or nothing if the iteration stalls. The squared error of any linear combination of the
  /// means is about `tolerance` times its variance at most.
  [[nodiscard]] std::optional<Eigen::VectorXd> means(VectorView y, double tolerance) const;

  /// The variance at each target.
  [[nodiscard]] Eigen::VectorXd variances(ProgressCounter& progress) const;

 private:
  class VarianceSweep;

  /// Row k of A or U has its entries at these nodes: its neighbours, which come earlier, and then k itself. A missing
  /// neighbour is k too, with an entry of 0.
  [[nodiscard]] const int* nodes_of(Index k) const { return &nodes_[k * width_]; }

  void fill_prior(const VecchiaPlan& plan, const CovarianceModel& model, const std::vector<Index>& positions,
                  const ProgressCallback& callback);
  void factorise(const ProgressCallback& callback);
  /// A'A x.
  [[nodiscard]] Eigen::VectorXd prior_times(const Eigen::VectorXd& x) const;
  /// (U'U)^-1 x.
  [[nodiscard]] Eigen::VectorXd precondition(Eigen::VectorXd x) const;

  Index size_;
  Index observed_;
  Index width_ = 0;
  double sill_ = 0.0;           // It is the largest variance of the field.
  double jitter_ = 0.0;         // This much of the noise is counted as part of the field.
  std::vector<Index> node_of_;  // It has an entry for each point.
  Eigen::VectorXd precisions_;  // It is the diagonal of N^-1.
  LargeVector<int> nodes_;
  LargeVector<double> prior_;      // A
  LargeVector<double> posterior_;  // U
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/prediction/field_posterior.ipp>
#endif
