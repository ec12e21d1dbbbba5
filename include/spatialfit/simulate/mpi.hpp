/// Runs a study across MPI ranks. This header is optional: it needs <mpi.h>, and the umbrella leaves it out.
/// The ranks work in rounds (a second long, or up to a minute for slow replicates), and exchange their outcomes as
/// lines of a checkpoint. Rank 0 alone touches the checkpoint and reports progress; MPI is called only from the calling
/// thread.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <algorithm>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/simulate/detail/checkpoint.hpp>
#include <spatialfit/simulate/detail/ranks.hpp>
#include <spatialfit/simulate/study.hpp>

namespace spatialfit {
namespace detail {

/// Runs this rank's share of pending[begin], ..., pending[end - 1], and returns the outcomes as lines of a checkpoint.
inline std::string run_share(const Study& study, const Ranks& ranks, const std::vector<Index>& pending, Index begin,
                             Index end) {
  std::vector<Index> share;
  for (Index i = begin + ranks.rank(); i < end; i += ranks.size()) share.push_back(pending[i]);
  std::string lines;
  std::mutex mutex;
  run_replicates(study, share, [&](const Outcome& outcome) {
    const std::string line = checkpoint_line(outcome);
    const std::scoped_lock lock{mutex};
    lines += line;
  });
  return lines;
}

inline StudyResult run_in_rounds(const Study& study, const Ranks& ranks) {
  // A round doubles while it takes less than `brief_round` seconds. While each rank has few replicates, the ranks often
  // wait for the slowest, so it then doubles up to `long_round` seconds.
  constexpr double brief_round = 0.5;
  constexpr double long_round = 30.0;
  constexpr Index few_per_rank = 16;

  std::optional<SerialScope> serial;
  if (!ranks.allows_threads()) serial.emplace();
  const bool is_first = ranks.rank() == 0;
  const auto identity = [&study] {
    const StudyOptions& options = study.options();
    return message(options.replicates, ' ', options.level,
                   checkpoint_header(options.name, options.seed, study.quantities()));
  };
  const std::string first_identity = ranks.join([&] { return is_first ? identity() : ""; });
  ranks.together([&] {
    if (identity() != first_identity) throw InvalidArgument("run_on_ranks: the ranks were given different studies");
  });

  std::optional<StudyLedger> ledger;
  std::string lines = ranks.join([&] { return ledger.emplace(study, is_first).records(); });
  std::vector<Index> pending;
  ranks.together([&] {
    if (!is_first) ledger->keep_records(lines);
    pending = ledger->pending();
  });

  for (Index begin = 0, round = ranks.size(); begin < std::ssize(pending);) {
    const double started = MPI_Wtime();
    const Index end = std::min(begin + round, std::ssize(pending));
    lines = ranks.join([&] { return run_share(study, ranks, pending, begin, end); });
    ranks.together([&] { ledger->keep_records(lines); });
    begin = end;
    const double seconds = ranks.greatest(MPI_Wtime() - started);
    if (seconds < (round < few_per_rank * ranks.size() ? long_round : brief_round)) round *= 2;
  }
  std::optional<StudyResult> result;
  ranks.together([&] { result = ledger->result(); });
  return *std::move(result);
}

}  // namespace detail

/// Every rank of the communicator calls this with the same study, and gets what study.run() would give. A failure on
/// one rank is thrown on all, with the same type and message. A rank uses threads only if MPI_Init_thread granted
/// MPI_THREAD_FUNNELED or more.
[[nodiscard]] inline StudyResult run_on_ranks(const Study& study, MPI_Comm communicator = MPI_COMM_WORLD) {
  return detail::run_in_rounds(study, detail::Ranks{communicator});
}

}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
