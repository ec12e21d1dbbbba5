// Run under mpirun. A study of lag refits must give every rank the bits of a serial run, also when it is cancelled
// and resumed, and a refusal must reach every rank.
#include <filesystem>
#include <iostream>
#include <random>
#include <string>

#include <spatialfit/simulate/mpi.hpp>
#include <spatialfit/spatialfit.hpp>

namespace sf = spatialfit;

static void require(bool holds, const char* what) {
  if (holds) return;
  std::cerr << "failed: " << what << '\n';
  MPI_Abort(MPI_COMM_WORLD, 1);
}

template <class Exception>
static bool throws(const sf::Study& study) {
  try {
    static_cast<void>(sf::run_on_ranks(study));
  } catch (const Exception&) {
    return true;
  }
  return false;
}

int main(int argc, char** argv) {
  int thread_level = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &thread_level);
  const sf::Weights w{sf::grid_neighbours(8, 8), sf::Style::Row};
  const sf::SarGenerator generator{w, 0.5};
  const sf::SarLag model{sf::Design{sf::RandomStream{}.normal_vector(64), Eigen::MatrixXd::Ones(64, 1)}, w};
  const auto replicate = [&](sf::RandomStream& random, sf::Index number) -> std::vector<sf::Estimate> {
    if (number == 11) throw sf::Error("on purpose");
    const sf::SarLagFit fit = model.fit(generator.apply(random.normal_vector(64)));
    return {{fit.rho(), fit.rho_standard_error()}};
  };
  const auto study = [&](const sf::StudyOptions& options) { return sf::Study{{{"rho", 0.5}}, replicate, options}; };
  const auto text = [](const sf::StudyResult& result) { return sf::to_csv(result.replicate_table()); };

  const sf::StudyResult serial = study({.replicates = 301, .parallel = false}).run();
  require(serial.failures().size() == 1, "one replicate fails");
  require(text(sf::run_on_ranks(study({.replicates = 301}))) == text(serial), "ranks agree with a serial run");

  const auto path = std::filesystem::temp_directory_path() / ("spatialfit-" + std::to_string(std::random_device{}()));
  const auto stop_early = [](const sf::Progress& progress) { return progress.done < 100; };
  require(throws<sf::Cancelled>(study({.replicates = 301, .checkpoint = path, .progress = stop_early})), "cancelling");
  require(throws<sf::FileError>(study({.seed = 2, .checkpoint = path})), "another study's checkpoint is refused");
  require(text(sf::run_on_ranks(study({.replicates = 301, .checkpoint = path}))) == text(serial), "resuming");
  std::filesystem::remove(path);
  MPI_Finalize();
}
