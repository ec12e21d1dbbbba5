/// A way of treating the covariance matrix S of the observed rows: dense, sparse, by blocks or by Vecchia's
/// conditionals. It stands for a matrix B, which is S or approximates it and is proportional to the variances together.
/// All else (GLS, profiling, ML and REML, the search, the diagnostics) is written once, on this interface.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/covariance/detail/parameter.hpp>
#include <spatialfit/geostat/approximation.hpp>

namespace spatialfit::detail {

/// What a Gaussian likelihood needs for the data Z = [X y]. B_k is the derivative of B in the k-th wanted parameter.
struct GaussianTerms {
  Index rows = 0;                               ///< How many rows went in: n, or fewer in a pilot.
  double log_det = 0.0;                         ///< log|B|
  Eigen::MatrixXd cross{};                      ///< Z'B^-1 Z, both triangles
  Eigen::VectorXd log_det_slopes{};             ///< tr(B^-1 B_k)
  std::vector<Eigen::MatrixXd> cross_slopes{};  ///< -Z'B^-1 B_k B^-1 Z, both triangles
  /// tr(B^-1 B_j B^-1 B_k) / 2, or a positive semi-definite estimate of it that is free of the scale of y.
  Eigen::MatrixXd information{};
};

/// B at one value of the parameters. Its methods may be called from many threads.
class CovarianceFactor {
 public:
  virtual ~CovarianceFactor() = default;

  /// B^-1 M.
  [[nodiscard]] virtual Eigen::MatrixXd solve(Eigen::MatrixXd m) const = 0;
  /// W M for some W with W'W = B^-1.
  [[nodiscard]] virtual Eigen::MatrixXd half_solve(Eigen::MatrixXd m) const = 0;
  /// The same with row i of the result belonging to row i of the data, and with the symmetric W where that is
  /// affordable.
  [[nodiscard]] virtual Eigen::MatrixXd decorrelate(Eigen::MatrixXd m) const = 0;
};

/// The factor of S itself, from which kriging and cross-validation use all rows.
class ExactFactor : public CovarianceFactor {
 public:
  /// The diagonal of S^-1.
  [[nodiscard]] virtual Eigen::VectorXd inverse_diagonal() const = 0;
};

/// Immutable: it holds what depends on neither y nor the parameters, and serves all refits and threads.
class CovarianceSolver {
 public:
  virtual ~CovarianceSolver() = default;

  /// Nothing if B is not positive definite. `z` has n rows, in the order of the data; its last column is the response.
  [[nodiscard]] virtual std::optional<GaussianTerms> evaluate(const CovarianceParameters& parameters, MatrixRef z,
                                                              ParameterList wanted) const = 0;

  /// An ExactFactor if the solver is exact. Throws NumericalError ("singular", with the rows) if there is none.
  [[nodiscard]] virtual std::shared_ptr<const CovarianceFactor> factorise(
      const CovarianceParameters& parameters) const = 0;

  /// What is really used, with its sizes filled in, and the same in plain words.
  [[nodiscard]] virtual Approximation approximation() const = 0;
  [[nodiscard]] virtual std::string description(const CovarianceParameters& parameters) const = 0;
  /// Likelihood::approximation.
  [[nodiscard]] virtual std::uint64_t signature() const { return 0; }

  /// A far cheaper solver for the same z with nearly the same optimum, on which the search looks for its starts. It may
  /// use only some rows, and may have a pilot of its own. Null if this solver is cheap enough.
  [[nodiscard]] virtual std::shared_ptr<const CovarianceSolver> pilot() const { return nullptr; }

  /// The covariance of the coefficients of z's last column on the others, where it is not (X'B^-1 X)^-1.
  [[nodiscard]] virtual std::optional<Eigen::MatrixXd> adjusted_covariance(const CovarianceParameters& /*parameters*/,
                                                                           MatrixRef /*z*/) const {
    return std::nullopt;
  }

  /// The block of each row, if B makes blocks independent; otherwise empty.
  [[nodiscard]] virtual std::vector<Index> blocks() const { return {}; }
};

}  // namespace spatialfit::detail
