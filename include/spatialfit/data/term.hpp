/// How the columns of a design matrix group into the terms of its formula.
#pragma once

#include <string>

#include <spatialfit/core/types.hpp>

namespace spatialfit {

/// A term of the formula, and the run of columns of X that codes it.
struct Term {
  std::string label{};  ///< Such as "(Intercept)", "log(x)", "soil" or "water:tarp".
  Index first = 0;      ///< Its first column.
  Index count = 0;      ///< Its number of columns.
};

}  // namespace spatialfit
