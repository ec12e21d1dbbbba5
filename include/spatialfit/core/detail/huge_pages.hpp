/// The allocator for large arrays. The first touch of each 4 KiB page traps to the system, and in a virtual machine
/// that can cost more than all the arithmetic done on the page. So a large block is mapped on its own, in 2 MiB pages
/// where Linux offers them, and goes back to the system when it is released. Nothing is kept for later.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// Returns memory that begins on a cache line, or throws std::bad_alloc.
[[nodiscard]] void* allocate_pages(std::size_t bytes);
/// `bytes` must be the size that was allocated.
void release_pages(void* memory, std::size_t bytes) noexcept;

/// Asks for huge pages for a whole block from `new`, such as the text of a large file, if the C library gave it a
/// mapping of its own. The mark then goes when the block does. A block within the heap is left alone.
void prefer_huge_pages(void* memory, std::size_t bytes);

template <class T>
struct PageAllocator {
  using value_type = T;

  PageAllocator() = default;
  template <class Other>
  PageAllocator(const PageAllocator<Other>& /*other*/) {}

  [[nodiscard]] T* allocate(std::size_t count) { return static_cast<T*>(allocate_pages(count * sizeof(T))); }
  void deallocate(T* memory, std::size_t count) noexcept { release_pages(memory, count * sizeof(T)); }
  friend bool operator==(const PageAllocator& /*a*/, const PageAllocator& /*b*/) { return true; }
};

template <class T>
using LargeVector = std::vector<T, PageAllocator<T>>;

/// Doubles that are not initialised, so that pages which are never used are never touched.
class LargeBuffer {
 public:
  LargeBuffer() : LargeBuffer{0} {}
  explicit LargeBuffer(Index size)
      : data_{size == 0 ? nullptr : PageAllocator<double>{}.allocate(size), Release{size}} {}

  /// It is null for a size of 0.
  [[nodiscard]] double* data() const { return data_.get(); }

 private:
  struct Release {
    Index size;
    void operator()(double* memory) const noexcept { PageAllocator<double>{}.deallocate(memory, size); }
  };
  std::unique_ptr<double, Release> data_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/core/detail/huge_pages.ipp>
#endif
