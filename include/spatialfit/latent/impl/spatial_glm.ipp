#pragma once

#include <utility>

#include <spatialfit/latent/detail/model/estimation.hpp>
#include <spatialfit/latent/spatial_glm.hpp>

namespace spatialfit {

SPATIALFIT_INLINE SpatialGlm::SpatialGlm(const Design& design, const Sites& sites, SpatialGlmOptions options)
    : model_{detail::make_latent_model(design, &sites, nullptr, std::move(options))} {}

SPATIALFIT_INLINE SpatialGlm::SpatialGlm(const Design& design, const ArealField& field, SpatialGlmOptions options)
    : model_{detail::make_latent_model(design, nullptr, &field, std::move(options))} {}

SPATIALFIT_INLINE SpatialGlmFit SpatialGlm::fit() const { return fit(model_->design.response()); }

SPATIALFIT_INLINE SpatialGlmFit SpatialGlm::fit(VectorRef y) const {
  return SpatialGlmFit{detail::fit_latent(model_, y)};
}

}  // namespace spatialfit
