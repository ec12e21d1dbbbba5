/// Makes a program fail to link if its files disagree on how Eigen allocates.
///
/// Eigen aligns its heap blocks for the widest vectors that a file's -m flags allow, and frees them accordingly. The
/// linker keeps one copy of each inline function, so files that disagree corrupt the heap even if they exchange
/// nothing. Compile all files alike, or define EIGEN_MAX_ALIGN_BYTES=64 in all of them.
#pragma once

#include <Eigen/Core>

// Eigen calls malloc as it is, or aligns by hand to 16, 32 or at least 64 bytes.
#if EIGEN_DEFAULT_ALIGN_BYTES == 0 || EIGEN_MALLOC_ALREADY_ALIGNED
#define SPATIALFIT_EIGEN_ALLOCATOR 0
#elif EIGEN_DEFAULT_ALIGN_BYTES == 16
#define SPATIALFIT_EIGEN_ALLOCATOR 1
#elif EIGEN_DEFAULT_ALIGN_BYTES == 32
#define SPATIALFIT_EIGEN_ALLOCATOR 2
#else
#define SPATIALFIT_EIGEN_ALLOCATOR 3
#endif

#if defined(_MSC_VER)
#pragma detect_mismatch("spatialfit_files_differ_in_eigen_alignment", EIGEN_MAKESTRING(SPATIALFIT_EIGEN_ALLOCATOR))

#elif defined(__ELF__)
// An ELF linker refuses a symbol that is thread-local in one file and not in another. Two symbols spell the two bits
// of the allocator's number in that way.
extern "C" {
#if SPATIALFIT_EIGEN_ALLOCATOR & 1
[[gnu::weak]] thread_local char spatialfit_files_differ_in_eigen_alignment_1 = 0;
#else
[[gnu::weak]] char spatialfit_files_differ_in_eigen_alignment_1 = 0;
#endif
#if SPATIALFIT_EIGEN_ALLOCATOR & 2
[[gnu::weak]] thread_local char spatialfit_files_differ_in_eigen_alignment_2 = 0;
#else
[[gnu::weak]] char spatialfit_files_differ_in_eigen_alignment_2 = 0;
#endif
}

#elif defined(__MINGW32__) && !defined(__clang__)
// The linker merges copies of one instance of this template, but finds the label twice if there are two instances.
namespace spatialfit::detail {
template <int Allocator>
[[gnu::used]] void mark_eigen_allocator() {
  __asm__(".globl spatialfit_files_differ_in_eigen_alignment\nspatialfit_files_differ_in_eigen_alignment:");
}
inline constexpr auto eigen_allocator_mark = &mark_eigen_allocator<SPATIALFIT_EIGEN_ALLOCATOR>;
}  // namespace spatialfit::detail
#endif

#undef SPATIALFIT_EIGEN_ALLOCATOR
