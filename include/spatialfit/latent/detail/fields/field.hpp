/// A latent field is a way of treating the covariance matrix S of u = eta - o - X beta over the observed rows. The
/// Laplace approximation gives each row a curvature d, which may be 0 or negative, and needs only
///
///     A = I + D S,     G = A^-1 D = (S + D^-1)^-1,     H = S A^-1 = (S^-1 + D)^-1.
///
/// H is the covariance of u given the data and beta. Neither S nor D need have an inverse. A CovarianceSolver cannot
/// serve in this place, since it would assemble S anew at each Newton step and take D^-1 as a variance.
#pragma once

#include <memory>
#include <vector>

#include <spatialfit/core/random.hpp>
#include <spatialfit/geostat/detail/search/scales.hpp>

namespace spatialfit::detail {

/// A change of u = S alpha, with a column for each right-hand side.
struct Displacement {
  Eigen::MatrixXd alpha;
  Eigen::MatrixXd u;
};

/// What the derivatives of a likelihood need. S_k is the derivative of S in the k-th wanted parameter.
struct PosteriorTerms {
  Eigen::VectorXd variances{};              ///< The diagonal of H.
  Eigen::VectorXd weights{};                ///< The diagonal of G.
  Eigen::VectorXd traces{};                 ///< tr(G S_k)
  std::vector<Eigen::MatrixXd> products{};  ///< S_k M, for the given matrix M.
};

/// What kriging needs for targets that have the variance s0 and the covariances c with the observed rows.
struct TargetTerms {
  Eigen::MatrixXd sums;         ///< c'M, with a row for each target.
  Eigen::VectorXd unexplained;  ///< s0 - c'G c, if it was asked for.
};

/// A field at given curvatures. It refers to its prior, and may be used from many threads.
class LatentPosterior {
 public:
  virtual ~LatentPosterior() = default;

  /// Returns log|A|.
  [[nodiscard]] virtual double log_det() const = 0;
  /// Returns alpha = A^-1 M and u = H M.
  [[nodiscard]] virtual Displacement respond(MatrixView m) const = 0;
  /// It costs about as much as two factorisations.
  [[nodiscard]] virtual PosteriorTerms terms(MatrixView m) const = 0;
  /// A target on an areal field is the unit that has its number.
  [[nodiscard]] virtual TargetTerms krige(const CovarianceRows& targets, MatrixView m, bool variances) const = 0;
};

/// A field at one value of its parameters. It refers to its LatentField.
class LatentPrior {
 public:
  virtual ~LatentPrior() = default;

  /// Factorises A, or returns null unless H is positive semi-definite.
  [[nodiscard]] virtual std::unique_ptr<const LatentPosterior> given(VectorView curvatures) const = 0;
};

/// A Gaussian response is taken to measure eta with an error whose variance is this share of its own, which is below
/// rounding.
inline constexpr double vanishing_error = 1e-18;

/// It holds only what depends on neither y nor the parameters, so it serves all refits and threads.
class LatentField {
 public:
  virtual ~LatentField() = default;

  /// Returns null if the model gives no covariance. Derivatives are taken in the `wanted` parameters.
  [[nodiscard]] virtual std::unique_ptr<const LatentPrior> at(const CovarianceModel& model, ParameterList wanted,
                                                              const DataScales& scales) const = 0;
  /// The least share of error in a Gaussian response at which the arithmetic of this field keeps its digits.
  [[nodiscard]] virtual double least_error() const { return vanishing_error; }
};

/// The position in theta of the variance that belongs to a row alone.
[[nodiscard]] inline Index nugget_of(const CovarianceModel& model) { return model.find("nugget"); }

}  // namespace spatialfit::detail
