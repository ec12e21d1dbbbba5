/// log|I - rho W| near one point: its series, plus the polynomial through the errors of the series at a few nodes where
/// the exact value is known. Throughout, `distance` is that from rho to the nearest singularity.
#pragma once

#include <array>

#include <spatialfit/areal/detail/ml/tuning.hpp>
#include <spatialfit/jacobian/detail/interpolant.hpp>
#include <spatialfit/jacobian/detail/log_det_series.hpp>
#include <spatialfit/linalg/detail/dense/vector_view.hpp>

namespace spatialfit::detail {

class CorrectedLogDet {
 public:
  /// The series has this `radius`, is for a W of order n, and must outlive this object.
  CorrectedLogDet(const LogDetSeries& series, double radius, Index n);

  /// Forgets the nodes that are far from rho, and says where new ones are wanted: four at first, then one at a time.
  /// They lie in `range` unless it is too narrow for them.
  [[nodiscard]] Eigen::VectorXd next_nodes(double rho, double distance, Interval range);
  /// Takes the exact values at those nodes, and fits the curve for use near rho.
  void add(VectorView rhos, VectorView log_dets, double rho);

  [[nodiscard]] Jet operator()(double rho) const { return guide(rho) + correction_(rho); }
  /// Estimates the errors of the value and of its derivatives.
  [[nodiscard]] Jet error(double rho, double distance) const { return correction_.error(rho, distance); }
  /// Whether rho lies among so many nodes that more would only add rounding.
  [[nodiscard]] bool is_saturated(double rho, double distance) const;

 private:
  struct Node {
    double rho = 0.0;
    double log_det = 0.0;
  };

  [[nodiscard]] Jet guide(double rho) const { return guided_ ? series_(rho) : Jet{}; }
  [[nodiscard]] bool has_node_within(double gap, double rho) const;

  const LogDetSeries& series_;
  double radius_;
  double spread_;
  std::array<Node, profile_tuning::most_nodes + 1> nodes_{};  // The nearest to the peak comes first.
  Index count_ = 0;
  bool guided_ = false;
  Interpolant correction_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/ml/corrected_log_det.ipp>
#endif
