/// The columns of a design matrix group into the terms of its formula.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <string>

#include <spatialfit/core/types.hpp>

namespace spatialfit {

/// A term of the formula is coded by a run of columns of X.
struct Term {
  std::string label{};  ///< It reads "(Intercept)", "log(x)", "soil" or "water:tarp", say.
  Index first = 0;      ///< The run starts at this column.
  Index count = 0;      ///< The run has this many columns.
};

}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
