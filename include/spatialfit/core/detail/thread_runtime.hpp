/// The only file that speaks to OpenMP, of which it needs version 2.0.
///
/// A program may compile some of its files with OpenMP and others without. The linker keeps one copy of each inline
/// function, so no function may mean one thing with OpenMP and another without. The loops therefore reach OpenMP
/// through a table, which the files that have OpenMP define and the others look for.
#pragma once

#include <utility>

#include <spatialfit/core/detail/function_ref.hpp>
#include <spatialfit/core/types.hpp>

#ifdef _OPENMP
#include <mutex>

#include <omp.h>

#include <spatialfit/core/detail/forked.hpp>
#endif

namespace spatialfit::detail {

struct ThreadRuntime {
  int (*available_threads)();
  void (*run_on_team)(FunctionRef<void()> work);  ///< Calls `work` once for each available thread.
  int (*begin_serial)();                          ///< Returns the argument for the matching end_serial.
  void (*end_serial)(int threads_before);
};

/// While it lives, it says whether this thread runs a job of run_side_by_side(), and so may share its loops.
class JobScope {
 public:
  explicit JobScope(bool in_job) : before_{std::exchange(flag(), in_job)} {}
  ~JobScope() { flag() = before_; }
  JobScope(const JobScope&) = delete;
  JobScope& operator=(const JobScope&) = delete;

  [[nodiscard]] static bool in_job() { return flag(); }

 private:
  static bool& flag() {
    thread_local bool in_job = false;
    return in_job;
  }
  bool before_;
};

#ifdef _OPENMP
namespace openmp {

// A job shares its loops as a group of tasks, which came with OpenMP 4.0 of July 2013.
inline constexpr bool has_task_groups = _OPENMP >= 201307;

inline int available_threads() {
  if (omp_in_parallel() != 0) return has_task_groups && JobScope::in_job() ? omp_get_max_threads() : 1;
  return omp_get_max_threads() == 1 || is_forked_process() ? 1 : omp_get_max_threads();
}

inline void run_on_team(FunctionRef<void()> work) {
#if _OPENMP >= 201307
  if (JobScope::in_job()) {
#pragma omp taskgroup
    for (int task = available_threads(); task > 0; --task) {
#pragma omp task shared(work)
      work();
    }
    return;
  }
#endif
#pragma omp parallel
  work();
}

/// Eigen follows OpenMP's count for the calling thread, unless the host has called Eigen::setNbThreads. That count is
/// one for the whole process, so the first serial scope to begin sets it aside and the last to end puts it back.
inline void count_serial_scopes(int change) {
  static std::mutex mutex;
  static int scopes = 0;
  static int set_aside = 0;
  if (omp_get_num_threads() > 1) return;  // Eigen never starts threads from within a team.
  const std::scoped_lock lock{mutex};
  scopes += change;
  if (change > 0 && Eigen::nbThreads() > 1) {
    set_aside = Eigen::nbThreads();
    Eigen::setNbThreads(1);
  }
  if (scopes == 0 && set_aside > 0) Eigen::setNbThreads(std::exchange(set_aside, 0));
}

inline int begin_serial() {
  const int threads_before = omp_get_max_threads();
  if (threads_before > 1) omp_set_num_threads(1);  // This is a setting of the calling thread alone.
  count_serial_scopes(1);
  return threads_before;
}

inline void end_serial(int threads_before) {
  if (threads_before > 1) omp_set_num_threads(threads_before);
  count_serial_scopes(-1);
}

}  // namespace openmp

#ifdef __ELF__
[[gnu::used]]
#endif
inline constexpr ThreadRuntime openmp_runtime{openmp::available_threads, openmp::run_on_team, openmp::begin_serial,
                                              openmp::end_serial};
#elif defined(__ELF__)
[[gnu::weak]] extern const ThreadRuntime openmp_runtime;
#endif

/// Returns null if no file of the program has OpenMP. Where object files are not ELF, and so lack weak references, the
/// order of linking decides whether a program of both kinds of file has threads.
[[nodiscard]] inline const ThreadRuntime* thread_runtime() {
#if defined(_OPENMP) || defined(__ELF__)
  return &openmp_runtime;
#else
  return nullptr;
#endif
}

}  // namespace spatialfit::detail
