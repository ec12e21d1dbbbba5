/// The ways to estimate the covariance of an areal fit. The choice changes standard errors and all that follows from
/// them, and never an estimate.
///
/// For least squares and two-stage least squares, with regressors R (rows r_i, k columns) and residuals e, a robust
/// covariance is the sandwich
///
///     V = (R'R)^-1 (sum_ij c_ij e_i e_j r_i r_j') (R'R)^-1,
///
/// and each type below gives its c_ij. The leverage of row i is l_i = r_i'(R'R)^-1 r_i.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/geometry/sites.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>

namespace spatialfit {

/// The model's own covariance, which takes the noise to be independent with one variance.
struct Classical {};

/// White's covariance allows any variances. It has c_ii = 1.
struct Hc0 {};
/// This covariance allows any variances, with c_ii = n / (n - k).
struct Hc1 {};
/// This covariance allows any variances, with c_ii = 1 / (1 - l_i).
struct Hc2 {};
/// This covariance allows any variances, with c_ii = 1 / (1 - l_i)^2. It is the most cautious of the four.
struct Hc3 {};

/// This covariance allows any dependence among the rows of a cluster. With g clusters, c_ij is
/// g (n - 1) / ((g - 1) (n - k)) within a cluster, and the tests of the coefficients use Student's t on g - 1 degrees
/// of freedom. Give exactly one of the two fields.
struct Clustered {
  std::string column{};               ///< This column of the design's table, of numbers or text, names the clusters.
  std::vector<std::string> labels{};  ///< These name the cluster of each row of the design.
};

/// The shape K(u) of the kernel of a Hac covariance, for 0 <= u < 1.
enum class HacKernel {
  Rectangular,   ///< 1
  Triangular,    ///< 1 - u
  Epanechnikov,  ///< 1 - u^2
  Bisquare,      ///< (1 - u^2)^2
  Parzen,        ///< 1 - 6 u^2 + 6 u^3 up to u = 1/2, and 2 (1 - u)^3 beyond
};

/// The spatial HAC covariance allows any variances, and any dependence that fades with the distance d between rows.
/// It has c_ij = (t_ij + t_ji) / 2, where t_ij is 1 at distance 0, K(d / h_i) for 0 < d < h_i and otherwise 0.
/// Give exactly one of `bandwidth` and `neighbours`.
struct Hac {
  Sites sites;                        ///< There is a site for each row of the design, matched by id if both have ids.
  std::optional<double> bandwidth{};  ///< All rows have this h.
  std::optional<Index> neighbours{};  ///< Each row's h is its distance to the farthest of so many nearest other rows.
  HacKernel kernel = HacKernel::Triangular;
};

/// The sandwich of a likelihood fit allows noise that is skewed or has heavy tails, but is still independent with one
/// variance (Lee 2004). Least squares needs no normality, so there it is the same as Classical.
struct QuasiLikelihood {};

namespace detail {

/// Column i holds t_ij for the rows j other than i. `sites` are those of the rows used.
[[nodiscard]] SparseMatrix hac_kernel_matrix(std::string_view where, const Hac& hac, const Sites& sites);

}  // namespace detail

/// Any of the types above converts to this, as in `{.inference = Hc3{}}`.
class Inference {
 public:
  enum class Type { Classical, Hc0, Hc1, Hc2, Hc3, Clustered, Hac, QuasiLikelihood };

  Inference() = default;
  Inference(Classical /*choice*/) {}
  Inference(Hc0 /*choice*/) : type_{Type::Hc0} {}
  Inference(Hc1 /*choice*/) : type_{Type::Hc1} {}
  Inference(Hc2 /*choice*/) : type_{Type::Hc2} {}
  Inference(Hc3 /*choice*/) : type_{Type::Hc3} {}
  Inference(Clustered choice) : type_{Type::Clustered}, clustered_{std::move(choice)} {}
  Inference(Hac choice) : type_{Type::Hac}, hac_{std::move(choice)}, kernel_matrix_{&detail::hac_kernel_matrix} {}
  Inference(QuasiLikelihood /*choice*/) : type_{Type::QuasiLikelihood} {}

  [[nodiscard]] Type type() const { return type_; }
  /// Both fields are empty unless the type is Clustered.
  [[nodiscard]] const Clustered& clustered() const { return clustered_; }
  [[nodiscard]] const std::optional<Hac>& hac() const { return hac_; }

  /// This member is for the library's own use. It calls detail::hac_kernel_matrix.
  [[nodiscard]] detail::SparseMatrix kernel_matrix(std::string_view where, const Sites& sites) const {
    return kernel_matrix_(where, *hac_, sites);
  }

 private:
  Type type_ = Type::Classical;
  Clustered clustered_;
  std::optional<Hac> hac_;
  // Through this pointer, a header-only program compiles the neighbour search only if it uses Hac.
  decltype(&detail::hac_kernel_matrix) kernel_matrix_ = nullptr;
};

/// Returns a few words for a summary, such as "clustered by district".
[[nodiscard]] std::string describe(const Inference& inference);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/impl/robust.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
