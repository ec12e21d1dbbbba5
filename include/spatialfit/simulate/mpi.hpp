/// Runs a study across MPI ranks. This header is optional: it needs <mpi.h>, and the umbrella leaves it out.
/// The ranks work in rounds (a second long, or up to a minute for slow replicates), and exchange their outcomes as
/// lines of a checkpoint. Rank 0 alone touches the checkpoint and reports progress; MPI is called only from the calling
/// thread.
#pragma once

#include <algorithm>
#include <concepts>
#include <exception>
#include <mutex>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

#include <mpi.h>

#include <spatialfit/simulate/detail/checkpoint.hpp>
#include <spatialfit/simulate/study.hpp>

namespace spatialfit {
namespace detail {

class Ranks {
 public:
  explicit Ranks(MPI_Comm communicator) : communicator_{communicator} {
    int started = 0;
    MPI_Initialized(&started);
    if (started == 0) throw InvalidArgument("run_on_ranks: call MPI_Init first");
    MPI_Comm_rank(communicator, &rank_);
    MPI_Comm_size(communicator, &size_);
  }

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }

  /// The texts of all ranks, joined in their order.
  [[nodiscard]] std::string join(const std::string& mine) const {
    const auto length = static_cast<int>(mine.size());
    std::vector<int> lengths(size_);
    std::vector<int> starts(size_);
    MPI_Allgather(&length, 1, MPI_INT, lengths.data(), 1, MPI_INT, communicator_);
    std::exclusive_scan(lengths.begin(), lengths.end(), starts.begin(), 0);
    std::string all(starts.back() + lengths.back(), ' ');
    MPI_Allgatherv(mine.data(), length, MPI_CHAR, all.data(), lengths.data(), starts.data(), MPI_CHAR, communicator_);
    return all;
  }

  [[nodiscard]] double greatest(double mine) const {
    MPI_Allreduce(MPI_IN_PLACE, &mine, 1, MPI_DOUBLE, MPI_MAX, communicator_);
    return mine;
  }

  /// Runs `work` on every rank. If it throws on any, it throws on all, so that none waits for ever.
  template <std::invocable Work>
  void together(const Work& work) const {
    std::string trouble;
    try {
      work();
    } catch (const Cancelled& error) {
      trouble = message('C', error.what(), '\0');
    } catch (const FileError& error) {
      trouble = message('F', error.what(), '\0');
    } catch (const std::exception& error) {
      trouble = message('E', error.what(), '\0');
    }
    trouble = join(trouble);
    if (trouble.starts_with('C')) throw Cancelled(&trouble[1]);
    if (trouble.starts_with('F')) throw FileError(&trouble[1]);
    if (!trouble.empty()) throw Error(&trouble[1]);
  }

 private:
  MPI_Comm communicator_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace detail

/// Every rank of the communicator calls this with the same study, and gets what study.run() would give.
[[nodiscard]] inline StudyResult run_on_ranks(const Study& study, MPI_Comm communicator = MPI_COMM_WORLD) {
  const detail::Ranks ranks{communicator};
  const StudyOptions& options = study.options();
  const std::string identity =
      detail::message(options.replicates, detail::checkpoint_header(options.name, options.seed, study.quantities()));
  const std::string first_identity = ranks.join(ranks.rank() == 0 ? identity : "");
  std::optional<detail::StudyLedger> ledger;
  ranks.together([&] {
    if (identity != first_identity) throw Error("run_on_ranks: the ranks were given different studies");
    ledger.emplace(study, ranks.rank() == 0);
  });
  const std::string resumed = ranks.join(ledger->records());
  if (ranks.rank() != 0) ledger->keep_records(resumed);

  const std::vector<Index> pending = ledger->pending();
  for (Index begin = 0, round = ranks.size(); begin < std::ssize(pending);) {
    const double started = MPI_Wtime();
    const Index end = std::min(begin + round, std::ssize(pending));
    std::vector<Index> mine;
    for (Index i = begin + ranks.rank(); i < end; i += ranks.size()) mine.push_back(pending[i]);
    std::string lines;
    std::mutex mutex;
    ranks.together([&] {
      detail::run_replicates(study, mine, [&](const detail::Outcome& outcome) {
        const std::string line = detail::checkpoint_line(outcome);
        const std::scoped_lock lock{mutex};
        lines += line;
      });
    });
    lines = ranks.join(lines);
    ranks.together([&] { ledger->keep_records(lines); });
    begin = end;
    const bool few_per_rank = round < Index{16} * ranks.size();  // then ranks would often wait for the slowest
    if (ranks.greatest(MPI_Wtime() - started) < (few_per_rank ? 30.0 : 0.5)) round *= 2;
  }
  return ledger->result();
}

}  // namespace spatialfit
