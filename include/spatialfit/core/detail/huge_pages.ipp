#pragma once

#include <array>
#include <atomic>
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

/// Kept just before the memory.
struct Origin {
  void* block;
  std::size_t bytes;
};

inline Origin& origin_of(void* memory) { return static_cast<Origin*>(memory)[-1]; }

/// Single huge pages that were released. The system would clear all of one again for an array an eighth its size.
inline std::array<std::atomic<void*>, 8> spares{};

inline void* take_spare() {
  for (std::atomic<void*>& spare : spares) {
    if (void* const memory = spare.exchange(nullptr)) return memory;
  }
  return nullptr;
}

inline bool keep_spare(void* memory) {
  for (std::atomic<void*>& spare : spares) {
    if (void* vacant = nullptr; spare.compare_exchange_strong(vacant, memory)) return true;
  }
  return false;
}

}  // namespace pages

// Aligned by hand: glibc recycles plain blocks, but maps and clears large aligned ones anew each time.
SPATIALFIT_INLINE void* allocate_pages(std::size_t bytes) {
  const std::size_t alignment = pages::alignment(bytes);
  bytes = (bytes + alignment - 1) / alignment * alignment;
  if (void* const spare = bytes == pages::huge ? pages::take_spare() : nullptr) return spare;
  std::size_t space = bytes + alignment;
  void* const block = ::operator new(sizeof(pages::Origin) + space);
  void* memory = static_cast<pages::Origin*>(block) + 1;
  std::align(alignment, bytes, memory, space);
  prefer_huge_pages(memory, bytes);
  pages::origin_of(memory) = {block, bytes};
  return memory;
}

SPATIALFIT_INLINE void release_pages(void* memory) noexcept {
  const pages::Origin origin = pages::origin_of(memory);
  if (origin.bytes != pages::huge || !pages::keep_spare(memory)) ::operator delete(origin.block);
}

SPATIALFIT_INLINE void prefer_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (std::align(pages::huge, pages::huge, memory, bytes) == nullptr) return;
  madvise(memory, bytes - bytes % pages::huge, MADV_HUGEPAGE);  // a hint, which may be refused
#endif
}

}  // namespace spatialfit::detail
