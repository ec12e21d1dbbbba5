/// What a lag of y together with SAR errors adds to the traces of the two filters alone. With M = F A, the matrices of
/// the information are K_rho = F W M^-1 and K_lambda = N A M^-1, so tr K_rho K_lambda = tr(N W M^-1).
///
/// If N is W, the factors commute. Partial fractions then give tr K_rho K_lambda = (tr K_rho - tr K_lambda) / (rho -
/// lambda), and tr K_rho'K_lambda = tr(W'W (A'F)^-1) needs a far sparser matrix than M'M.
#pragma once

#include <cmath>
#include <optional>
#include <utility>

#include <spatialfit/areal/detail/data/sample.hpp>
#include <spatialfit/jacobian/detail/any_jacobian.hpp>
#include <spatialfit/jacobian/detail/rho_table.hpp>
#include <spatialfit/jacobian/detail/sparse_traces.hpp>

namespace spatialfit::detail {

class CoupledTraces {
 public:
  struct Terms {
    double cross = 0.0;                ///< tr K_rho K_lambda + tr K_rho'K_lambda.
    std::optional<double> lag_gram{};  ///< tr K_rho'K_rho, unless that is tr G'G.
  };

  CoupledTraces(AnyJacobian lag, AnyJacobian errors) : lag_{std::move(lag)}, errors_{std::move(errors)} {}
  CoupledTraces(const CoupledTraces&) = delete;  // The table refers to this object.
  CoupledTraces& operator=(const CoupledTraces&) = delete;

  /// `theta` is (rho, lambda), and `first` holds tr K_rho and tr K_lambda there.
  [[nodiscard]] Terms operator()(VectorView theta, VectorView first, Precompute precompute,
                                 FactorCounter counter) const {
    const bool tabulated = precompute == Precompute::Tables && lag_.filter().size() <= largest_tabulated;
    const Eigen::VectorXd terms =
        tabulated ? table_(theta[0], theta[1]) : exactly(theta[0], theta[1], first[0] - first[1], counter);
    return {terms[0], terms.size() > 1 ? std::optional{terms[1]} : std::nullopt};
  }

 private:
  /// A piece of the table takes the square of this number of evaluations, and is good to about eight digits.
  static constexpr Index nodes = 11;
  /// With more units than this, a piece would take longer than a caller who makes a few refits expects.
  static constexpr Index largest_tabulated = 5000;
  /// The traces from a search have eight digits, and their divided difference keeps six if rho and lambda are this
  /// share of the radius apart.
  static constexpr double least_gap = 0.05;

  [[nodiscard]] Eigen::VectorXd for_table(double rho, double lambda) const {
    const double difference = errors_.log_det_derivatives(lambda, Precompute::Tables).slope -
                              lag_.log_det_derivatives(rho, Precompute::Tables).slope;
    return exactly(rho, lambda, difference, {});
  }

  /// The members of Terms, given the `difference` tr K_rho - tr K_lambda.
  [[nodiscard]] Eigen::VectorXd exactly(double rho, double lambda, double difference, FactorCounter counter) const {
    const auto trace = [counter](const SparseMatrix& numerator, const SparseMatrix& denominator, Symmetry symmetry) {
      return quotient_traces({numerator}, denominator, symmetry, counter)[0];
    };
    const SparseMatrix& w = lag_.weights().matrix();
    const SparseMatrix& n = errors_.weights().matrix();
    const SparseMatrix a = FilterAt{lag_.filter(), as_vector(rho).copy()}.matrix();
    const SparseMatrix f = FilterAt{errors_.filter(), as_vector(lambda).copy()}.matrix();
    const bool shared = same_weights(lag_.weights(), errors_.weights());
    const bool symmetric = shared && lag_.weights().is_symmetric();
    const double product =
        shared && std::abs(rho - lambda) >= least_gap * lag_.region().radius()
            ? difference / (rho - lambda)
            : trace(sparse_product(n, w), sparse_product(f, a), symmetric ? Symmetry::Symmetric : Symmetry::General);
    if (shared) {
      const double gram = symmetric ? product : trace(sparse_cross(w, w), sparse_cross(a, f), Symmetry::General);
      return Eigen::VectorXd::Constant(1, product + gram);
    }
    const SparseMatrix m = sparse_product(f, a);
    const SparseMatrix fw = sparse_product(f, w);
    Eigen::VectorXd terms =
        quotient_traces({symmetric_part(sparse_cross(fw, sparse_product(n, a))), sparse_cross(fw, fw)},
                        sparse_cross(m, m), Symmetry::Symmetric, counter);
    terms[0] += product;
    return terms;
  }

  AnyJacobian lag_;
  AnyJacobian errors_;
  PairTable table_{lag_.region(), errors_.region(),
                   [this](double rho, double lambda) { return for_table(rho, lambda); }, nodes};
};

}  // namespace spatialfit::detail
