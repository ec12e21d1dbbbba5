/// The count of factorisations that a fit reports. It is handed down to where each factorisation is made.
#pragma once

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// A counter refers to the caller's total. One that is made without a total counts nothing.
class FactorCounter {
 public:
  FactorCounter() = default;
  explicit FactorCounter(int& total) : total_{&total} {}

  void add(Index factorisations) const {
    if (total_ != nullptr) *total_ += static_cast<int>(factorisations);
  }

 private:
  int* total_ = nullptr;
};

}  // namespace spatialfit::detail
