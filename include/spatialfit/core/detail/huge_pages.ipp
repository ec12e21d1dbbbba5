#pragma once

#include <cstdint>
#include <memory>
#include <new>

#if __has_include(<sys/mman.h>)
#include <sys/mman.h>
#endif

#include <spatialfit/core/detail/huge_pages.hpp>

namespace spatialfit::detail {
namespace pages {

inline constexpr std::size_t cache_line = 64;
inline constexpr std::size_t huge = std::size_t{1} << 21U;

/// Smaller blocks come from the heap, which reuses them. The system would clear a whole huge page for each.
inline constexpr std::size_t least_mapped = huge / 2;

constexpr std::size_t mapped_size(std::size_t bytes) { return (bytes + huge - 1) / huge * huge; }

/// The bytes from `memory` to the next multiple of `alignment` above it.
inline std::size_t gap_after(const std::byte* memory, std::size_t alignment) {
  return alignment - reinterpret_cast<std::uintptr_t>(memory) % alignment;
}

}  // namespace pages

SPATIALFIT_INLINE void* allocate_pages(std::size_t bytes) {
  if (bytes > PTRDIFF_MAX) throw std::bad_alloc{};
#ifdef MAP_ANONYMOUS
  if (bytes >= pages::least_mapped) {  // One more huge page is mapped, and then both ends are cut back to whole ones.
    const std::size_t size = pages::mapped_size(bytes);
    void* const block = mmap(nullptr, size + pages::huge, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED) throw std::bad_alloc{};  // NOLINT(performance-no-int-to-ptr)
    const std::size_t gap = pages::gap_after(static_cast<std::byte*>(block), pages::huge);
    std::byte* const memory = static_cast<std::byte*>(block) + gap;
    munmap(block, gap);
    if (gap < pages::huge) munmap(memory + size, pages::huge - gap);
#ifdef MADV_HUGEPAGE
    madvise(memory, size, MADV_HUGEPAGE);  // This is a hint, which the system may refuse.
#endif
    return memory;
  }
#endif
  // The block is aligned by hand, since glibc reuses plain blocks far better than aligned ones.
  auto* const block = static_cast<std::byte*>(::operator new(bytes + pages::cache_line));
  const std::size_t gap = pages::gap_after(block, pages::cache_line);
  block[gap - 1] = static_cast<std::byte>(gap);
  return block + gap;
}

SPATIALFIT_INLINE void release_pages(void* memory, [[maybe_unused]] std::size_t bytes) noexcept {
#ifdef MAP_ANONYMOUS
  if (bytes >= pages::least_mapped) {
    munmap(memory, pages::mapped_size(bytes));
    return;
  }
#endif
  auto* const aligned = static_cast<std::byte*>(memory);
  ::operator delete(aligned - static_cast<std::size_t>(aligned[-1]));
}

SPATIALFIT_INLINE void prefer_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#if defined(MADV_HUGEPAGE) && defined(__GLIBC__)
  // glibc never grows its heap for a block of this size, and a block that it maps begins two words into a page.
  constexpr std::size_t always_mapped = std::size_t{32} << 20U;
  constexpr std::size_t page = 4096;
  if (bytes < always_mapped || reinterpret_cast<std::uintptr_t>(memory) % page != 2 * sizeof(std::size_t)) return;
  if (std::align(pages::huge, pages::huge, memory, bytes) == nullptr) return;
  madvise(memory, bytes - bytes % pages::huge, MADV_HUGEPAGE);
#endif
}

}  // namespace spatialfit::detail
