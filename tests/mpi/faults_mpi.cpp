// Run under mpirun with three ranks. Every kind of failure on one rank must end the call on all with one type, text
// longer than a chunk must arrive whole, and a program that promised MPI a single thread must get no more.
#include <array>
#include <atomic>
#include <cstdlib>
#include <iostream>
#include <new>
#include <stdexcept>
#include <string>
#include <thread>
#include <typeinfo>

#include <spatialfit/io/csv.hpp>
#include <spatialfit/simulate/mpi.hpp>

namespace sf = spatialfit;
using sf::detail::Ranks;

static bool broadcasts_fail = false;

// MPI's profiling interface lets a program stand between the library and MPI.
// NOLINTNEXTLINE(readability-identifier-naming): the name is MPI's.
int MPI_Bcast(void* buffer, int count, MPI_Datatype datatype, int root, MPI_Comm comm) {
  return broadcasts_fail ? MPI_ERR_INTERN : PMPI_Bcast(buffer, count, datatype, root, comm);
}

static void require(bool holds, const std::string& what) {
  if (holds) return;
  std::cerr << "failed: " << what << '\n';
  std::abort();
}

template <class Expected>
static void require_throws(sf::detail::FunctionRef<void()> call, const std::string& words) {
  try {
    call();
  } catch (const sf::Error& error) {
    const std::string text = error.what();
    return require(typeid(error) == typeid(Expected) && text.find(words) != std::string::npos, words + ": " + text);
  }
  require(false, words + " was not thrown");
}

static sf::Study study_with(const sf::StudyOptions& options) {
  const auto replicate = [](sf::RandomStream& random) { return std::vector<sf::Estimate>{{random.normal()}}; };
  return {{{"mean", 0.0}}, replicate, options};
}

// The last rank throws from a step of its own, and the first from a progress callback.
template <class Expected, class Thrown>
static void require_shared(const Thrown& thrown, const std::string& words) {
  const Ranks ranks{MPI_COMM_WORLD};
  const auto on_last = [&] {
    if (ranks.rank() == ranks.size() - 1) throw Thrown{thrown};
  };
  require_throws<Expected>([&] { ranks.together(on_last); }, words);
  const auto midway = [&](const sf::Progress& progress) { return progress.done < 20 ? true : throw Thrown{thrown}; };
  require_throws<Expected>([&] { return sf::run_on_ranks(study_with({.replicates = 50, .progress = midway})); }, words);
}

static void check_failures(int rank) {
  require_shared<sf::InvalidArgument>(sf::InvalidArgument{"argument"}, "argument");
  require_shared<sf::FileError>(sf::FileError{"file"}, "file");
  require_shared<sf::NumericalError>(sf::NumericalError{"singular"}, "singular");
  require_shared<sf::LimitExceeded>(sf::LimitExceeded{"large"}, "large");
  require_shared<sf::Cancelled>(sf::Cancelled{"stop"}, "stop");
  require_shared<sf::LimitExceeded>(std::bad_alloc{}, "out of memory");
  require_shared<sf::Error>(std::logic_error{std::string(20'000, 'x')}, "xxxx");
  require_shared<sf::Error>(42, "not a std::exception");

  const auto unlike = [rank] { rank == 1 ? throw sf::FileError{"lowest"} : rank == 2 ? throw 2 : void(); };
  require_throws<sf::FileError>([&] { Ranks{MPI_COMM_WORLD}.together(unlike); }, "lowest");
  require_throws<sf::InvalidArgument>([rank] { return sf::run_on_ranks(study_with({.replicates = 9 + rank / 2})); },
                                      "different studies");
  require_throws<sf::InvalidArgument>([] { return sf::run_on_ranks(study_with({}), MPI_COMM_NULL); }, "MPI_COMM_NULL");
  broadcasts_fail = true;
  require_throws<sf::Error>([&] { Ranks{MPI_COMM_WORLD}.together(unlike); }, "MPI failed");
  broadcasts_fail = false;
}

static void check_chunks(int rank) {
  const std::array<std::string, 3> texts{"abcdefghijk", "", "0123456789012345"};
  const std::string serial = sf::to_csv(study_with({.replicates = 40}).run().replicate_table());
  for (const int chunk : {1, 7, 11, 27, 1000}) {
    const Ranks ranks{MPI_COMM_WORLD, chunk};
    require(ranks.join([&] { return texts.at(rank); }) == texts[0] + texts[2], "joining in chunks");
    if (chunk < 27) continue;
    const sf::StudyResult result = sf::detail::run_in_rounds(study_with({.replicates = 40}), ranks);
    require(sf::to_csv(result.replicate_table()) == serial, "a study in chunks");
  }
}

static void check_single_thread() {
  const std::thread::id caller = std::this_thread::get_id();
  std::atomic<bool> elsewhere = false;
  const auto replicate = [&](sf::RandomStream& random) {
    if (std::this_thread::get_id() != caller) elsewhere = true;
    return std::vector<sf::Estimate>{{random.normal_vector(20'000).sum()}};
  };
  const sf::StudyResult result = sf::run_on_ranks(sf::Study{{{"sum", 0.0}}, replicate, {.replicates = 300}});
  int level = 0;
  MPI_Query_thread(&level);
  require(result.failures().empty() && (level != MPI_THREAD_SINGLE || !elsewhere), "one thread under MPI_Init");
}

int main(int argc, char** argv) {
  const auto run = [] { return sf::run_on_ranks(study_with({})); };
  require_throws<sf::InvalidArgument>(run, "MPI_Init");
  MPI_Init(&argc, &argv);
  const Ranks ranks{MPI_COMM_WORLD};
  require(ranks.size() == 3, "there are three ranks");
  check_failures(ranks.rank());
  check_chunks(ranks.rank());
  check_single_thread();
  MPI_Finalize();
  require_throws<sf::InvalidArgument>(run, "MPI_Finalize");
}
