#pragma once

#include <memory>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/geometry/detail/z_order.hpp>
#include <spatialfit/geostat/detail/solvers/site_means.hpp>

namespace spatialfit::detail {
namespace site_means {

inline bool coincide(const CovarianceRows& rows, Index a, Index b) {
  Index k = 0;
  while (k < rows.dimension() && rows.coordinates(a, k) == rows.coordinates(b, k)) ++k;
  return k == rows.dimension();
}

/// Orders rows by their partition, and then by their groups and slopes in these terms.
inline bool labelled_before(const CovarianceRows& rows, std::span<const Index> terms, Index a, Index b) {
  if (rows.part(a) != rows.part(b)) return rows.part(a) < rows.part(b);
  for (const Index k : terms) {
    if (rows.groups(a, k) != rows.groups(b, k)) return rows.groups(a, k) < rows.groups(b, k);
    if (rows.slopes(a, k) != rows.slopes(b, k)) return rows.slopes(a, k) < rows.slopes(b, k);
  }
  return false;
}

/// Sorts the coincident rows of a z_order by their labels, and returns where each site begins and the last one ends. A
/// row without noise is a site of its own.
inline std::vector<Index> find_sites(const CovarianceRows& rows, std::span<const Index> terms, VectorView noise,
                                     std::vector<Index>& order) {
  const auto before = [&](Index a, Index b) { return labelled_before(rows, terms, a, b); };
  std::vector<Index> starts;
  for (Index first = 0, end = 0; first < rows.size(); first = end) {
    while (end < rows.size() && coincide(rows, order[first], order[end])) ++end;
    if (end - first > 1) sort_indices(std::span{order}.subspan(first, end - first), before);
    starts.push_back(first);
    for (Index k = first + 1; k < end; ++k) {
      if (before(order[k - 1], order[k]) || noise[order[k - 1]] == 0.0 || noise[order[k]] == 0.0) starts.push_back(k);
    }
  }
  starts.push_back(rows.size());
  return starts;
}

}  // namespace site_means

SPATIALFIT_INLINE SiteMeans::SiteMeans(SharedRows rows, const CovarianceModel& model, std::span<const Index> kept_terms,
                                       bool merge)
    : rows_{std::move(rows)}, sites_{rows_} {
  const Index n = rows_->size();
  const std::vector<Index> terms = model.variances(TermKind::Noise);
  Eigen::VectorXd noise(n);
  for (Index i = 0; i < n; ++i)
    noise[i] = terms.size() == 1 ? model.term_of(terms[0]).diagonal(*rows_, i) : model.noise(*rows_, i);
  std::vector<Index> order = merge ? z_order(rows_->coordinates) : all_indices(n);
  std::vector<Index> starts = merge ? site_means::find_sites(*rows_, kept_terms, noise, order) : all_indices(n + 1);
  if (std::ssize(starts) == n + 1 && rows_->numbers.empty()) return;

  order_ = std::move(order);
  starts_ = std::move(starts);
  std::vector<Index> firsts(starts_.size() - 1);
  shares_.resize(n);
  noise_weights_ = Eigen::MatrixXd::Zero(std::ssize(firsts), std::ssize(terms));
  for (Index s = 0; s < std::ssize(firsts); ++s) {
    firsts[s] = members(s).front();
    double precision = 0.0;
    for (const Index i : members(s)) precision += 1.0 / noise[i];
    for (const Index i : members(s)) {
      shares_[i] = members(s).size() == 1 ? 1.0 : 1.0 / (noise[i] * precision);
      for (Index t = 0; t < std::ssize(terms); ++t)
        noise_weights_(s, t) += square(shares_[i]) * model.term_of(terms[t]).diagonal(*rows_, i);
    }
  }
  CovarianceRows sites = rows_->select(firsts);
  sites.numbers = {};
  sites_ = std::make_shared<const CovarianceRows>(std::move(sites));
}

SPATIALFIT_INLINE Eigen::MatrixXd SiteMeans::of(MatrixView m) const {
  if (trivial()) return m.copy();
  Eigen::MatrixXd means = Eigen::MatrixXd::Zero(count(), m.cols());
  for (Index c = 0; c < m.cols(); ++c) {
    for (Index s = 0; s < count(); ++s) {
      for (const Index i : members(s)) means(s, c) += shares_[i] * m(i, c);
    }
  }
  return means;
}

SPATIALFIT_INLINE Loadings SiteMeans::of(const Loadings& z) const {
  if (trivial()) return z;
  Loadings means{z.effects};
  LoadingSum sum{z.effects};
  for (Index s = 0; s < count(); ++s) {
    for (const Index i : members(s)) sum.add(z, i, shares_[i]);
    sum.move_to(means);
  }
  return means;
}

SPATIALFIT_INLINE CovarianceModel SiteMeans::of(CovarianceModel model) const {
  const std::vector<Index> terms = model.variances(TermKind::Noise);
  for (Index t = 0; t < noise_weights_.cols(); ++t) model.reweight_noise(terms[t], view(noise_weights_).col(t).copy());
  return model;
}

}  // namespace spatialfit::detail
