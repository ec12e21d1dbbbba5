/// Any ScalarOptimizer behind one plain type.
#pragma once

#include <functional>

#include <spatialfit/optimize/search.hpp>

namespace spatialfit::detail {

struct OptimizerChoice {
  /// Without an optimizer, the library's own search is used.
  OptimizerChoice() = default;
  template <ScalarOptimizer O>
  OptimizerChoice(const O& optimizer)
      : maximize{
            [optimizer](const ScalarFunction& f, Interval interval, const SearchOptions& options) -> ScalarOptimum {
              return optimizer.maximize(f, interval, options);
            }} {}

  std::function<ScalarOptimum(const ScalarFunction&, Interval, const SearchOptions&)> maximize;
};

}  // namespace spatialfit::detail
