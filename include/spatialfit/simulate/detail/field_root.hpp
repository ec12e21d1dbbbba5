/// Square roots of covariance matrices, which turn white noise into draws.
#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include <spatialfit/core/detail/function_ref.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/covariance/detail/model.hpp>
#include <spatialfit/geostat/approximation.hpp>

namespace spatialfit::detail {

/// A matrix R with R R' = S, for a positive semi-definite S. If the plain Cholesky factorisation meets a singular
/// pivot, it is repeated with the largest remaining variance as each pivot. So repeated sites and very smooth fields
/// need no floor on the diagonal.
class DenseRoot {
 public:
  /// `fill` writes the lower triangle of S, of order n. Variances below 1e-13 of `scale` are rounding error.
  DenseRoot(std::string_view where, Index n, double scale, FunctionRef<void(MatrixSpan)> fill);

  /// The root of the covariance matrix of the rows less E'E, where `explained` is E and may have no rows.
  [[nodiscard]] static DenseRoot of_rows(std::string_view where, const CovarianceRows& rows,
                                         const CovarianceModel& model, MatrixView explained = {});

  [[nodiscard]] Eigen::VectorXd draw(RandomStream& stream) const;

 private:
  Eigen::MatrixXd root_;
  bool triangular_;
};

class VecchiaFactor;

/// Draws with mean 0 and the covariance of a model.
class FieldRoot {
 public:
  /// The draws are exact unless `vecchia` is given. Under Vecchia's approximation the random terms are still exact.
  FieldRoot(std::string_view where, const CovarianceRows& rows, const CovarianceModel& model,
            std::optional<Vecchia> vecchia);

  [[nodiscard]] Eigen::VectorXd draw(RandomStream& stream) const;

 private:
  Index size_;
  std::optional<DenseRoot> dense_;
  std::shared_ptr<const VecchiaFactor> vecchia_;
  std::vector<GroupEffects> random_;  // Their slopes are multiplied by the standard deviation of the term.
};

/// What `asked` means for a draw of this many rows, which is nothing for an exact draw. Throws for LocalBlocks.
[[nodiscard]] std::optional<Vecchia> vecchia_for_draws(std::string_view where, const Approximation& asked, Index rows);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/simulate/detail/field_root.ipp>
#endif
