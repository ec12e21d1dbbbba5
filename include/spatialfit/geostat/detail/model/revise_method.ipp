#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include <spatialfit/geostat/detail/model/revise_method.hpp>
#include <spatialfit/geostat/detail/ordering.hpp>
#include <spatialfit/geostat/detail/solvers/conditionals.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/detail/spectrum/full.hpp>

namespace spatialfit::detail {
namespace revision {

/// Neighbours are kept while the fitted metric stretches the one that chose them by less than this, which swaps only a
/// few of the farthest.
inline constexpr double most_stretch = 1.2;
/// The use of the neighbours is judged from this many conditionals.
inline constexpr Index sampled_conditionals = 256;
/// With fewer sites than this, that sample would cost a noticeable part of the fit.
inline constexpr Index least_judged_sites = 1000;
/// The automatic choice doubles the neighbours if their farther half adds this much to the log-likelihood of a row.
inline constexpr double doubling_gain = 0.004;
/// The fit warns if that gain is above this. The nearest 30 of many visits to one station gain 0.016.
inline constexpr double warning_gain = 0.01;
/// Neighbours are doubled only while n m^3 stays below this, at which an evaluation takes about a second.
inline constexpr double affordable_work = 2e10;
/// Below this n m^3 a fit doubles them whatever they gain. Few sites hardly fix the range, and 30 neighbours then
/// moved the standard error of the mean by up to 12% on simulated fields.
inline constexpr double cheap_work = 4e9;

/// How much longer than the shortest one the new metric makes the longest unit lag of the old one.
inline double stretch_between(MatrixView old_axes, MatrixView new_axes) {
  Eigen::MatrixXd old_root = multiply_transposed(old_axes, old_axes);
  if (cholesky_in_place(old_root) < old_root.rows()) return infinity;
  Eigen::MatrixXd relative = new_axes.copy();
  solve_left(old_root, Triangle::Lower, Op::Plain, relative);
  const Eigen::VectorXd squares = symmetric_eigenvalues(multiply_transposed(relative, relative));
  return squares[0] > 0.0 ? std::sqrt(view(squares).largest() / squares[0]) : infinity;
}

/// The expected log-likelihood that the farther half of the neighbours adds to a row, which is half the logarithm of
/// the ratio of the conditional variances. What all the rows beyond them would add is of the same order.
inline double gain_of_farther_half(const MethodInfo& used, const CovarianceModel& fitted) {
  const VecchiaPlan& plan = *used.plan;
  if (plan.size() < least_judged_sites || plan.neighbours + 1 >= plan.size()) return 0.0;
  const CovarianceAssembly assembly{used.pooled ? used.pooled->site_model(fitted) : fitted};
  Conditionals all{plan.rows, assembly, plan.neighbours};
  Conditionals half{plan.rows, assembly, plan.neighbours / 2};
  const std::vector<Index> sample = spread_sample(plan.size(), sampled_conditionals);
  double sum = 0.0;
  for (Index first = 0; first < sampled_conditionals; first += Conditionals::batch_size) {
    for (Index lane = 0; lane < Conditionals::batch_size; ++lane) {
      const Index k = sample[first + lane];
      all.set(lane, plan.given(k), plan.rows, k);
      half.set(lane, plan.given(k), plan.rows, k);
    }
    all.solve();
    half.solve();
    for (Index lane = 0; lane < Conditionals::batch_size; ++lane)
      sum += all.singular(lane) ? 0.0 : 0.5 * std::log(half.variance(lane) / all.variance(lane));
  }
  return sum / static_cast<double>(sampled_conditionals);
}

}  // namespace revision

SPATIALFIT_INLINE bool outgrows_axes(MatrixView axes, const CovarianceModel& fitted) {
  return revision::stretch_between(axes, axes_of(fitted, axes.rows())) > revision::most_stretch;
}

SPATIALFIT_INLINE std::shared_ptr<const Method> revise_method(const GeostatInputs& inputs, const MethodInfo& used,
                                                              const CovarianceModel& fitted) {
  using namespace revision;
  if (!used.plan || used.plan->neighbours + 1 >= used.plan->size()) return nullptr;
  Vecchia options = std::get<Vecchia>(used.approximation);
  const bool turned = used.provisional || outgrows_axes(used.axes, fitted);
  if (!turned) {
    options.neighbours *= 2;
    const double work = static_cast<double>(used.plan->size()) * std::pow(static_cast<double>(options.neighbours), 3);
    const bool may_grow = std::holds_alternative<Automatic>(inputs.options.approximation) && work <= affordable_work;
    const bool cheap = work <= cheap_work && !fitted.free().empty();
    if (!may_grow || (!cheap && gain_of_farther_half(used, fitted) <= doubling_gain)) return nullptr;
  }
  Method revised = vecchia_method(inputs, options, used.pooled, fitted);
  revised.info.signature = used.signature;  // It approximates the same likelihood, only better.
  return std::make_shared<const Method>(std::move(revised));
}

SPATIALFIT_INLINE void warn_of_neighbours(const MethodInfo& used, const CovarianceModel& fitted,
                                          std::vector<std::string>& warnings) {
  // Whoever asks for fewer neighbours than the default has chosen speed knowingly.
  if (!used.plan || used.plan->neighbours < Vecchia{}.neighbours) return;
  const double gain = revision::gain_of_farther_half(used, fitted);
  if (gain <= revision::warning_gain) return;
  warnings.push_back(message("Vecchia's approximation is rough here, as the farther half of its ",
                             used.plan->neighbours, " neighbours still adds ", std::round(1000.0 * gain),
                             " to the log-likelihood of every 1000 sites, so the estimates and their standard errors "
                             "may differ from the exact ones; compare a fit with more neighbours"));
}

}  // namespace spatialfit::detail
