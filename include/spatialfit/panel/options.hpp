/// The options of the panel models.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <string_view>

#include <spatialfit/areal/options.hpp>

namespace spatialfit {

/// What the units or the periods add to the mean. Fixed effects take the place of the intercept.
enum class Effects {
  Pooled,  ///< There are no effects.
  Unit,    ///< Each unit has a fixed effect.
  Time,    ///< Each period has a fixed effect. Every row of the weights must sum to 1.
  TwoWay,  ///< Each unit and each period has a fixed effect. Every row of the weights must sum to 1.
  Random,  ///< Each unit has an independent normal effect, of variance phi sigma^2. PanelSac does not take it.
};

/// The likelihood that a model with fixed effects maximises.
enum class PanelTransform {
  LeeYu,   ///< It is that of orthonormal contrasts which are free of the effects, and suits short panels too.
  Within,  ///< It is that of the model with a dummy for each effect, whose sigma^2 and standard errors are too small.
};

[[nodiscard]] constexpr std::string_view to_string(Effects effects) {
  switch (effects) {
    case Effects::Pooled:
      return "pooled";
    case Effects::Unit:
      return "unit";
    case Effects::Time:
      return "time";
    case Effects::TwoWay:
      return "two-way";
    case Effects::Random:
      break;
  }
  return "random";
}

[[nodiscard]] constexpr std::string_view to_string(PanelTransform transform) {
  return transform == PanelTransform::LeeYu ? "Lee-Yu" : "within";
}

struct PanelOptions {
  Effects effects = Effects::Unit;
  /// It applies to fixed effects, and to the fit with unit effects that a Hausman test makes.
  PanelTransform transform = PanelTransform::LeeYu;
  /// The lags are taken within each period, before any means are removed.
  Durbin durbin{};
  /// To keep the panel balanced, Omit and Exclude drop every row of a unit that misses a value. It leaves W too.
  Missing missing = Missing::Fail;
  /// The interval bounds rho if the model has it, and otherwise lambda.
  SearchOptions search{};
  /// Says whether to compute the covariance of the estimates, which standard errors, Wald tests and impacts need.
  bool covariance = true;
  /// A column is collinear if the effects and the earlier columns leave less than this share of its norm.
  double rank_tolerance = 1e-7;
};

}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
