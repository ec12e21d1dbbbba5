/// The polynomial through a few points, in Newton's form. It is most accurate with the nodes in order of their
/// distance from where it is evaluated.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/core/types.hpp>
#include <spatialfit/jacobian/detail/jet.hpp>

namespace spatialfit::detail {

class Interpolant {
 public:
  Interpolant() = default;
  Interpolant(Eigen::VectorXd nodes, Eigen::VectorXd values) : nodes_{std::move(nodes)}, terms_{std::move(values)} {
    for (Index order = 1; order < nodes_.size(); ++order) {
      for (Index i = nodes_.size() - 1; i >= order; --i) {
        terms_[i] = (terms_[i] - terms_[i - 1]) / (nodes_[i] - nodes_[i - order]);
      }
    }
  }

  [[nodiscard]] Jet operator()(double x) const {
    Jet p;
    for (Index i = nodes_.size() - 1; i >= 0; --i) p = p.nested(terms_[i], x - nodes_[i]);
    return p;
  }

  /// Estimates the errors at x, for a function whose nearest singularity is at this `distance`. The next divided
  /// difference is judged from the last two, since symmetry can make every other one vanish.
  [[nodiscard]] Jet error(double x, double distance) const {
    const Index last = nodes_.size() - 1;
    Jet bound{std::max(std::abs(terms_[last - 1]) / distance, std::abs(terms_[last])) / distance};
    for (Index i = 0; i <= last; ++i) bound = bound.nested(0.0, std::abs(x - nodes_[i]));
    return bound;
  }

 private:
  Eigen::VectorXd nodes_;
  Eigen::VectorXd terms_;  // These are the divided differences.
};

}  // namespace spatialfit::detail
