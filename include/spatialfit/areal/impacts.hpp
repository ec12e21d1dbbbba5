/// The effect on y of raising a regressor by 1. With coefficient beta, coefficient gamma of its lag (or 0),
/// A = I - rho W and G = W A^-1, the effects of each unit on each form the matrix S = beta A^-1 + gamma G:
///     direct = tr(S) / n,     total = sum(S) / n,     indirect = total - direct.
/// They are exact for every style of W and with islands; standard errors are by the delta method.
/// LeSage and Pace (2009), Introduction to Spatial Econometrics, section 2.7.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include <spatialfit/data/table.hpp>
#include <spatialfit/inference/coefficient_table.hpp>

namespace spatialfit {

/// Each table has a row for each column of the design but the intercept or, from marginal_impacts(), for each variable.
/// Without a lag of y, the indirect impact of a column that is not lagged is 0 by construction: so is its standard
/// error, and it has no z or p.
struct Impacts {
  CoefficientTable direct{};
  CoefficientTable indirect{};
  CoefficientTable total{};
  /// Impacts by column warn of a variable that enters several columns, since none of them can change alone.
  std::vector<std::string> warnings{};

  /// Returns a table with the columns term, direct, indirect and total. Each impact is followed by its standard error,
  /// in a column such as direct_standard_error.
  [[nodiscard]] Table to_table() const;

  /// A structured binding takes the three tables: `auto [direct, indirect, total] = fit.impacts();`.
  template <std::size_t K>
  [[nodiscard]] const CoefficientTable& get() const {
    return K == 0 ? direct : K == 1 ? indirect : total;
  }
  template <std::size_t K>
  [[nodiscard]] CoefficientTable& get() {
    return K == 0 ? direct : K == 1 ? indirect : total;
  }
};

}  // namespace spatialfit

template <>
struct std::tuple_size<spatialfit::Impacts> : std::integral_constant<std::size_t, 3> {};

template <std::size_t K>
struct std::tuple_element<K, spatialfit::Impacts> {
  using type = spatialfit::CoefficientTable;
};

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/impl/impacts.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
