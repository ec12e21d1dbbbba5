/// With this header, areal fits and their impacts print with <<.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <ostream>

#include <spatialfit/areal/model_fits.hpp>
#include <spatialfit/areal/summary.hpp>
#include <spatialfit/report/inference_text.hpp>

namespace spatialfit {

inline std::ostream& operator<<(std::ostream& out, const Impacts& impacts) {
  return out << "\nDirect impacts:\n"
             << impacts.direct << "\nIndirect impacts:\n"
             << impacts.indirect << "\nTotal impacts:\n"
             << impacts.total;
}

}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
