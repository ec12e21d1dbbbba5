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

SPATIALFIT_INLINE void* allocate_pages(std::size_t bytes) {
  const std::size_t alignment = pages::alignment(bytes);
  if (alignment == pages::huge) bytes = (bytes + alignment - 1) / alignment * alignment;
  void* const memory = ::operator new (bytes, std::align_val_t{alignment});
  prefer_huge_pages(memory, bytes);
  return memory;
}

SPATIALFIT_INLINE void release_pages(void* memory, std::size_t bytes) noexcept {
  ::operator delete (memory, std::align_val_t{pages::alignment(bytes)});
}

SPATIALFIT_INLINE void prefer_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (std::align(pages::huge, pages::huge, memory, bytes) == nullptr) return;
  madvise(memory, bytes - bytes % pages::huge, MADV_HUGEPAGE);  // a hint, which may be refused
#endif
}

}  // namespace spatialfit::detail
