/// Storage for large arrays. The first touch of each 4 KiB page traps to the system, and in a virtual machine that can
/// cost more than all the arithmetic done on the page. Linux will supply 2 MiB pages if asked; elsewhere these are
/// plain allocations.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// Aligned to a cache line. From 256 KiB on, it takes whole huge pages.
[[nodiscard]] void* allocate_pages(std::size_t bytes);
void release_pages(void* memory) noexcept;

/// For memory from elsewhere, such as an Eigen matrix just resized: covers the huge pages that lie wholly inside it.
void prefer_huge_pages(void* memory, std::size_t bytes);

template <class T>
struct PageAllocator {
  using value_type = T;

  PageAllocator() = default;
  template <class Other>
  PageAllocator(const PageAllocator<Other>& /*other*/) {}

  [[nodiscard]] T* allocate(std::size_t count) { return static_cast<T*>(allocate_pages(count * sizeof(T))); }
  void deallocate(T* memory, std::size_t /*count*/) noexcept { release_pages(memory); }
  friend bool operator==(const PageAllocator& /*a*/, const PageAllocator& /*b*/) { return true; }
};

template <class T>
using LargeVector = std::vector<T, PageAllocator<T>>;

/// Doubles that are not initialised, so that pages never used are never touched.
class LargeBuffer {
 public:
  explicit LargeBuffer(Index size = 0) : data_{size == 0 ? nullptr : PageAllocator<double>{}.allocate(size)} {}

  /// Null for a size of 0.
  [[nodiscard]] double* data() const { return data_.get(); }

 private:
  struct Release {
    void operator()(double* memory) const noexcept { release_pages(memory); }
  };
  std::unique_ptr<double, Release> data_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/core/detail/huge_pages.ipp>
#endif
