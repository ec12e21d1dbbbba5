/// The reduced form of a simultaneous autoregression: y = (I - rho W)^-1 x solves y = rho W y + x.
/// One sparse factorisation serves any number of right-hand sides, each in time linear in the size of the factor.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <memory>
#include <type_traits>

#include <spatialfit/core/types.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit {

enum class Factorisation {
  Automatic,  ///< Cholesky's method is used where it applies, and otherwise LU.
  Cholesky,   ///< W must be similar to a symmetric matrix. An infeasible rho, if let through, takes LU.
  Lu,         ///< LU accepts any W.
};

struct GeneratorOptions {
  Factorisation factorisation = Factorisation::Automatic;
  bool check_feasible = true;  ///< If false, any rho that leaves I - rho W regular is accepted.
};

/// A generator is immutable, cheap to copy and safe to share among threads.
class SarGenerator {
 public:
  SarGenerator(const Weights& weights, double rho, const GeneratorOptions& options = {});

  /// Takes a dense or sparse W with a zero diagonal, as it is.
  template <class Derived>
  SarGenerator(const Eigen::EigenBase<Derived>& w, double rho, const GeneratorOptions& options = {})
      : SarGenerator{Weights{w, Style::Raw, Islands::ZeroLag}, rho, options} {}

  [[nodiscard]] Index size() const { return weights_.size(); }
  [[nodiscard]] const Weights& weights() const { return weights_; }
  [[nodiscard]] double rho() const { return rho_; }
  /// Returns the factorisation that is in use, which is never Automatic.
  [[nodiscard]] Factorisation factorisation() const;

  /// Returns (I - rho W)^-1 x, for a vector (giving an Eigen::VectorXd) or a matrix (an Eigen::MatrixXd).
  template <class Derived>
  [[nodiscard]] auto apply(const Eigen::MatrixBase<Derived>& x) const {
    return std::conditional_t<Derived::ColsAtCompileTime == 1, Eigen::VectorXd, Eigen::MatrixXd>{solve(x)};
  }

  /// Returns (I - rho W)^-1 as a dense matrix. Throws LimitExceeded if that would not fit in memory.
  [[nodiscard]] Eigen::MatrixXd inverse() const;

 private:
  struct State;
  [[nodiscard]] Eigen::MatrixXd solve(MatrixRef x) const;

  Weights weights_;
  double rho_;
  std::shared_ptr<const State> state_;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/simulate/impl/sar_generator.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
