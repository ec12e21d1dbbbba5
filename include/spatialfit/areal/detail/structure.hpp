/// How the units of an areal model depend on one another. Case weights are absorbed once: the errors are scaled to
/// P^1/2 u and each neighbour matrix to P^1/2 N P^-1/2, after which every formula is that of the unweighted model.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include <spatialfit/areal/detail/filter_sum.hpp>

namespace spatialfit::detail {

enum class ErrorFamily { Independent, Sar, Car, Sma };

/// Whether y is lagged, and what the errors are.
struct ArealKind {
  std::string_view name{};  ///< Of the public class, for messages.
  bool lagged = false;
  ErrorFamily errors = ErrorFamily::Independent;
};

/// left' right, not multiplied out: one unit with d neighbours would give it d^2 entries.
struct CrossProduct {
  SparseMatrix left;
  SparseMatrix right;
};

/// The spatial parameters theta are rho, if y is lagged, and then each lambda.
class ArealStructure {
 public:
  /// `weights` holds W if y is lagged, then the N_j; if only W is given, it is also N. `root_precision` is sqrt(p), or
  /// empty. Throws if CAR errors would have no symmetric precision.
  ArealStructure(ArealKind kind, const std::vector<Weights>& weights, Eigen::VectorXd root_precision);

  [[nodiscard]] const ArealKind& kind() const { return kind_; }
  [[nodiscard]] bool lagged() const { return kind_.lagged; }
  [[nodiscard]] ErrorFamily family() const { return kind_.errors; }
  [[nodiscard]] Index lambda_count() const { return errors_ ? errors_->size() : 0; }
  [[nodiscard]] Index parameter_count() const { return (lagged() ? 1 : 0) + lambda_count(); }

  /// A is lag().matrix(rho). Throws for a fit that was made without W.
  [[nodiscard]] const FilterSum& lag() const;
  [[nodiscard]] const Weights& lag_weights() const { return lag().terms().front(); }
  /// The scaled F is errors().matrix(shifts(theta)).
  [[nodiscard]] const FilterSum& errors() const { return *errors_; }
  /// lambda or, for SMA, -lambda.
  [[nodiscard]] Eigen::VectorXd shifts(VectorRef theta) const;
  /// The c of c log|F| in the log-likelihood.
  [[nodiscard]] double error_power() const;

  [[nodiscard]] bool weighted() const { return root_precision_.size() > 0; }
  /// log|P| / 2.
  [[nodiscard]] double log_root_precision() const { return root_precision_.array().log().sum(); }
  /// P^1/2 X.
  [[nodiscard]] Eigen::MatrixXd scaled(Eigen::MatrixXd x) const;
  /// P^-1/2 X.
  [[nodiscard]] Eigen::MatrixXd unscaled(Eigen::MatrixXd x) const;

  /// P^1/2 F X or, for SMA, P^1/2 F^-1 X. That is L X, except for CAR.
  [[nodiscard]] Eigen::MatrixXd filtered(VectorRef theta, Eigen::MatrixXd x) const;
  /// A^-1 X.
  [[nodiscard]] Eigen::MatrixXd reduced(VectorRef theta, Eigen::MatrixXd x) const;
  /// The precision of P^1/2 y / sigma, which is sparse; for SMA its covariance is, and is returned instead.
  [[nodiscard]] CrossProduct sparse_moment(VectorRef theta) const;

 private:
  ArealKind kind_;
  Eigen::VectorXd root_precision_;
  std::optional<FilterSum> lag_;
  std::optional<FilterSum> errors_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/structure.ipp>
#endif
