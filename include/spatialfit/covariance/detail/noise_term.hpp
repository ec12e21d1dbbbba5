/// Independent errors, M = diag(w). With w = 1 this is the nugget. With a variance held at 1, w can hold the known
/// error variance of each row, or the inverse curvatures of a Laplace approximation.
#pragma once

#include <utility>

#include <spatialfit/covariance/detail/term.hpp>

namespace spatialfit::detail {

class NoiseTerm final : public CovarianceTerm {
 public:
  /// Empty `weights` mean w = 1 in every row. Otherwise there is one for each observed row, and new rows have w = 0.
  NoiseTerm(Index variance, Eigen::VectorXd weights)
      : CovarianceTerm{TermKind::Noise, variance}, weights_{std::move(weights)} {}

  [[nodiscard]] double diagonal(const CovarianceRows& rows, Index i) const override { return weight(rows.number(i)); }
  [[nodiscard]] bool is_identity() const override { return weights_.size() == 0; }

  [[nodiscard]] PairFunction at(const Theta& theta, ParameterList wanted) const override {
    return [this, value = theta[variance()], k = position_in(wanted, variance())](PairBatch& batch) {
      if (batch.blank) batch.covariances().fill(0.0);
      if (k != absent) batch.derivatives(k).fill(0.0);
      for (Index i = 0; i < std::ssize(batch.diagonal); ++i) {
        const double w = weight(batch.diagonal_rows[i]);
        batch.results(batch.diagonal[i], 0) += value * w;
        if (k != absent) batch.results(batch.diagonal[i], 1 + k) = w;
      }
    };
  }

 private:
  [[nodiscard]] double weight(Index number) const {
    if (is_identity()) return 1.0;
    return number < weights_.size() ? weights_[number] : 0.0;
  }

  Eigen::VectorXd weights_;
};

}  // namespace spatialfit::detail
