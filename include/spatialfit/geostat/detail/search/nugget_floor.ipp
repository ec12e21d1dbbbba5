#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/geostat/detail/search/nugget_floor.hpp>
#include <spatialfit/geostat/detail/search/tuning.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE NuggetFloor::NuggetFloor(const CovarianceModel& model, const DataScales& scales)
    : shares_{Eigen::VectorXd::Zero(model.theta().size())} {
  using namespace search_tuning;
  const Index nugget = model.find("nugget");
  if (!model.is_free(nugget) || model.fields().empty()) return;
  nugget_ = nugget;
  const double rows = std::clamp(static_cast<double>(scales.rows), floor_rows.lower, floor_rows.upper);
  const double share = floor_roundings * rows * epsilon / scales.least_nugget_weight;
  for (const auto& term : model.terms()) {
    if (term->kind() != TermKind::Noise) shares_[term->variance()] = share * scales.weights[term->variance()];
  }
}

SPATIALFIT_INLINE Theta NuggetFloor::raised(Theta theta) const {
  if (nugget_ != absent) theta[nugget_] += at(theta);
  return theta;
}

SPATIALFIT_INLINE ObjectiveValue FlooredObjective::evaluate(const Theta& theta, ParameterList wanted, bool profile) {
  ObjectiveValue result = inner_.evaluate(raises_ ? floor_.raised(theta) : theta, wanted, profile);
  LocalModel& local = result.local;
  const Index place = position_in(wanted, floor_.nugget());
  if (place == absent || !can_profile()) return result;
  if (watches_) watch(theta, place, local);
  if (!raises_ || !std::isfinite(local.value)) return result;
  Eigen::MatrixXd jacobian = Eigen::MatrixXd::Identity(std::ssize(wanted), std::ssize(wanted));
  view(jacobian).row(place) += view(floor_.shares()).gather(wanted);
  local = {local.value, cross_vector(jacobian, local.gradient), cross(jacobian, multiply(local.curvature, jacobian))};
  return result;
}

/// Only a point that is the best so far counts, since a trial step may well go too far. A singular first point counts
/// too, as it is the optimum of a pilot that could not see the singularity.
SPATIALFIT_INLINE void FlooredObjective::watch(const Theta& theta, Index place, const LocalModel& local) {
  if (local.value > best_ || (!std::isfinite(local.value) && std::isfinite(best_))) return;
  best_ = std::min(best_, local.value);
  const double height = floor_.at(theta);
  if (!(theta[floor_.nugget()] < height)) return;
  if (!std::isfinite(local.value)) throw NearlySingular{};
  const double change = std::abs(local.gradient[place]) * height + 0.5 * local.curvature(place, place) * square(height);
  if (change > search_tuning::most_floor_effect) throw NearlySingular{};
}

}  // namespace spatialfit::detail
