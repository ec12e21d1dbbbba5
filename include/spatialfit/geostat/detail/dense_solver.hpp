/// The exact likelihood on a dense Cholesky factor: n^3/3 flops for a value and n^3 with derivatives, in one n x n
/// matrix. The derivatives B_k are never stored: strips of them are contracted with B^-1 as they are made. The
/// information is the average one of gls.hpp, which costs O(n^2).
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>

#include <spatialfit/covariance/detail/assembly.hpp>
#include <spatialfit/geostat/detail/problem.hpp>
#include <spatialfit/geostat/detail/solver.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {

class DenseSolver final : public CovarianceSolver {
 public:
  /// Throws LimitExceeded if the matrix would not fit in memory.
  explicit DenseSolver(std::shared_ptr<const GeostatProblem> problem,
                       std::shared_ptr<const CovarianceSolver> pilot = nullptr);

  [[nodiscard]] std::optional<GaussianTerms> evaluate(const CovarianceParameters& parameters, MatrixRef z,
                                                      ParameterList wanted) const override;
  [[nodiscard]] std::shared_ptr<const CovarianceFactor> factorise(
      const CovarianceParameters& parameters) const override;
  [[nodiscard]] Approximation approximation() const override { return Exact{}; }
  [[nodiscard]] std::string description(const CovarianceParameters& /*parameters*/) const override {
    return "exact, on a dense factorisation";
  }
  [[nodiscard]] std::shared_ptr<const CovarianceSolver> pilot() const override { return pilot_; }

 private:
  std::shared_ptr<const GeostatProblem> problem_;
  std::shared_ptr<const CovarianceSolver> pilot_;
};

/// A pivot below this share of its row's variance is rounding error: the row is a combination of those before it.
inline constexpr double least_pivot_share = 1e-13;

/// Turns the lower triangle of the covariance matrix of the rows from `first` on into its Cholesky factor. Returns the
/// first row of the matrix that depends on those before it, if there is one.
[[nodiscard]] std::optional<Index> factorise_covariance(const CovarianceAssembly& assembly, const CovarianceRows& rows,
                                                        Index first, Eigen::Ref<Eigen::MatrixXd> matrix);

/// Throws the NumericalError for a covariance matrix in which observed row `row` depends on others, naming any that
/// share its site.
[[noreturn]] void refuse_singular(const GeostatProblem& problem, const CovarianceParameters& parameters, Index row);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/dense_solver.ipp>
#endif
