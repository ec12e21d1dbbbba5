/// A random intercept or slope, M_ij = z_i z_j [rows i and j are in the same group].
#pragma once

#include <spatialfit/covariance/detail/term.hpp>

namespace spatialfit::detail {

class RandomTerm final : public CovarianceTerm {
 public:
  /// `column` is the term's column of CovarianceRows::groups and CovarianceRows::slopes.
  RandomTerm(Index variance, Index column) : CovarianceTerm{TermKind::Random, variance}, column_{column} {}

  [[nodiscard]] double diagonal(const CovarianceRows& rows, Index i) const override {
    return square(rows.slopes(i, column_));
  }

  [[nodiscard]] PairFunction at(const Theta& theta, ParameterList wanted) const override {
    return [this, value = theta[variance()], k = position_in(wanted, variance())](PairBatch& batch) {
      const VectorView shared = batch.shared.col(column_).head(batch.size);
      batch.add_covariances(0, value, shared);
      if (k != absent) batch.derivatives(k).assign(shared);
    };
  }

 private:
  Index column_;
};

}  // namespace spatialfit::detail
