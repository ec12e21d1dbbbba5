/// log|I - rho W| from one sparse Cholesky or LU factorisation for each rho.
#pragma once

#include <memory>

#include <spatialfit/jacobian/detail/log_determinant.hpp>

namespace spatialfit::detail {

class SparseLogDet final : public LogDeterminant {
 public:
  explicit SparseLogDet(const SpatialFilter& filter)
      : LogDeterminant{filter.method(), LogDetCost::Factorisation, filter, FeasibleRegion{filter.terms().front()}} {}

  [[nodiscard]] Eigen::VectorXd values(VectorView rhos, FactorCounter counter) const override {
    return filter().log_dets(rhos, counter);
  }
  [[nodiscard]] std::shared_ptr<const LogDeterminant> rebuilt_for(const Weights& other) const override {
    return make(other, filter().symmetry() == Symmetry::General ? Symmetry::General : symmetry_of(other));
  }

  [[nodiscard]] static std::shared_ptr<const LogDeterminant> make(const Weights& weights, Symmetry symmetry) {
    return std::make_shared<const SparseLogDet>(SpatialFilter{weights, symmetry});
  }
};

}  // namespace spatialfit::detail
