/// New responses from a fitted latent model: a new field, and then each row from its family.
#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <utility>
#include <variant>

#include <spatialfit/latent/detail/model/state.hpp>
#include <spatialfit/simulate/detail/field_root.hpp>

namespace spatialfit::detail {

/// It factorises the covariance once, and may then be called from many threads.
class ResponseSampler {
 public:
  explicit ResponseSampler(std::shared_ptr<const LatentState> state) : state_{std::move(state)} {
    const LatentModel& model = *state_->model;
    const LatentEstimates& fit = state_->estimates;
    if (model.areas) {
      precision_ = static_cast<const AutoregressiveField&>(*model.field).precision_factor(fit.covariance, fit.scales);
      return;
    }
    // Without a spatial field, one neighbour is exact and takes O(n) time.
    std::optional<Vecchia> vecchia = fit.covariance.fields().empty() ? std::optional{Vecchia{1}} : std::nullopt;
    if (const auto* used = std::get_if<Vecchia>(&model.approximation))
      vecchia = Vecchia{std::max(used->neighbours, Vecchia{}.neighbours), used->seed};
    root_.emplace("SpatialGlmFit::sampler", *model.gaussian->inputs.rows, fit.covariance, vecchia);
  }

  [[nodiscard]] Eigen::VectorXd operator()(RandomStream& random) const {
    const Observations rows = state_->observations();
    Eigen::VectorXd y = rows.offset + multiply_vector(rows.x, state_->estimates.mode.beta);
    y += root_ ? root_->draw(random) : draw_on_units(random);
    for (Index i = 0; i < y.size() && !rows.family->is_gaussian(); ++i)
      y[i] = rows.family->draw(rows.datum(i), y[i], random);
    return y;
  }

 private:
  [[nodiscard]] Eigen::VectorXd draw_on_units(RandomStream& random) const {
    const std::vector<Index>& observed = state_->model->observed;
    const Eigen::MatrixXd field = precision_->half_solve_transposed(random.normal_vector(precision_->pattern().size()));
    return view(view(field).col(0).gather(observed))
        .plus(std::sqrt(state_->nugget()), random.normal_vector(std::ssize(observed)));
  }

  std::shared_ptr<const LatentState> state_;
  std::optional<FieldRoot> root_;
  std::optional<SparseFactor> precision_;
};

}  // namespace spatialfit::detail
