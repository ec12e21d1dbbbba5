/// The ranks of an MPI communicator, as a group that exchanges text and fails as one.
///
/// A rank that throws alone leaves the others waiting for ever in their next exchange. So whatever may throw, even an
/// allocation, runs inside together(), and the exchanges themselves allocate nothing outside it.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <exception>
#include <limits>
#include <new>
#include <string>
#include <string_view>
#include <vector>

#include <mpi.h>

#include <spatialfit/core/detail/function_ref.hpp>
#include <spatialfit/core/error.hpp>

namespace spatialfit::detail {

/// An exception as plain bytes, which another rank can throw again.
class RankFailure {
 public:
  /// Records the exception that is being handled. The library's own keep their type. Lack of memory becomes
  /// LimitExceeded, and any other becomes Error, since no other rank could construct it.
  void capture() noexcept {
    try {
      throw;
    } catch (const InvalidArgument& error) {
      record(Kind::InvalidArgument, error.what());
    } catch (const FileError& error) {
      record(Kind::FileError, error.what());
    } catch (const NumericalError& error) {
      record(Kind::NumericalError, error.what());
    } catch (const LimitExceeded& error) {
      record(Kind::LimitExceeded, error.what());
    } catch (const Cancelled& error) {
      record(Kind::Cancelled, error.what());
    } catch (const std::bad_alloc&) {
      record(Kind::LimitExceeded, "run_on_ranks: a rank ran out of memory");
    } catch (const std::exception& error) {
      record(Kind::Error, error.what());
    } catch (...) {
      record(Kind::Error, "run_on_ranks: a rank threw an exception that is not a std::exception");
    }
  }

  [[noreturn]] void rethrow() const {
    if (kind_ == Kind::InvalidArgument) throw InvalidArgument(text_.data());
    if (kind_ == Kind::FileError) throw FileError(text_.data());
    if (kind_ == Kind::NumericalError) throw NumericalError(text_.data());
    if (kind_ == Kind::LimitExceeded) throw LimitExceeded(text_.data());
    if (kind_ == Kind::Cancelled) throw Cancelled(text_.data());
    throw Error(text_.data());
  }

 private:
  enum class Kind : char { Error, InvalidArgument, FileError, NumericalError, LimitExceeded, Cancelled };

  void record(Kind kind, std::string_view text) noexcept {
    kind_ = kind;
    text.copy(text_.data(), text_.size() - 1);
  }

  Kind kind_ = Kind::Error;
  std::array<char, 8192> text_{};  // This holds any message of the library, with the longest path in it.
};

class Ranks {
 public:
  /// MPI counts in `int`, so text travels in chunks of at most `chunk` bytes.
  explicit Ranks(MPI_Comm communicator, int chunk = std::numeric_limits<int>::max() / 2)
      : communicator_{communicator}, chunk_{chunk} {
    int started = 0;
    int ended = 0;
    require_success(MPI_Initialized(&started));
    require_success(MPI_Finalized(&ended));
    if (started == 0) throw InvalidArgument("run_on_ranks: call MPI_Init_thread or MPI_Init first");
    if (ended != 0) throw InvalidArgument("run_on_ranks: MPI_Finalize has been called");
    if (communicator == MPI_COMM_NULL) throw InvalidArgument("run_on_ranks: the communicator is MPI_COMM_NULL");
    require_success(MPI_Comm_rank(communicator, &rank_));
    require_success(MPI_Comm_size(communicator, &size_));
    require_success(MPI_Query_thread(&thread_level_));
  }

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  /// Tells whether MPI was started so that the process may have other threads.
  [[nodiscard]] bool allows_threads() const { return thread_level_ >= MPI_THREAD_FUNNELED; }

  /// Runs `work` on every rank. If it throws on any, all throw what the lowest of those ranks threw.
  void together(FunctionRef<void()> work) const {
    RankFailure failure;
    int first_failed = size_;
    try {
      work();
    } catch (...) {
      failure.capture();
      first_failed = rank_;
    }
    require_success(MPI_Allreduce(MPI_IN_PLACE, &first_failed, 1, MPI_INT, MPI_MIN, communicator_));
    if (first_failed == size_) return;
    require_success(MPI_Bcast(&failure, sizeof failure, MPI_BYTE, first_failed, communicator_));
    failure.rethrow();
  }

  /// Runs `text` on every rank as together() does, and returns the texts of all ranks, joined in their order.
  [[nodiscard]] std::string join(FunctionRef<std::string()> text) const {
    std::string mine;
    std::vector<std::int64_t> starts;
    std::vector<int> counts;
    std::vector<int> offsets;
    together([&] {
      mine = text();
      starts.resize(size_ + 1);
      counts.resize(size_);
      offsets.resize(size_);
    });
    const std::int64_t length = std::ssize(mine);
    require_success(MPI_Allgather(&length, 1, MPI_INT64_T, &starts[1], 1, MPI_INT64_T, communicator_));
    for (int r = 0; r < size_; ++r) starts[r + 1] += starts[r];
    std::string all;
    together([&] { all.resize(starts.back()); });
    mine.copy(all.data() + starts[rank_], mine.size());
    for (std::int64_t begin = 0; begin < starts.back(); begin += chunk_) {
      for (int r = 0; r < size_; ++r) {
        offsets[r] = static_cast<int>(std::clamp<std::int64_t>(starts[r] - begin, 0, chunk_));
        counts[r] = static_cast<int>(std::clamp<std::int64_t>(starts[r + 1] - begin, 0, chunk_)) - offsets[r];
      }
      require_success(MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_CHAR, all.data() + begin, counts.data(), offsets.data(),
                                     MPI_CHAR, communicator_));
    }
    return all;
  }

  /// Returns the greatest of the ranks' numbers.
  [[nodiscard]] double greatest(double mine) const {
    require_success(MPI_Allreduce(MPI_IN_PLACE, &mine, 1, MPI_DOUBLE, MPI_MAX, communicator_));
    return mine;
  }

 private:
  /// MPI returns an error only under MPI_ERRORS_RETURN. It can then carry no further word, so each rank throws for
  /// itself.
  static void require_success(int code) {
    if (code == MPI_SUCCESS) return;
    std::array<char, MPI_MAX_ERROR_STRING + 1> text{};
    int length = 0;
    const bool described = MPI_Error_string(code, text.data(), &length) == MPI_SUCCESS;
    throw Error(message("run_on_ranks: MPI failed with code ", code, ": ", described ? text.data() : "it is unknown"));
  }

  MPI_Comm communicator_;
  int chunk_;
  int rank_ = 0;
  int size_ = 1;
  int thread_level_ = MPI_THREAD_SINGLE;
};

}  // namespace spatialfit::detail
