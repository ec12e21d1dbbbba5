/// log|I - rho W| near one point: the stand-in, plus the polynomial through its errors at a few exact nodes.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include <spatialfit/jacobian/detail/interpolant.hpp>
#include <spatialfit/jacobian/detail/stand_in.hpp>

namespace spatialfit::detail {

class LocalCurve {
 public:
  /// `stand_in` must outlive this. It is smooth only within `radius`, and is not used elsewhere.
  /// The larger n, the better it places a peak, and the closer together the nodes can lie.
  LocalCurve(const StandIn& stand_in, double radius, Index n)
      : stand_in_{stand_in},
        radius_{radius},
        spacing_{std::clamp(1.0 / std::sqrt(static_cast<double>(n)), 0.003, 0.01)} {}

  /// Forgets the nodes that are far from rho, and says where new ones are wanted: four at first, then one at a time.
  /// They lie in `range` unless it is too narrow for them.
  [[nodiscard]] Eigen::VectorXd next_nodes(double rho, double reach, Interval range) {
    std::erase_if(nodes_, [&](const Node& node) { return std::abs(node.rho - rho) > 0.3 * reach; });
    const double width = spacing_ * reach;
    if (range.width() < 10 * width) range = {-infinity, infinity};
    if (nodes_.size() < 4) {
      nodes_.clear();
      const double centre = std::clamp(rho, range.lower + width, range.upper - width);
      return (centre + width * Eigen::Array4d{-1.0, -0.4, 0.4, 1.0}).max(range.lower).min(range.upper);
    }
    double offset = 0.0;  // outwards on alternate sides, to the first gap
    const auto crowds = [&](const Node& node) { return std::abs(node.rho - rho - offset) < 0.25 * width; };
    while (!range.contains(rho + offset) || std::ranges::any_of(nodes_, crowds)) {
      offset = offset > 0.0 ? -offset : 0.5 * width - offset;
    }
    return Eigen::VectorXd::Constant(1, rho + offset);
  }

  /// Takes the exact values, and fits the curve for use near rho.
  void add(VectorRef rhos, VectorRef log_dets, double rho) {
    for (Index i = 0; i < rhos.size(); ++i) nodes_.push_back({rhos[i], log_dets[i]});
    std::ranges::stable_sort(nodes_, {}, [rho](const Node& node) { return std::abs(node.rho - rho); });
    if (is_full()) nodes_.resize(most_nodes);
    guided_ = std::ranges::all_of(nodes_, [this](const Node& node) { return std::abs(node.rho) < 0.98 * radius_; });
    Eigen::VectorXd x(nodes_.size());
    Eigen::VectorXd y(nodes_.size());
    for (Index i = 0; i < x.size(); ++i) {
      x[i] = nodes_[i].rho;
      y[i] = nodes_[i].log_det - guide(x[i]).value;
    }
    correction_.emplace(x, y);
  }

  [[nodiscard]] Jet operator()(double rho) const { return guide(rho) + (*correction_)(rho); }
  [[nodiscard]] Jet error(double rho, double reach) const { return correction_->error(rho, reach); }

  /// Whether rho lies among so many nodes that more would only add rounding.
  [[nodiscard]] bool is_saturated(double rho, double reach) const {
    return is_full() && std::abs(nodes_[3].rho - rho) < 3 * spacing_ * reach;
  }

 private:
  struct Node {
    double rho = 0.0;
    double log_det = 0.0;
  };

  static constexpr std::size_t most_nodes = 8;

  [[nodiscard]] bool is_full() const { return nodes_.size() >= most_nodes; }
  [[nodiscard]] Jet guide(double rho) const { return guided_ ? stand_in_(rho) : Jet{}; }

  const StandIn& stand_in_;
  double radius_;
  double spacing_;  // as a share of the reach
  std::vector<Node> nodes_;
  bool guided_ = false;
  std::optional<Interpolant> correction_;
};

}  // namespace spatialfit::detail
