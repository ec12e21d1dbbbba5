#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geostat/detail/solvers/conditionals.hpp>
#include <spatialfit/geostat/detail/solvers/vecchia_factor.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE VecchiaFactor::VecchiaFactor(std::shared_ptr<const VecchiaPlan> plan, const CovarianceModel& model)
    : plan_{std::move(plan)}, weights_{plan_->neighbours, plan_->size()}, deviations_(plan_->size()) {
  constexpr Index rows_per_task = 4096;  // So many conditionals repay the making of a workspace.
  const CovarianceAssembly assembly{model};
  std::vector<char> singular(plan_->size());
  parallel_chunks(plan_->size(), rows_per_task, [&](Index begin, Index end) {
    Conditionals batch{plan_->rows, assembly, plan_->neighbours};
    for (Index first = begin; first < end; first += Conditionals::batch_size) {
      const Index count = std::min(Conditionals::batch_size, end - first);
      for (Index k = first; k < first + count; ++k) batch.set(k - first, plan_->given(k), plan_->rows, k);
      batch.solve();
      for (Index lane = 0; lane < count; ++lane) {
        for (Index i = 0; i < weights_.rows(); ++i) weights_(i, first + lane) = batch.weights().at(i, lane);
        deviations_[first + lane] = std::sqrt(batch.variance(lane));
        singular[first + lane] = static_cast<char>(batch.singular(lane));
      }
    }
  });
  for (const Index k : plan_->sequence) {
    if (singular[k] != 0 && singular_row_ == absent) singular_row_ = plan_->rows.numbers[k];
  }
}

SPATIALFIT_INLINE Eigen::MatrixXd VecchiaFactor::by_columns(Eigen::MatrixXd m, void (*change)(const VecchiaFactor&,
                                                                                              Eigen::VectorXd&)) const {
  parallel_for(m.cols(), [&](Index j) {
    Eigen::VectorXd x = view(m).col(j).gather(plan_->rows.numbers);
    change(*this, x);
    view(m).col(j).scatter(plan_->rows.numbers, x);
  });
  return m;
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
  return by_columns(std::move(m), [](const VecchiaFactor& b, Eigen::VectorXd& x) { x = b.whiten(x); });
}

SPATIALFIT_INLINE Eigen::MatrixXd VecchiaFactor::solve(Eigen::MatrixXd m) const {
  return by_columns(std::move(m), [](const VecchiaFactor& b, Eigen::VectorXd& x) {
    const Eigen::VectorXd scaled = view(b.whiten(x)).over(b.deviations_);
    x = scaled;
    for (Index k = 0; k < x.size(); ++k) b.add_row(k, scaled[k], x);
  });
}

SPATIALFIT_INLINE Eigen::VectorXd VecchiaFactor::inverse_diagonal() const {
  Eigen::VectorXd diagonal = Eigen::VectorXd::Zero(plan_->size());
  for (Index k = 0; k < plan_->size(); ++k) {
    const std::span<const int> members = plan_->members_of(k);
    for (Index i = 0; i < std::ssize(members); ++i) {
      if (members[i] >= 0)
        diagonal[plan_->rows.numbers[members[i]]] += square((members[i] == k ? 1.0 : weights_(i, k)) / deviations_[k]);
    }
  }
  return diagonal;
}

SPATIALFIT_INLINE Eigen::MatrixXd VecchiaFactor::cross_products(const Loadings& z) const {
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(z.effects, z.effects);
  LoadingSum row{z.effects};  // It holds a row of A Z.
  for (Index k = 0; k < plan_->size(); ++k) {
    const std::span<const int> given = plan_->given(k);
    row.add(z, plan_->rows.numbers[k], 1.0);
    for (Index i = 0; i < std::ssize(given) && given[i] >= 0; ++i)
      row.add(z, plan_->rows.numbers[given[i]], weights_(i, k));
    row.move_square_to(sums, 1.0 / square(deviations_[k]));
  }
  return sums;
}

SPATIALFIT_INLINE Eigen::MatrixXd VecchiaFactor::half_product(Eigen::MatrixXd m) const {
  return by_columns(std::move(m), [](const VecchiaFactor& b, Eigen::VectorXd& x) {
    for (const Index k : b.plan_->sequence) x[k] = b.deviations_[k] * x[k] - b.row_times(k, x);
  });
}

SPATIALFIT_INLINE Eigen::MatrixXd VecchiaFactor::half_product_transposed(Eigen::MatrixXd m) const {
  return by_columns(std::move(m), [](const VecchiaFactor& b, Eigen::VectorXd& x) {
    for (auto k = b.plan_->sequence.rbegin(); k != b.plan_->sequence.rend(); ++k) b.add_row(*k, -x[*k], x);
    view(x) *= b.deviations_;
  });
}

}  // namespace spatialfit::detail
