/// The command that compares models reaches the fits by instruments and moments through this header.
#pragma once

#include <optional>
#include <string>

#include <spatialfit/areal/moment_models.hpp>

#include "areal_input.hpp"

namespace cli {

/// Fits the model "two-stage", "gmm" or "gmm-sac" with its defaults. Any other name gives nothing.
[[nodiscard]] std::optional<sf::MomentFit> fit_by_moments(const std::string& model, const ArealInput& data);

}  // namespace cli
