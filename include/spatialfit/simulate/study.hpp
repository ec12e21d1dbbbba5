/// A Monte Carlo study runs the caller's function once for each replicate i, on RandomStream{seed, i}. Since nothing
/// else enters a replicate, the results are the same to the bit on any number of threads or ranks (see mpi.hpp), and
/// after any number of interruptions.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <spatialfit/core/progress.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/simulate/study_result.hpp>

namespace spatialfit {

struct StudyOptions {
  Index replicates = 1000;
  std::uint64_t seed = default_seed;
  double level = 0.95;   ///< Intervals have this level, and tests reject at 1 - level.
  bool parallel = true;  ///< It lets replicates run at once, on OpenMP threads.
  /// This file keeps each finished replicate, and a later run resumes from it. `replicates` may differ between runs.
  std::filesystem::path checkpoint{};
  std::string name{};  ///< It tells this study's checkpoint from those of others.
  ProgressCallback progress{};
};

class Study {
 public:
  /// A replicate estimates each quantity, in their order, from its stream and its number.
  using Replicate = std::function<std::vector<Estimate>(RandomStream&, Index)>;

  Study(std::vector<Quantity> quantities, Replicate replicate, StudyOptions options = {});
  /// Makes a study from a function of the stream alone.
  Study(std::vector<Quantity> quantities, const std::function<std::vector<Estimate>(RandomStream&)>& replicate,
        StudyOptions options = {});

  /// Throws Cancelled if the progress callback says so, and FileError if the checkpoint is another study's.
  [[nodiscard]] StudyResult run() const;

  [[nodiscard]] const std::vector<Quantity>& quantities() const { return quantities_; }
  [[nodiscard]] const StudyOptions& options() const { return options_; }
  [[nodiscard]] const Replicate& replicate() const { return replicate_; }

 private:
  std::vector<Quantity> quantities_;
  Replicate replicate_;
  StudyOptions options_;
};

namespace detail {

/// Runs these replicates, on threads if the study allows, and hands each outcome to `keep` from the thread that ran it.
void run_replicates(const Study& study, const std::vector<Index>& replicates, const std::function<void(Outcome)>& keep);

/// The ledger records one run: what the checkpoint held, and what has been finished since.
class StudyLedger {
 public:
  /// With `owner`, it reads and writes the checkpoint and reports progress. `study` must outlive it.
  StudyLedger(const Study& study, bool owner);
  ~StudyLedger();

  [[nodiscard]] std::vector<Index> pending() const;
  /// Returns the finished replicates as lines of a checkpoint.
  [[nodiscard]] std::string records() const;
  /// Different replicates may be kept from different threads at once.
  void keep(Outcome outcome);
  void keep_records(std::string_view lines);
  /// Throws Error if a replicate has no outcome.
  [[nodiscard]] StudyResult result() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/simulate/impl/study.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
