/// Rows at one site differ by their noise alone, so their mean says all that they know of the field. With noise
/// variances d_i, row i has the share (1 / d_i) / sum (1 / d_j) in the mean of its site, whose noise is
/// 1 / sum (1 / d_j). The deviations from the means are independent of the means.
#pragma once

#include <span>
#include <vector>

#include <spatialfit/covariance/detail/model.hpp>
#include <spatialfit/geostat/detail/solvers/loadings.hpp>

namespace spatialfit::detail {

class SiteMeans {
 public:
  /// Rows share a site if they agree in their coordinates, their partition, and the group and slope of each random
  /// term in `kept_terms`. The shares hold for all parameters if the model has one noise term, and otherwise for its
  /// present ones. Without `merge`, every row is a site.
  SiteMeans(SharedRows rows, const CovarianceModel& model, std::span<const Index> kept_terms, bool merge);

  /// Whether the sites are the rows themselves, in which case the members about single sites must not be used.
  [[nodiscard]] bool trivial() const { return sites_ == rows_; }
  [[nodiscard]] const CovarianceRows& rows() const { return *rows_; }
  /// A row for each site, numbered from 0.
  [[nodiscard]] const SharedRows& sites() const { return sites_; }
  [[nodiscard]] Index count() const { return sites_->size(); }

  /// The positions among the rows of those at a site.
  [[nodiscard]] std::span<const Index> members(Index site) const {
    return std::span{order_}.subspan(starts_[site], starts_[site + 1] - starts_[site]);
  }
  [[nodiscard]] double share(Index row) const { return shares_[row]; }

  /// The mean of M at each site.
  [[nodiscard]] Eigen::MatrixXd of(MatrixView m) const;
  [[nodiscard]] Loadings of(const Loadings& z) const;
  /// The covariance of the means, given that of the rows.
  [[nodiscard]] CovarianceModel of(CovarianceModel model) const;

 private:
  SharedRows rows_;
  SharedRows sites_;
  std::vector<Index> order_;
  std::vector<Index> starts_;
  Eigen::VectorXd shares_;
  Eigen::MatrixXd noise_weights_;  // A column holds the weight of one noise term in each mean.
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/solvers/site_means.ipp>
#endif
