/// Chebyshev interpolation of a vector-valued function on an interval. Column k of the coefficients multiplies the
/// polynomial T_k. Trefethen (2013), Approximation Theory and Approximation Practice, chapters 3 and 8.
#pragma once

#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/function_ref.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/jacobian/detail/jet.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

struct ChebyshevInterval {
  double centre;
  double half_width;

  /// The coefficients of the polynomial through f at this many nodes. It calls f from several threads at once.
  [[nodiscard]] Eigen::MatrixXd coefficients(FunctionRef<Eigen::VectorXd(double)> f, Index nodes) const {
    const auto cosine = [nodes](Index k, Index node) {
      return std::cos(std::numbers::pi * static_cast<double>(k * (2 * node + 1) % (4 * nodes)) /
                      static_cast<double>(2 * nodes));
    };
    std::vector<Eigen::VectorXd> values(nodes);
    parallel_for(nodes, [&](Index i) { values[i] = f(centre + half_width * cosine(1, i)); });
    const Eigen::VectorXd offset = values[nodes / 2];  // Without it, rounding follows the variation alone.
    for (Eigen::VectorXd& value : values) view(value) -= offset;
    Eigen::MatrixXd result = Eigen::MatrixXd::Zero(offset.size(), nodes);
    for (Index k = 0; k < nodes; ++k) {
      const double scale = (k == 0 ? 1.0 : 2.0) / static_cast<double>(nodes);
      for (Index i = 0; i < nodes; ++i) view(result).col(k).add(scale * cosine(k, i), values[i]);
    }
    view(result).col(0) += offset;
    return result;
  }

  /// The polynomial with these coefficients at a point.
  [[nodiscard]] Eigen::VectorXd value(MatrixView terms, double point) const {
    const double x = (point - centre) / half_width;
    Eigen::VectorXd sum = terms.col(0).copy();
    double previous = 1.0;
    double current = x;
    for (Index k = 1; k < terms.cols(); ++k) {
      view(sum).add(current, terms.col(k));
      previous = std::exchange(current, 2 * x * current - previous);
    }
    return sum;
  }

  /// One entry of the polynomial with its two derivatives, by Clenshaw's recurrence on jets.
  [[nodiscard]] Jet jet(VectorView terms, double point) const {
    const double x = (point - centre) / half_width;
    Jet current;
    Jet previous;
    for (Index k = terms.size() - 1; k >= 0; --k) {
      const Jet next = ((k == 0 ? 1.0 : 2.0) * current).nested(terms[k], x) + -1.0 * previous;
      previous = std::exchange(current, next);
    }
    return {current.value, current.slope / half_width, current.curvature / square(half_width)};
  }
};

}  // namespace spatialfit::detail
