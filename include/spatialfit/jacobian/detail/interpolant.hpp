/// The polynomial through a few points, in Newton's form. It is most accurate with the nodes in order of their
/// distance from where it is evaluated.
#pragma once

#include <utility>

#include <spatialfit/core/types.hpp>
#include <spatialfit/jacobian/detail/jet.hpp>

namespace spatialfit::detail {

class Interpolant {
 public:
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

  /// An estimate of the errors at x, for a function whose divided differences grow by 1 / `reach` with each order.
  /// The next one is judged from the last two, since symmetry can make every other one vanish.
  [[nodiscard]] Jet error(double x, double reach) const {
    const Eigen::Array2d last = terms_.tail<2>().cwiseAbs();
    Jet bound{std::max(last[0] / reach, last[1]) / reach};
    for (const double node : nodes_) bound = bound.nested(0.0, std::abs(x - node));
    return bound;
  }

 private:
  Eigen::VectorXd nodes_;
  Eigen::VectorXd terms_;  // divided differences
};

}  // namespace spatialfit::detail
