/// log|I - rho W| near one point: its series, plus the polynomial through the errors of the series at a few nodes where
/// the exact value is known. Throughout, `distance` is that from rho to the nearest singularity.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <spatialfit/areal/detail/ml/tuning.hpp>
#include <spatialfit/jacobian/detail/interpolant.hpp>
#include <spatialfit/jacobian/detail/log_det_series.hpp>
#include <spatialfit/jacobian/detail/tuning.hpp>
#include <spatialfit/linalg/detail/dense/vector_view.hpp>

namespace spatialfit::detail {

class CorrectedLogDet {
 public:
  /// The series has this `radius`, is for a W of order n, and must outlive this object.
  CorrectedLogDet(const LogDetSeries& series, double radius, Index n)
      : series_{series},
        radius_{radius},
        order_{static_cast<double>(n)},
        spread_{std::clamp(1.0 / std::sqrt(order_), profile_tuning::node_spread.lower,
                           profile_tuning::node_spread.upper)} {}

  /// Forgets the nodes that are far from rho, and says where new ones are wanted: four at first, then one at a time.
  /// They lie in `range` unless it is too narrow for them.
  [[nodiscard]] Eigen::VectorXd next_nodes(double rho, double distance, Interval range) {
    using namespace profile_tuning;
    const Index before = std::exchange(count_, 0);
    for (Index i = 0; i < before; ++i) {
      if (std::abs(nodes_[i].rho - rho) <= node_horizon * distance) nodes_[count_++] = nodes_[i];
    }
    const double width = spread_ * distance;
    if (range.width() < narrowest_range * width) range = {-infinity, infinity};
    if (count_ < std::ssize(first_nodes)) {
      count_ = 0;
      const double centre = std::clamp(rho, range.lower + width, range.upper - width);
      return VectorView{first_nodes.data(), first_nodes.size()}.map(
          [&](double share) { return std::clamp(centre + share * width, range.lower, range.upper); });
    }
    double offset = 0.0;  // It moves outwards on alternate sides, to the first gap.
    while (!range.contains(rho + offset) || has_node_within(node_gap * width, rho + offset)) {
      offset = offset > 0.0 ? -offset : 2 * node_gap * width - offset;
    }
    return Eigen::VectorXd::Constant(1, rho + offset);
  }

  /// Takes the exact values at those nodes, and fits the curve for use near rho.
  void add(VectorView rhos, VectorView log_dets, double rho) {
    for (Index i = 0; i < rhos.size(); ++i) nodes_[count_++] = {rhos[i], log_dets[i]};
    const auto gap = [&](Index i) { return std::abs(nodes_[i].rho - rho); };
    for (Index i = 1; i < count_; ++i) {
      for (Index j = i; j > 0 && gap(j) < gap(j - 1); --j) std::swap(nodes_[j], nodes_[j - 1]);
    }
    count_ = std::min(count_, profile_tuning::most_nodes);
    Eigen::VectorXd x(count_);
    for (Index i = 0; i < count_; ++i) x[i] = nodes_[i].rho;
    guided_ = view(x).largest_abs() < profile_tuning::series_smooth * radius_;
    Eigen::VectorXd errors(count_);
    for (Index i = 0; i < count_; ++i) errors[i] = nodes_[i].log_det - guide(x[i]).value;
    correction_ = {std::move(x), std::move(errors)};
  }

  [[nodiscard]] Jet operator()(double rho) const { return guide(rho) + correction_(rho); }

  /// Whether the curve is accurate enough at rho for the log-likelihood, for a caller who can bear this error in its
  /// slope and, if `for_traces`, for the traces. It also counts as settled once more nodes would only add rounding.
  [[nodiscard]] bool is_settled(double rho, double distance, double slope_error, bool for_traces) const {
    using namespace profile_tuning;
    const Jet log_det = (*this)(rho);
    const Jet error = correction_.error(rho, distance);
    const bool traced =
        !for_traces || error.curvature <= jacobian_tuning::fit_trace_accuracy / 2 * std::abs(log_det.curvature);
    const bool valued = error.value <= log_det_accuracy * (std::abs(log_det.value) + order_);
    const bool saturated =
        count_ == most_nodes && std::abs(nodes_[most_nodes / 2 - 1].rho - rho) < saturated_spreads * spread_ * distance;
    return (error.slope <= slope_error && traced && valued) || saturated;
  }

 private:
  struct Node {
    double rho = 0.0;
    double log_det = 0.0;
  };

  [[nodiscard]] Jet guide(double rho) const { return guided_ ? series_(rho) : Jet{}; }

  [[nodiscard]] bool has_node_within(double gap, double rho) const {
    for (Index i = 0; i < count_; ++i) {
      if (std::abs(nodes_[i].rho - rho) < gap) return true;
    }
    return false;
  }

  const LogDetSeries& series_;
  double radius_;
  double order_;
  double spread_;
  std::array<Node, profile_tuning::most_nodes + 1> nodes_{};  // The nearest to the peak comes first.
  Index count_ = 0;
  bool guided_ = false;
  Interpolant correction_;
};

}  // namespace spatialfit::detail
