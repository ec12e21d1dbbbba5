/// The robust covariances of least squares, which areal/robust.hpp defines. With the regressors as R = U T, where U is
/// orthonormal and T triangular, and with the scores s_i = e_i u_i,
///
///     V = T^-1 M T'^-1,       M = sum_ij c_ij s_i s_j'.
///
/// M is as well conditioned as the residuals allow, whatever the regressors. It takes O(n k^2) time, and for a HAC
/// covariance O(k) more for each pair of rows within the bandwidth.
#pragma once

#include <cmath>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/areal/detail/model/estimates.hpp>
#include <spatialfit/areal/robust.hpp>
#include <spatialfit/data/detail/grouping.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {

/// T^-1 M T'^-1 for an upper triangle T, exactly symmetric.
[[nodiscard]] inline Eigen::MatrixXd between_inverses(MatrixView triangle, Eigen::MatrixXd middle) {
  solve_left(triangle, Triangle::Upper, Op::Plain, middle);
  solve_right(triangle, Triangle::Upper, Op::Transposed, middle);
  mirror_lower(middle);
  return middle;
}

/// sigma^2 (R'R)^-1, from the triangle of R.
[[nodiscard]] inline Eigen::MatrixXd classical_covariance(MatrixView triangle, double sigma2) {
  Eigen::MatrixXd middle = Eigen::MatrixXd::Zero(triangle.cols(), triangle.cols());
  view(middle).diagonal().fill(sigma2);
  return between_inverses(triangle, std::move(middle));
}

namespace areal {

/// The clusters of the rows used. Throws unless each row has one, and there are two or more.
inline Grouping clusters_of(std::string_view where, const Clustered& clustered, const ArealSample& sample) {
  if (clustered.column.empty() == clustered.labels.empty()) {
    throw InvalidArgument(message(where, ": give Clustered either the name of a column or a label for each row"));
  }
  const Table& data = sample.all_design.data();
  const bool named = !clustered.column.empty();
  if (named && data.cols() == 0) {
    throw InvalidArgument(message(where, ": the design was made without a table, so it has no column '",
                                  clustered.column, "'; give Clustered{.labels = ...}"));
  }
  const Column all = named ? data.column(clustered.column) : Column{clustered.labels};
  check_same_rows(where, "the labels of Clustered", all.size(), "the data", sample.all_design.rows());
  for (const Index row : sample.used) {
    if (!all.is_missing(row)) continue;
    throw InvalidArgument(message(where, ": ", named ? clustered.column : "the label of the cluster", " is missing in ",
                                  data.describe_row(row), "; every row needs a cluster"));
  }
  Grouping clusters{all.select(sample.used).labels()};
  check_at_least(where, "the number of clusters", clusters.groups(), 2);
  return clusters;
}

/// The sites of the rows used, by id if both the sites and the design have ids.
inline Sites sites_of(std::string_view where, const Sites& sites, const ArealSample& sample) {
  check_same_rows(where, "the sites of Hac", sites.size(), "the data", sample.all_design.rows());
  if (sites.id_name().empty() || !sample.design.data().has_ids()) return sites.select(sample.used);
  const Neighbours units = Neighbours{sites.size(), std::vector<Link>{}}.with_ids(sites.ids());
  return sites.select(units.rows_of(sample.design.ids()));
}

}  // namespace areal

/// A sandwich keeps what does not depend on the response, which is the clusters or the kernel, so refits share it.
class Sandwich {
 public:
  using Type = Inference::Type;

  /// Throws if the clusters or the sites do not suit the sample, which must outlive the sandwich.
  Sandwich(std::string_view where, const Inference& inference, const ArealSample& sample)
      : type_{inference.type()}, sample_{sample} {
    if (type_ == Type::Clustered) clusters_ = areal::clusters_of(where, inference.clustered(), sample);
    if (type_ == Type::Hac) {
      const Sites sites = areal::sites_of(where, inference.hac()->sites, sample);
      inference.kernel_matrix(where, sites).swap(kernel_);
      warnings_ = sites.warnings();
    }
  }

