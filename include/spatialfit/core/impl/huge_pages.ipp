#pragma once

#include <memory>
#include <new>

#if __has_include(<sys/mman.h>)
#include <sys/mman.h>
#endif

#include <spatialfit/core/detail/huge_pages.hpp>

namespace spatialfit::detail {
namespace pages {

inline constexpr std::size_t huge = std::size_t{1} << 21U;

constexpr std::size_t alignment([[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (bytes >= huge / 8) return huge;
#endif
  return 64;
}

}  // namespace pages

// Aligned by hand, with the block's own address kept just before the memory: glibc recycles plain blocks, but maps
// and clears large aligned ones anew each time.
SPATIALFIT_INLINE void* allocate_pages(std::size_t bytes) {
  const std::size_t alignment = pages::alignment(bytes);
  bytes = (bytes + alignment - 1) / alignment * alignment;
  std::size_t space = bytes + alignment;
  void* const block = ::operator new(sizeof(void*) + space);
  void* memory = static_cast<void**>(block) + 1;
  std::align(alignment, bytes, memory, space);
  prefer_huge_pages(memory, bytes);
  static_cast<void**>(memory)[-1] = block;
  return memory;
}

SPATIALFIT_INLINE void release_pages(void* memory) noexcept { ::operator delete(static_cast<void**>(memory)[-1]); }

SPATIALFIT_INLINE void prefer_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (std::align(pages::huge, pages::huge, memory, bytes) == nullptr) return;
  madvise(memory, bytes - bytes % pages::huge, MADV_HUGEPAGE);  // a hint, which may be refused
#endif
}

}  // namespace spatialfit::detail
