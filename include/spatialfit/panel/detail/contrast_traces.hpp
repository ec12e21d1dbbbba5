/// The traces of the information matrix for contrasts among the units, where each K of areal/detail/ml/information.hpp
/// becomes (I - 1 1'/n) K. Since K_j 1 = g_j 1 for g_j = 1 / (1 - theta_j),
///
///     tr K_j loses g_j,       tr K_i K_j loses g_i g_j,       tr K_i'K_j loses (K_i'1)'(K_j'1) / n.
#pragma once

#include <optional>

#include <spatialfit/areal/detail/model/structure.hpp>
#include <spatialfit/jacobian/detail/rho_table.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {

class ContrastTraces {
 public:
  /// The structure must outlive this object, and the rows of its weights must sum to 1.
  explicit ContrastTraces(const ArealStructure& structure)
      : structure_{structure}, table_{structure.parameters()[0].region, [this](double theta) -> Eigen::VectorXd {
                                        return column_sum_products(as_vector(theta), {});
                                      }} {}
  ContrastTraces(const ContrastTraces&) = delete;  // The table refers to this object.
  ContrastTraces& operator=(const ContrastTraces&) = delete;

  /// Turns the traces for all n units into those for the contrasts.
  void adjust(TraceTerms& traces, VectorView theta, Precompute precompute, FactorCounter counter) const {
    const Eigen::VectorXd g = theta.map([](double x) { return 1.0 / (1.0 - x); });
    view(traces.first) -= g;
    view(traces.second) -= multiply_transposed(g, g);
    if (precompute == Precompute::Tables && theta.size() == 1) {
      traces.second(0, 0) -= table_(theta[0])[0];
    } else {
      view(traces.second) -= column_sum_products(theta, counter);
    }
  }

 private:
  /// (K_i'1)'(K_j'1) / n, where K_rho = F W A^-1 F^-1, K_lambda = N F^-1, and F is I in the lag model.
  [[nodiscard]] Eigen::MatrixXd column_sum_products(VectorView theta, FactorCounter counter) const {
    const SpatialFilter& errors = structure_.errors().filter();
    const FilterAt f = structure_.errors_at(theta, counter);
    const Eigen::VectorXd ones = Eigen::VectorXd::Ones(errors.size());
    Eigen::MatrixXd sums(ones.size(), theta.size());
    if (structure_.lagged()) {
      const Eigen::VectorXd through_w = cross_vector(structure_.lag_weights().matrix(), f.apply_transposed(ones));
      view(sums).left_cols(1).assign(
          structure_.lag_jacobian().filter().factor(theta[0], counter).solve_transposed(through_w));
    }
    if (!errors.terms().empty())
      view(sums).col(theta.size() - 1).assign(cross_vector(errors.terms()[0].matrix(), ones));
    Eigen::MatrixXd products = gram(f.is_identity() ? sums : f.factor().solve_transposed(sums));
    view(products) *= 1.0 / static_cast<double>(ones.size());
    return products;
  }

  const ArealStructure& structure_;
  RhoTable table_;  // With it, a refit in one spatial parameter needs no solve.
};

}  // namespace spatialfit::detail