  /// Whether this choice of inference has a covariance of this kind.
  [[nodiscard]] static bool serves(const Inference& inference) {
    return inference.type() != Type::Classical && inference.type() != Type::QuasiLikelihood;
  }

  /// Gives the estimates their covariance and its degrees of freedom or, since they stand without it, adds a warning
  /// that says why there is none. The regressors are `basis` times `triangle`.
  void add_covariance(Eigen::MatrixXd basis, MatrixView triangle, VectorView residuals, ArealEstimates& estimates,
                      std::vector<std::string>& warnings) const {
    for (const std::string& warning : warnings_) warnings.push_back(warning);
    const Eigen::VectorXd adjusted = adjusted_for_leverage(basis, residuals, estimates.absorbed);
    for (Index i = 0; i < adjusted.size(); ++i) {
      if (!std::isnan(adjusted[i])) continue;
      warnings.push_back(message(sample_.all_design.data().describe_row(sample_.used[i]),
                                 " has leverage 1, as the only row of a level does, so HC2 and HC3 do not exist; "
                                 "leave that row out, or use HC1"));
      return;
    }
    view(basis).scale_rows(adjusted);
    estimates.covariance =
        between_inverses(triangle, middle(basis, estimates.absorbed != nullptr ? estimates.absorbed->size() : 0));
    if (type_ == Type::Clustered) estimates.df = static_cast<double>(clusters_.groups() - 1);
    if (view(*estimates.covariance).diagonal().smallest() < 0.0) {
      warnings.emplace_back(
          "the HAC estimate of a variance is negative, so its standard error is missing; use a smoother kernel, such "
          "as Parzen's, or a smaller bandwidth");
    }
  }

 private:
  /// The residuals times the root of c_ii under HC2 and HC3, with NaN where the leverage is 1.
  [[nodiscard]] Eigen::VectorXd adjusted_for_leverage(MatrixView basis, VectorView residuals,
                                                      const AbsorbedFactor* absorbed) const {
    constexpr double rounding = 1e-10;  // A leverage this close to 1 leaves only rounding in its residual.
    Eigen::VectorXd adjusted = residuals.copy();
    if (type_ != Type::Hc2 && type_ != Type::Hc3) return adjusted;
    for (Index i = 0; i < adjusted.size(); ++i) {
      const double left = 1.0 - basis.row(i).squared_norm() - (absorbed != nullptr ? absorbed->leverage(i) : 0.0);
      adjusted[i] = left > rounding ? adjusted[i] / (type_ == Type::Hc3 ? left : std::sqrt(left)) : nan;
    }
    return adjusted;
  }

  /// M, from a row of scores for each row of the data. Absorbed dummies count as regressors, but have no scores.
  [[nodiscard]] Eigen::MatrixXd middle(MatrixView scores, Index dummies) const {
    const auto n = static_cast<double>(scores.rows());
    const auto k = static_cast<double>(scores.cols() + dummies);
    const auto g = static_cast<double>(clusters_.groups());
    Eigen::MatrixXd m = type_ == Type::Clustered ? gram(cluster_totals(scores)) : gram(scores);
    if (type_ == Type::Hc1) view(m) *= n / (n - k);
    if (type_ == Type::Clustered) view(m) *= g * (n - 1.0) / ((g - 1.0) * (n - k));
    if (type_ == Type::Hac) {
      const Eigen::MatrixXd between_rows = cross(scores, multiply(kernel_, scores));
      view(m).add(0.5, between_rows);
      view(m).add(0.5, view(between_rows).transposed());
    }
    return m;
  }

  [[nodiscard]] Eigen::MatrixXd cluster_totals(MatrixView scores) const {
    Eigen::MatrixXd totals = Eigen::MatrixXd::Zero(clusters_.groups(), scores.cols());
    for (Index j = 0; j < scores.cols(); ++j) {
      for (Index i = 0; i < scores.rows(); ++i) totals(clusters_.codes()[i], j) += scores(i, j);
    }
    return totals;
  }

  Type type_;
  const ArealSample& sample_;
  Grouping clusters_;
  SparseMatrix kernel_;
  std::vector<std::string> warnings_;
};

}  // namespace spatialfit::detail
