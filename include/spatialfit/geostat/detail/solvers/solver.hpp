/// A solver is a way of treating the covariance matrix S of some rows: dense, sparse, by blocks or by Vecchia's
/// conditionals. It stands for a matrix B, which is S or approximates it, and which scales with the variances together.
/// It knows the rows and is told the covariance, but knows nothing of a regression. All else (generalised least
/// squares, ML and REML, the search, the diagnostics) is written once, on this interface.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include <spatialfit/core/progress.hpp>
#include <spatialfit/covariance/detail/assembly.hpp>
#include <spatialfit/geostat/detail/solvers/loadings.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {

/// What a Gaussian likelihood needs for the data Z = [X y]. B_k is the derivative of B in the k-th wanted parameter.
struct GaussianTerms {
  Index rows = 0;                         ///< The number of rows that went in, which is less than n in a pilot.
  double log_det = 0.0;                   ///< log|B|
  Eigen::MatrixXd cross{};                ///< Z'B^-1 Z
  Eigen::VectorXd log_det_derivatives{};  ///< tr(B^-1 B_k)
  std::vector<Eigen::MatrixXd> cross_derivatives{};  ///< -Z'B^-1 B_k B^-1 Z
  /// The information tr(B^-1 B_j B^-1 B_k) / 2, or a positive semi-definite estimate that is free of the scale of y.
  Eigen::MatrixXd information{};
};

/// The matrix B at one value of the parameters. Its methods may be called from many threads.
class CovarianceFactor {
 public:
  virtual ~CovarianceFactor() = default;

  /// B^-1 M.
  [[nodiscard]] virtual Eigen::MatrixXd solve(Eigen::MatrixXd m) const = 0;
  /// W M, for some W with W'W = B^-1.
  [[nodiscard]] virtual Eigen::MatrixXd half_solve(Eigen::MatrixXd m) const = 0;
  /// W M, for the symmetric such W where that is affordable. Row i of the result belongs to row i of the data.
  [[nodiscard]] virtual Eigen::MatrixXd decorrelate(Eigen::MatrixXd m) const = 0;
  /// The diagonal of B^-1.
  [[nodiscard]] virtual Eigen::VectorXd inverse_diagonal() const = 0;
  /// Z'B^-1 Z. Unless a factor knows better, Z is taken as a dense matrix.
  [[nodiscard]] virtual Eigen::MatrixXd cross_products(const Loadings& z) const { return gram(half_solve(z.dense())); }
};

struct FactorResult {
  std::shared_ptr<const CovarianceFactor> factor{};  ///< It is null if B is singular.
  Index singular_row = absent;                       ///< If B is singular, the other rows determine this one.
};

class TraceAnchor;
class CovarianceSolver;
using SharedSolver = std::shared_ptr<const CovarianceSolver>;

/// A solver holds only what depends on neither y nor the parameters, so it serves all refits and threads. Its rows must
/// be numbered from 0.
class CovarianceSolver {
 public:
  virtual ~CovarianceSolver() = default;

  /// Returns nothing if B is not positive definite. `z` has a row for each row of the data, and y is its last column.
  [[nodiscard]] virtual std::optional<GaussianTerms> evaluate(const CovarianceModel& model, MatrixView z,
                                                              ParameterList wanted) const = 0;

  /// Does the same for a step of a search. A solver may keep in `anchor` what makes the next short steps cheaper.
  [[nodiscard]] virtual std::optional<GaussianTerms> evaluate_step(const CovarianceModel& model, MatrixView z,
                                                                   ParameterList wanted,
                                                                   TraceAnchor& /*anchor*/) const {
    return evaluate(model, z, wanted);
  }

  [[nodiscard]] virtual FactorResult factorise(const CovarianceModel& model) const = 0;

  /// Makes a far cheaper solver for the same z, whose likelihood has nearly the same optimum, or returns null if this
  /// one is cheap enough. A search looks for its starts on the pilot. That may use only some rows, enough for X's
  /// number of `coefficients`, so it serves for evaluate() and pilot() alone.
  [[nodiscard]] virtual SharedSolver pilot(const CovarianceModel& model, Index coefficients,
                                           const ProgressCallback& progress) const = 0;
};

/// A pivot below this share of its row's variance is rounding error, so the row is a combination of those before it.
inline constexpr double least_pivot_share = 1e-13;

}  // namespace spatialfit::detail
