/// The one place where covariances and their derivatives are computed: each term of a model is added to a PairBatch.
#pragma once

#include <vector>

#include <spatialfit/covariance/detail/model.hpp>

namespace spatialfit::detail {

/// A model at one value of its parameters, ready to be evaluated. Making one may tabulate a correlation function, which
/// takes 0.1 ms for the Matern. After that it is immutable and serves any number of threads.
class CovarianceAssembly {
 public:
  /// Derivatives are taken in the `wanted` parameters.
  explicit CovarianceAssembly(CovarianceModel model, ParameterList wanted = {});

  [[nodiscard]] const CovarianceModel& model() const { return model_; }
  [[nodiscard]] ParameterList wanted() const { return wanted_; }

  /// Fills batch.results, and leaves the pairs as they are.
  void evaluate(PairBatch& batch) const;

  /// Sets out(i, j) to the covariance of a[i] and b[first + j]. The two are taken as different rows, without noise.
  void fill(const CovarianceRows& a, const CovarianceRows& b, Index first, MatrixSpan out) const;
  /// Writes the lower triangle of the covariance matrix of rows [first, first + out.rows()), noise included.
  void fill_lower(const CovarianceRows& rows, Index first, MatrixSpan out) const;

 private:
  CovarianceModel model_;
  std::vector<Index> wanted_;
  std::vector<PairFunction> terms_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/covariance/detail/assembly.ipp>
#endif
