/// One term of a covariance: a variance times a positive semi-definite matrix M, which may have parameters of its own.
#pragma once

#include <functional>

#include <spatialfit/covariance/detail/pair_batch.hpp>
#include <spatialfit/covariance/detail/parameter.hpp>

namespace spatialfit::detail {

/// What a term stands for, which decides whether it is predicted, drawn or reported with the others.
enum class TermKind {
  Field,   ///< The term correlates rows by their coordinates.
  Random,  ///< The term correlates the rows of a group.
  Noise,   ///< The term is diagonal.
};

/// A term at one value of theta. It adds the term to the covariances of a batch, and writes the derivatives in those of
/// the wanted parameters that are its own. It is safe to call from many threads, and does not allocate in a batch that
/// it has met before.
using PairFunction = std::function<void(PairBatch&)>;

class CovarianceTerm {
 public:
  CovarianceTerm(TermKind kind, Index variance) : kind_{kind}, variance_{variance} {}
  virtual ~CovarianceTerm() = default;

  [[nodiscard]] TermKind kind() const { return kind_; }
  /// The position of its variance in theta.
  [[nodiscard]] Index variance() const { return variance_; }

  /// The diagonal entry of M for row i.
  [[nodiscard]] virtual double diagonal(const CovarianceRows& rows, Index i) const = 0;
  /// Whether M is the identity, which a solver can apply without assembling it.
  [[nodiscard]] virtual bool is_identity() const { return false; }
  /// The result may refer to the term, but not to the arguments.
  [[nodiscard]] virtual PairFunction at(const Theta& theta, ParameterList wanted) const = 0;

 private:
  TermKind kind_;
  Index variance_;
};

}  // namespace spatialfit::detail
