/// The score tests of areal/residual_dependence.hpp for a panel with pooled or fixed effects. They need only the
/// least-squares fit with those effects, and so guide the choice of a model.
///
/// Let e be the residuals of U y on U Z, and v = e'e / (n* T*). Let K be W or, if n* < n, (I - 1 1'/n) W. Then
///     d_error = e'We / v - T* tr K,       d_lag = e'Wy / v - T* tr K,
///     T = T* (tr KK + tr K'K - 2 (tr K)^2 / n*),       D = |M U W (U y - e)|^2 / v,
/// where M projects off U Z. panel/fit.hpp has the rest of the notation.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <spatialfit/areal/residual_dependence.hpp>
#include <spatialfit/panel/options.hpp>
#include <spatialfit/panel/panel.hpp>

namespace spatialfit {

/// Makes all five score tests. It takes the options of a model, and refuses random effects.
[[nodiscard]] ScoreTests panel_score_tests(const Design& design, const Panel& panel, const Weights& weights,
                                           const PanelOptions& options = {});

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/panel/impl/score_tests.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
