/// Square roots of covariance matrices, which turn white noise into draws.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include <spatialfit/core/random.hpp>
#include <spatialfit/covariance/correlation.hpp>
#include <spatialfit/covariance/detail/rows.hpp>
#include <spatialfit/covariance/parameters.hpp>
#include <spatialfit/geostat/approximation.hpp>

namespace spatialfit::detail {

/// R with R R' = S for a positive semi-definite S. Cholesky's method takes the largest remaining variance as each pivot
/// once the plain order meets a singular one, so repeated sites and very smooth fields need no floor on the diagonal.
class DenseRoot {
 public:
  /// `fill` writes the lower triangle of S, of order n. Variances below 1e-13 of `scale` are rounding.
  DenseRoot(std::string_view where, Index n, double scale, const std::function<void(Eigen::MatrixXd&)>& fill);

  [[nodiscard]] Eigen::VectorXd draw(RandomStream& stream) const;

 private:
  Eigen::MatrixXd root_;
  bool triangular_;
};

class VecchiaFactor;

/// Draws with mean 0 and the covariance of parameters.hpp.
class FieldRoot {
 public:
  /// Exact if there is no `vecchia`. Under Vecchia's approximation the random effects are drawn apart, exactly.
  FieldRoot(std::string_view where, const CovarianceRows& rows, const CorrelationFunction& correlation,
            const CovarianceParameters& parameters, std::optional<Vecchia> vecchia);

  [[nodiscard]] Eigen::VectorXd draw(RandomStream& stream) const;

 private:
  /// Row i gets loadings[i] times the draw of its group.
  struct RandomTerm {
    std::vector<Index> groups{};
    Index count = 0;
    Eigen::VectorXd loadings{};
  };

  [[nodiscard]] static RandomTerm random_term(const CovarianceRows& rows, Index term, double variance);

  Index size_;
  std::optional<DenseRoot> dense_;
  std::shared_ptr<const VecchiaFactor> vecchia_;
  std::vector<RandomTerm> random_;
};

/// What `asked` means for a draw of this many rows: nothing for an exact one. Throws for LocalBlocks.
[[nodiscard]] std::optional<Vecchia> vecchia_for_draws(std::string_view where, const Approximation& asked, Index rows);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/simulate/detail/field_root.ipp>
#endif
