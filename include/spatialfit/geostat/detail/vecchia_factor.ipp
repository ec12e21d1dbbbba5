#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <utility>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geostat/detail/conditionals.hpp>
#include <spatialfit/geostat/detail/vecchia_factor.hpp>

namespace spatialfit::detail {
namespace vecchia {

/// Lets `change` work on each column of `m` with its entries ordered by position.
template <std::invocable<Eigen::VectorXd&> Change>
Eigen::MatrixXd change_columns(const VecchiaPlan& plan, Eigen::MatrixXd m, Change change) {
  parallel_for(m.cols(), [&](Index j) {
    Eigen::VectorXd x(m.rows());
    for (Index k = 0; k < x.size(); ++k) x[k] = m(plan.order[k], j);
    change(x);
    for (Index k = 0; k < x.size(); ++k) m(plan.order[k], j) = x[k];
  });
  return m;
}

}  // namespace vecchia

SPATIALFIT_INLINE VecchiaFactor::VecchiaFactor(std::shared_ptr<const VecchiaPlan> plan,
                                               const CovarianceAssembly& assembly)
    : plan_{std::move(plan)}, weights_(plan_->neighbours(), plan_->size()), deviations_(plan_->size()) {
  prefer_huge_pages(weights_.data(), sizeof(double) * weights_.size());
  std::vector<char> singular(plan_->size());
  parallel_chunks(plan_->size(), 4096, [&](Index begin, Index end) {
    Conditionals batch{plan_->rows, plan_->neighbours()};
    for (Index first = begin; first < end; first += lanes::width) {
      const Index count = std::min(lanes::width, end - first);
      for (Index k = first; k < first + count; ++k) batch.set(k - first, plan_->rows, plan_->given(k), plan_->rows, k);
      batch.solve(assembly);
      for (Index lane = 0; lane < count; ++lane) {
        for (Index i = 0; i < weights_.rows(); ++i) weights_(i, first + lane) = batch.weights().at(i, lane);
        deviations_[first + lane] = std::sqrt(batch.variance(lane));
        singular[first + lane] = static_cast<char>(batch.singular(lane));
      }
    }
  });
  const auto found = std::find_if(plan_->sequence.begin(), plan_->sequence.end(), [&](Index k) { return singular[k]; });
  if (found != plan_->sequence.end()) singular_row_ = plan_->order[*found];
}

SPATIALFIT_INLINE double VecchiaFactor::row_times(Index k, const Eigen::VectorXd& x) const {
  const std::span<const int> given = plan_->given(k);
  double sum = 0.0;
  for (Index i = 0; i < std::ssize(given) && given[i] >= 0; ++i) sum += weights_(i, k) * x[given[i]];
  return sum;
}

SPATIALFIT_INLINE void VecchiaFactor::add_row(Index k, double factor, Eigen::VectorXd& x) const {
  const std::span<const int> given = plan_->given(k);
  for (Index i = 0; i < std::ssize(given) && given[i] >= 0; ++i) x[given[i]] += factor * weights_(i, k);
}

SPATIALFIT_INLINE Eigen::VectorXd VecchiaFactor::whiten(const Eigen::VectorXd& x) const {
  Eigen::VectorXd white(x.size());
  for (Index k = 0; k < x.size(); ++k) white[k] = (x[k] + row_times(k, x)) / deviations_[k];
  return white;
}

SPATIALFIT_INLINE Eigen::MatrixXd VecchiaFactor::half_solve(Eigen::MatrixXd m) const {
  return vecchia::change_columns(*plan_, std::move(m), [this](Eigen::VectorXd& x) { x = whiten(x); });
}

SPATIALFIT_INLINE Eigen::MatrixXd VecchiaFactor::solve(Eigen::MatrixXd m) const {
  return vecchia::change_columns(*plan_, std::move(m), [this](Eigen::VectorXd& x) {
    const Eigen::VectorXd scaled = whiten(x).cwiseQuotient(deviations_);
    x = scaled;
    for (Index k = 0; k < x.size(); ++k) add_row(k, scaled[k], x);
  });
}

SPATIALFIT_INLINE Eigen::MatrixXd VecchiaFactor::half_product(Eigen::MatrixXd m) const {
  return vecchia::change_columns(*plan_, std::move(m), [this](Eigen::VectorXd& x) {
    for (const Index k : plan_->sequence) x[k] = deviations_[k] * x[k] - row_times(k, x);
  });
}

SPATIALFIT_INLINE Eigen::MatrixXd VecchiaFactor::half_product_transposed(Eigen::MatrixXd m) const {
  return vecchia::change_columns(*plan_, std::move(m), [this](Eigen::VectorXd& x) {
    for (auto k = plan_->sequence.rbegin(); k != plan_->sequence.rend(); ++k) add_row(*k, -x[*k], x);
    x.array() *= deviations_.array();
  });
}

}  // namespace spatialfit::detail
