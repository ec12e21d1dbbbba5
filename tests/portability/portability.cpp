// One small program for the faults that show only on another compiler, standard library, processor or system. It needs
// no test framework, so that a cross compiler builds it in seconds. Its argument is the folder of the example data.
#include <atomic>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <limits>
#include <numbers>
#include <string>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/spatialfit.hpp>

#ifdef _OPENMP
#include <omp.h>
#endif
#ifndef _WIN32
#include <sys/wait.h>
#include <unistd.h>
#endif

namespace sf = spatialfit;
namespace fs = std::filesystem;
using sf::Index;

namespace {

int failures = 0;

void expect(bool holds, const std::string& what) {
  if (holds) return;
  ++failures;
  std::cout << "FAILED: " << what << std::endl;
}

void expect_close(double value, double expected, double tolerance, const std::string& what) {
  expect(std::abs(value - expected) <= tolerance, sf::detail::message(what, " is ", value, ", not ", expected));
}

void check_parsing() {
  const sf::Table table = sf::parse_csv("x,code\n1e-310,0x10\nNaN,0x1A\n0.1,0x2B\n1.7976931348623157e308,0x3C\n");
  const Eigen::VectorXd& x = table.numbers("x");
  expect(x[0] == 1e-310 && std::isnan(x[1]) && x[2] == 0.1 && x[3] == std::numeric_limits<double>::max(),
         "subnormal, missing and extreme numbers parse");
  expect(sf::to_csv(table).find("0x1A") != std::string::npos, "hexadecimal codes stay text");
  sf::Table written;
  const Eigen::VectorXd draws = sf::RandomStream{5}.normal_vector(200);
  expect(sf::parse_csv(sf::to_csv(written.add("z", draws))).numbers("z") == draws, "numbers read back exactly");
}

// The numbers are those of release 0.1.0 on x86-64 Linux.
void check_seeds() {
  sf::RandomStream random{10, 3};
  expect(random() == 17698616811900848888U && random.below(1000) == 749 && random.permutation(50)[7] == 31,
         "a seed gives the same integers");
  expect_close(random.uniform_vector(9)[0], 0.39776988, 1e-8, "a uniform draw");
  expect_close(random.normal_vector(9)[0], -0.94775274, 1e-8, "a normal draw");
}

void check_files(const fs::path& data, const fs::path& scratch) {
  const sf::Neighbours links = sf::read_gal(data / "columbus.gal");
  const sf::Features tracts = sf::read_shapefile(data / "columbus.shp");
  expect(tracts.size() == 49 && sf::contiguity_neighbours(tracts, sf::Contiguity::Queen).link_count() == 236,
         "a shapefile gives the queen links");
  const fs::path foreign = scratch / u8"Łódź-東京.gal";
  sf::write_gal(foreign, links);
  expect(fs::exists(foreign) && sf::read_gal(foreign).link_count() == links.link_count(), "a foreign name is kept");
  try {
    expect(sf::read_csv(scratch / u8"東京.csv").rows() < 0, "an absent file is an error");
  } catch (const sf::FileError& error) {
    expect(std::string{error.what()}.find("\xE6\x9D\xB1") != std::string::npos, "the error names the file in UTF-8");
  }
}

// An absent standard error is stored as nan, and a text-mode file would break the hashes of the lines.
void check_checkpoint(const fs::path& scratch) {
  std::atomic<int> calls = 0;
  const auto replicate = [&calls](sf::RandomStream& random) {
    ++calls;
    return std::vector<sf::Estimate>{{random.normal()}};
  };
  const sf::Study study{{{"mean", 0.0}}, replicate, {.replicates = 50, .checkpoint = scratch / u8"東京.checkpoint"}};
  const sf::StudyResult first = study.run();
  const sf::StudyResult again = study.run();
  expect(calls == 51 && again.warnings().empty() && again.estimates() == first.estimates(),
         "a finished study repeats only the replicate that checks its checkpoint");
}

void check_dense() {
  sf::RandomStream random{3};
  const Eigen::MatrixXd a = random.normal_matrix(101, 67);
  const Eigen::MatrixXd b = random.normal_matrix(67, 45);
  const Eigen::MatrixXd product = sf::detail::multiply(a, b);
  Eigen::MatrixXd factor = sf::detail::gram(a);
  Eigen::MatrixXd solved = sf::detail::cross(a, product);
  expect(sf::detail::cholesky_in_place(factor) == 67, "A'A is positive definite");
  sf::detail::cholesky_solve(factor, solved);
  double product_error = 0.0;
  double solve_error = 0.0;
  for (Index j = 0; j < b.cols(); ++j) {
    for (Index i = 0; i < a.rows(); ++i) {
      double sum = 0.0;
      for (Index k = 0; k < a.cols(); ++k) sum += a(i, k) * b(k, j);
      product_error += std::abs(product(i, j) - sum);
    }
    for (Index k = 0; k < b.rows(); ++k) solve_error += std::abs(solved(k, j) - b(k, j));
  }
  expect_close(product_error, 0.0, 1e-10, "the summed error of a product");
  expect_close(solve_error, 0.0, 1e-9, "the summed error of a solve");
}

// The eigenvalues of a torus are (cos a + cos b) / 2, for multiples a and b of 2 pi / side.
void check_sparse() {
  constexpr int side = 40;
  constexpr double step = 2 * std::numbers::pi / side;
  double expected = 0.0;
  for (int a = 0; a < side; ++a) {
    for (int b = 0; b < side; ++b) expected += std::log1p(-0.4 * (std::cos(a * step) + std::cos(b * step)));
  }
  const sf::Weights torus{sf::grid_neighbours(side, side, {.torus = true}), sf::Style::Row};
  expect_close(sf::SparseCholeskyJacobian{torus}.log_det(0.8), expected, 1e-9, "log|I - rho W| by Cholesky");
  expect_close(sf::SparseLuJacobian{torus}.log_det(0.8), expected, 1e-9, "log|I - rho W| by LU");
}

// The numbers are those of spatialreg.
void check_areal(const fs::path& data) {
  const sf::Design design{"CRIME ~ INC + HOVAL", sf::read_csv(data / "columbus.csv")};
  const sf::Weights w{sf::read_gal(data / "columbus.gal"), sf::Style::Row};
  expect_close(sf::SarLag{design, w}.fit().rho(), 0.4038897, 1e-6, "rho by eigenvalues");
  expect_close(sf::SarLag{design, sf::SparseLuJacobian{w}}.fit().rho(), 0.4038897, 1e-6, "rho by LU");
}

// The exact maximum is that of spmodel, and Vecchia's those of release 0.1.0 on x86-64 Linux.
void check_points(const fs::path& data) {
  const sf::Table table = sf::read_csv(data / "baltimore.csv");
  const sf::Design design{"log(PRICE) ~ NBATH + AGE + log(SQFT) + AREA", table};
  const sf::Sites sites{table, "X", "Y"};
  const sf::GeostatFit exact = sf::Geostat{design, sites, {.method = sf::Estimation::Ml}}.fit();
  expect_close(exact.log_likelihood(), -95.49676, 1e-4, "the exact log-likelihood");
  const sf::GeostatFit vecchia = sf::Geostat{design, sites, {.approximation = sf::Vecchia{.neighbours = 12}}}.fit();
  expect_close(vecchia.log_likelihood(), -105.925476, 1e-4, "Vecchia's log-likelihood");
  const sf::CovarianceValues known{.partial_sill = 0.06, .nugget = 0.11, .range = 20, .shape = 1.2};
  const sf::GeostatOptions matern{
      .covariance = sf::Covariance::Matern, .known = known, .approximation = sf::Vecchia{12}};
  expect_close(sf::Geostat{design, sites, matern}.fit().log_likelihood(), -108.6504337, 1e-6,
               "the Matern log-likelihood");
}

#if defined(_OPENMP) && !defined(_WIN32)
double fit_on_grid() {
  const sf::Weights w{sf::grid_neighbours(60, 60), sf::Style::Row};
  sf::RandomStream random{4};
  const Eigen::VectorXd y = sf::SarGenerator{w, 0.5}.apply(random.normal_vector(w.size()));
  std::atomic<Index> steps = 0;
  sf::detail::parallel_for(8, [&steps](Index /*i*/) { ++steps; });  // A loop of several steps always asks for a team.
  return steps == 8 ? sf::SarLag{sf::Design{y, random.normal_matrix(w.size(), 1)}, w}.fit().rho() : 0.0;
}

void expect_child_fits(double rho, const std::string& when) {
  const pid_t child = fork();
  if (child == 0) {
    alarm(300);  // This ends a child that waits for its parent's threads.
    _exit(fit_on_grid() == rho ? 0 : 1);
  }
  int status = 1;
  expect(child > 0 && waitpid(child, &status, 0) == child && status == 0, "a child fits " + when);
}

// This must run before anything else has started a team.
void check_fork() {
  omp_set_num_threads(1);
  const double rho = fit_on_grid();
  omp_set_num_threads(2);
  std::atomic<int> team = 0;
#pragma omp parallel
  ++team;
  expect(team == 2, "the host starts a team");
  expect_child_fits(rho, "after the host's team");
  expect(sf::detail::available_threads() == 2 && fit_on_grid() == rho, "the parent still fits on two threads");
  expect_child_fits(rho, "after a threaded fit");
}
#else
void check_fork() {}
#endif

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const fs::path data = argv[1];
  fs::path scratch = fs::temp_directory_path() / "spatialfit-portability";
  while (!fs::create_directory(scratch)) scratch += "-";

  check_fork();
  check_parsing();
  check_seeds();
  check_files(data, scratch);
  check_checkpoint(scratch);
  expect(sf::detail::usable_memory() > 1e7 && sf::detail::usable_memory() < 1e15, "the size of the memory is known");
  for (const sf::KernelSet set : {sf::KernelSet::Baseline, sf::KernelSet::Avx2, sf::KernelSet::Avx512}) {
    sf::cap_kernel_set(set);
    if (sf::kernel_set() != set) continue;
    std::cout << "kernels: " << sf::kernel_set_name(set) << std::endl;
    check_dense();
    check_sparse();
    check_areal(data);
    check_points(data);
  }
  fs::remove_all(scratch);
  std::cout << failures << " failures" << std::endl;
  return failures == 0 ? 0 : 1;
}
