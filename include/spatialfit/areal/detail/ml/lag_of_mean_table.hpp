/// The vector m = F G (o + Z beta) of the expected information, for any beta and theta, without a solve.
///
/// Let Q be an orthonormal basis of [Z, N Z], or of Z alone if the errors are independent, and let its first columns
/// give Z = Q_1 R. The mean is then U c, for U = [Q_1, o] and c = (R beta, 1), and m = B (c, -lambda c) for
/// B = [G U, N G U]. So m follows from Q'B and from the cross products of what Q leaves of B, which depend on rho
/// alone.
#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/areal/detail/ml/information.hpp>
#include <spatialfit/jacobian/detail/rho_table.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {

/// G X, for contiguous columns X that may stack several periods.
[[nodiscard]] inline Eigen::MatrixXd lag_of_solution(const ArealStructure& structure, double rho, MatrixView x,
                                                     FactorCounter counter = {}) {
  const SparseMatrix& w = structure.lag_weights().matrix();
  const SpatialFilter& a = structure.lag_jacobian().filter();
  if (x.size() == w.rows()) return multiply(w, a.solve_once(rho, x.col(0), counter));
  return restacked(multiply(w, a.factor(rho, counter).solve(by_period(x, w.rows()))), x.rows());
}

class LagOfMeanTable {
 public:
  /// The arguments must outlive the table. `space` is regressor_space() of Z, and the response is lagged. Any
  /// `effects` are removed from m too, so the filters must map their dummies among themselves.
  LagOfMeanTable(const ArealStructure& structure, const ColumnSpace& space, VectorView offset,
                 const EffectProjection* effects = nullptr)
      : structure_{structure},
        space_{space},
        offset_{offset},
        effects_{effects},
        blocks_{1 + structure.errors().linear_terms()},
        k_{space.size() / blocks_},
        width_{blocks_ * (k_ + 1)},
        table_{structure.lag_jacobian().region(), [this](double rho) { return moments(rho); }} {}
  LagOfMeanTable(const LagOfMeanTable&) = delete;  // The table refers to this object.
  LagOfMeanTable& operator=(const LagOfMeanTable&) = delete;

  [[nodiscard]] LagOfMean operator()(VectorView beta, VectorView theta) const {
    const Index size = space_.size();
    const MatrixView r = space_.triangle();
    Eigen::VectorXd c = Eigen::VectorXd::Zero(width_);
    add_product(view(c).head(k_), 1.0, r.leading(k_), beta);
    c[k_] = 1.0;
    if (blocks_ > 1) view(c).tail(k_ + 1).add(-theta[1], view(c).head(k_ + 1));
    const Eigen::VectorXd values = table_(theta[0]);
    const Eigen::VectorXd products = multiply_vector({values.data(), size + width_, width_, 1, size + width_}, c);
    const double across_squared = view(c).dot(view(products).tail(width_));
    if (blocks_ == 1) return {view(products).head(k_).copy(), across_squared};

    // These are the coordinates of [F Z, m] in Q and in one further direction.
    Eigen::MatrixXd columns = Eigen::MatrixXd::Zero(size + 1, k_ + 1);
    view(columns).block(0, 0, size, k_).assign(r.left_cols(k_));
    view(columns).block(0, 0, size, k_).add(-theta[1], r.right_cols(k_));
    view(columns).col(k_).head(size).assign(view(products).head(size));
    columns(size, k_) = std::sqrt(std::max(across_squared, 0.0));
    return LagOfMean::of({qr_triangle(columns), k_});
  }

 private:
  /// Q'B above the cross products, column by column.
  [[nodiscard]] Eigen::VectorXd moments(double rho) const {
    const MatrixView q = space_.basis();
    Eigen::MatrixXd b = lag_of_solution(structure_, rho, join_columns(q.left_cols(k_), offset_));
    if (blocks_ > 1) {
      const SparseMatrix& n = structure_.errors().filter().terms()[0].matrix();
      b = join_columns(b, restacked(multiply(n, by_period(b, n.rows())), b.rows()));
    }
    if (effects_ != nullptr) effects_->remove_from_columns(b);
    Eigen::VectorXd values((q.cols() + width_) * width_);
    const MatrixSpan stacked{values.data(), q.cols() + width_, width_, 1, q.cols() + width_};
    stacked.top_rows(q.cols()).assign(cross(q, b));
    add_product(b, -1.0, q, stacked.top_rows(q.cols()));
    stacked.bottom_rows(width_).assign(gram(b));
    return values;
  }

  const ArealStructure& structure_;
  const ColumnSpace& space_;
  VectorView offset_;
  const EffectProjection* effects_;
  Index blocks_;  // It is 2 with SAR errors, and otherwise 1.
  Index k_;
  Index width_;
  RhoTable table_;
};

}  // namespace spatialfit::detail
