/// Numbers the latent variables of a field on sites: first the distinct sites of each partition, in the order of a
/// VecchiaPlan, and then the effects of each random term. Rows at one site share its variable.
#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include <spatialfit/geostat/detail/ordering.hpp>
#include <spatialfit/geostat/detail/solvers/vecchia_plan.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>

namespace spatialfit::detail {

class LatentSites {
 public:
  /// A model without a field gets no sites. Neighbours are nearest as `model` measures distance.
  LatentSites(SharedRows rows, const CovarianceModel& model, Vecchia options, const ProgressCallback& progress)
      : rows_{std::move(rows)} {
    if (!model.fields().empty()) plan_sites(model, options, progress);
    first_effects_.push_back(site_count());
    for (Index k = 0; k < rows_->random_terms(); ++k)
      first_effects_.push_back(size() + GroupEffects{*rows_, k}.count());
    for (Index j = site_count(); j < size(); ++j) sequence_.push_back(j);
    lay_out_conditioning();
  }

  /// The number of latent variables.
  [[nodiscard]] Index size() const { return first_effects_.back(); }
  [[nodiscard]] Index site_count() const { return plan_ ? plan_->size() : 0; }
  [[nodiscard]] Index neighbours() const { return plan_ ? plan_->neighbours : 0; }
  [[nodiscard]] Index first_effect(Index term) const { return first_effects_[term]; }
  [[nodiscard]] const VecchiaPlan& plan() const { return *plan_; }
  [[nodiscard]] SharedRows sites() const { return {plan_, &plan_->rows}; }
  /// Each latent variable comes here after those on which it is conditioned.
  [[nodiscard]] const std::vector<Index>& sequence() const { return sequence_; }

  /// A matrix whose column j stores a zero for variable j and for each of those on which it is conditioned.
  [[nodiscard]] const SparseMatrix& conditioning() const { return conditioning_; }
  /// The places among the stored values of that matrix for the members of a site's conditional, with -1 for none.
  [[nodiscard]] std::span<const int> places_of(Index site) const {
    return std::span{places_}.subspan(site * (neighbours() + 1), neighbours() + 1);
  }

  /// Returns the variable of each target's effect, term after term. It is `absent` for a group that was not observed.
  [[nodiscard]] std::vector<Index> effects_of(const CovarianceRows& targets) const {
    const CovarianceRows all = rows_->followed_by(targets);
    std::vector<Index> variables;
    for (Index k = 0; k < all.random_terms(); ++k) {
      const GroupEffects effects{all, k};
      for (Index i = rows_->size(); i < all.size(); ++i) {
        const Index variable = first_effect(k) + effects.of_row[i];
        variables.push_back(variable < first_effect(k + 1) ? variable : absent);
      }
    }
    return variables;
  }

  /// Returns Z', whose column i makes row i from the latent variables.
  [[nodiscard]] SparseMatrix loadings() const {
    const Index n = rows_->size();
    const std::vector<Index> effects = effects_of(*rows_);
    ColumnBuilder z{size(), n, n + std::ssize(effects)};
    for (Index i = 0; i < n; ++i, z.next_column()) {
      if (plan_) z.add(site_of_row_[i], 1.0);
      for (Index k = 0; k < rows_->random_terms(); ++k) z.add(effects[k * n + i], rows_->slopes(i, k));
    }
    return z.finish();
  }

 private:
  void plan_sites(const CovarianceModel& model, Vecchia options, const ProgressCallback& progress) {
    const CovarianceRows& rows = *rows_;
    const auto before = [&rows](Index a, Index b) {
      for (Index d = 0; d < rows.dimension(); ++d) {
        if (rows.coordinates(a, d) != rows.coordinates(b, d)) return rows.coordinates(a, d) < rows.coordinates(b, d);
      }
      return rows.part(a) < rows.part(b);
    };
    std::vector<Index> order = all_indices(rows.size());
    sort_indices(order, before);
    std::vector<Index> firsts;  // It holds the first row of each site.
    std::vector<Index> first_of_row(rows.size());
    for (const Index i : order) {
      if (firsts.empty() || before(firsts.back(), i)) firsts.push_back(i);
      first_of_row[i] = firsts.back();
    }
    plan_ = plan_vecchia(rows.select(firsts), model, options, progress);
    sequence_ = plan_->sequence;
    site_of_row_.resize(rows.size());
    for (Index site = 0; site < site_count(); ++site) site_of_row_[plan_->rows.number(site)] = site;
    for (Index i = 0; i < rows.size(); ++i) site_of_row_[i] = site_of_row_[first_of_row[i]];
  }

  void lay_out_conditioning() {
    ColumnBuilder columns{size(), size(), size() + site_count() * neighbours()};
    for (Index j = 0; j < size(); ++j, columns.next_column()) {
      columns.add(j, 0.0);
      for (Index i = 0; j < site_count() && i < neighbours() && plan_->given(j)[i] >= 0; ++i)
        columns.add(plan_->given(j)[i], 0.0);
    }
    conditioning_ = columns.finish();
    const int* const stored = conditioning_.innerIndexPtr();
    const int* const start = conditioning_.outerIndexPtr();
    for (Index j = 0; j < site_count(); ++j) {
      for (const int member : plan_->members_of(j)) {
        const int* const place = std::lower_bound(stored + start[j], stored + start[j + 1], member);
        places_.push_back(member < 0 ? -1 : static_cast<int>(place - stored));
      }
    }
  }

  SharedRows rows_;
  std::shared_ptr<const VecchiaPlan> plan_;
  std::vector<Index> site_of_row_;
  std::vector<Index> first_effects_;  // The last entry ends the last term.
  std::vector<Index> sequence_;
  SparseMatrix conditioning_;
  std::vector<int> places_;
};

}  // namespace spatialfit::detail
