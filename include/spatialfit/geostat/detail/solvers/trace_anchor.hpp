/// The traces t_k = tr(B^-1 B_k) are the only part of an exact scoring step that needs the inverse, which costs two
/// Cholesky factorisations. They are the gradient of log|B|, and a guide such as Vecchia's approximation gets nearly
/// the same curvature of that. So after one exact evaluation at theta_0, the anchor, a short step d takes
///
///     t(theta) = t_guide(theta) + t(theta_0) - t_guide(theta_0).
///
/// The exact log|B| at the new point tests this. Let r be the part of log|B| - log|B_guide| that is not linear in d,
/// and I the information. Then the traces err by 2 r along d, which moves the optimum by r^2 / (2 d'I d) in
/// log-likelihood. They are used only if that is within the tolerance of the search. All values of the likelihood stay
/// exact.
#pragma once

#include <optional>
#include <vector>

#include <spatialfit/geostat/detail/solvers/solver.hpp>

namespace spatialfit::detail {

/// An anchor serves one search.
class TraceAnchor {
 public:
  /// Until a tolerance is set, no traces are offered.
  void set_tolerance(double tolerance) { tolerance_ = tolerance; }

  /// Moves the anchor to an evaluation whose traces are exact.
  void move_to(const Theta& theta, ParameterList wanted, const GaussianTerms& exact);

  /// The traces at a model whose exact log-determinant is known, or nothing if they would not be accurate enough.
  [[nodiscard]] std::optional<Eigen::VectorXd> traces(const CovarianceSolver& guide, const CovarianceModel& model,
                                                      MatrixView z, ParameterList wanted, double log_det);

 private:
  double tolerance_ = 0.0;
  Theta theta_;
  std::vector<Index> wanted_;
  GaussianTerms exact_;
  std::optional<GaussianTerms> guided_;  // It holds the guide's terms at the anchor, once they have been needed.
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/solvers/trace_anchor.ipp>
#endif
