#include <algorithm>
#include <atomic>
#include <cmath>
#include <filesystem>
#include <random>
#include <thread>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/lazy.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/core/progress.hpp>
#include <spatialfit/core/random.hpp>

#include "support/test.hpp"

using test::says;

TEST_CASE("checks show the place, the value and the rule", "[core]") {
  using namespace sf::detail;
  CHECK_THROWS_WITH(check_positive("f", "range", -1.5), "f: range is -1.5; it must be positive and finite");
  CHECK_THROWS_WITH(check_within("f", "shape", sf::detail::nan, {0.2, 5}), says("nan") && says("from 0.2 to 5"));
  CHECK_THROWS_WITH(check_same_rows("f", "y", 48, "W", 49), "f: y has 48 rows but W has 49");
  MatrixXd x = MatrixXd::Constant(3, 2, 1e308);
  CHECK_NOTHROW(check_all_finite("f", "X", x));
  x(2, 1) = infinity;
  CHECK_THROWS_WITH(check_all_finite("f", "X", x), says("X(2, 1) is infinite"));
  CHECK_THROWS_AS(check_dense_fits("f", 100'000, 100'000, 1, "use less"), sf::LimitExceeded);
}

TEST_CASE("Philox gives the published test vectors", "[core]") {
  using Block = std::array<std::uint32_t, 4>;
  CHECK(sf::detail::philox({0, 0, 0, 0}, 0) == Block{0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8});
  CHECK(sf::detail::philox({0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344}, 0x299f31d0a4093822) ==
        Block{0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1});
}

TEST_CASE("normal draws pass a Kolmogorov-Smirnov test, and streams are uncorrelated", "[core]") {
  const Index n = 20'000;
  VectorXd z = sf::RandomStream{7, 0}.normal_vector(n);
  CHECK(z == sf::RandomStream{7, 0}.normal_vector(n));
  CHECK(std::abs(z.dot(sf::RandomStream{7, 1}.normal_vector(n))) < 4 * std::sqrt(n));
  std::sort(z.begin(), z.end());
  const VectorXd uniform = z.unaryExpr([](double x) { return 0.5 * std::erfc(-x / std::sqrt(2.0)); });
  CHECK(test::max_error(uniform, VectorXd::LinSpaced(n, 0, 1)) < 1.95 / std::sqrt(n));  // the 0.1% point
}

TEST_CASE("a permutation puts every item first equally often", "[core]") {
  sf::RandomStream random;
  VectorXd counts = VectorXd::Zero(5);
  for (int i = 0; i < 5000; ++i) counts[random.permutation(5).front()] += 1;
  CHECK((counts.array() - 1000).square().sum() / 1000 < 18.47);  // chi-squared(4) at 0.1%
}

TEST_CASE("a caller's generator keys a new stream at each use", "[core]") {
  std::mt19937 engine{3};
  std::mt19937 twin{3};
  const double first = sf::detail::as_stream(engine).uniform();
  CHECK(first == sf::detail::as_stream(twin).uniform());
  CHECK(first != sf::detail::as_stream(engine).uniform());
  sf::RandomStream stream;
  CHECK(&sf::detail::as_stream(stream) == &stream);
}

TEST_CASE("a parallel loop covers its range and rethrows the first failure", "[core]") {
  const test::Threads threads{3};
  VectorXd visits = VectorXd::Zero(1001);
  sf::detail::parallel_chunks(1001, 64,
                              [&](Index begin, Index end) { visits.segment(begin, end - begin).array() += 1; });
  CHECK(visits == VectorXd::Ones(1001));
  const auto fail_from_40 = [](Index i) {
    if (i >= 40) throw sf::Error(std::to_string(i));
  };
  CHECK_THROWS_WITH(sf::detail::parallel_for(100, fail_from_40), "40");
}

TEST_CASE("jobs side by side share their own loops, but not loops within those", "[core]") {
  const test::Threads threads{GENERATE(1, 3)};
  const int team = sf::detail::available_threads();
  MatrixXd seen = MatrixXd::Zero(500, 2);
  const auto job = [&](Index column) {
    const int in_job = sf::detail::available_threads();
    sf::detail::parallel_for(500, [&](Index i) { seen(i, column) += 10 * in_job + sf::detail::available_threads(); });
  };
  sf::detail::run_side_by_side({[&] { job(0); }, [&] { job(1); }});
  CHECK(seen == MatrixXd::Constant(500, 2, 10 * team + 1));
  const auto fail = [] { sf::detail::parallel_for(9, [](Index i) { throw sf::Error(std::to_string(i)); }); };
  CHECK_THROWS_WITH(sf::detail::run_side_by_side({[&] { job(0); }, fail}), "0");
  CHECK(sf::detail::available_threads() == team);
}

TEST_CASE("a serial scope overrides the host's count of Eigen's threads, and puts it back", "[core]") {
  const test::Threads threads{3};
  const int host_count = GENERATE(0, 2);
  Eigen::setNbThreads(host_count);
  const int before = Eigen::nbThreads();
  {
    const sf::detail::SerialScope outer;
    std::thread{[] { const sf::detail::SerialScope on_another_thread; }}.join();
    { const sf::detail::SerialScope inner; }
    CHECK(Eigen::nbThreads() == 1);
    CHECK(sf::detail::available_threads() == 1);
  }
  CHECK(Eigen::nbThreads() == before);
  Eigen::setNbThreads(0);
}

TEST_CASE("a container's memory limit is the least of its control group and those above it", "[core]") {
  const test::ScratchFolder root;
  const auto write = [&](const std::string& name, const std::string& text) {
    std::filesystem::create_directories(std::filesystem::path{root.path(name)}.parent_path());
    root.write(name, text);
  };
  const auto limit = [&] { return sf::detail::control_group_memory(root.path("")); };
  CHECK(limit() == sf::detail::infinity);

  SECTION("version 2") {
    write("proc/self/cgroup", "0::/pod/app:1\n");
    write("proc/self/mountinfo",
          "9 1 8:1 / / rw - ext4 /dev/a rw\n30 9 0:26 / /groups rw shared:4 - cgroup2 none rw\n");
    write("groups/pod/app:1/memory.max", "max\n");
    write("groups/other/memory.max", "1000\n");
    CHECK(limit() == sf::detail::infinity);
    write("groups/pod/memory.max", "8589934592\n");
    CHECK(limit() == 8589934592.0);
    write("groups/pod/app:1/memory.max", "4096\n");
    CHECK(limit() == 4096.0);
  }
  SECTION("version 1, of which the container sees only its own part") {
    write("proc/self/cgroup", "5:cpu:/elsewhere\n4:blkio,memory:/box/job\n0::/\n");
    write("proc/self/mountinfo",
          "30 9 0:26 /box /cpu rw - cgroup cgroup rw,cpu\n31 9 0:27 /box /mem rw - cgroup cgroup rw,blkio,memory\n");
    write("cpu/memory.limit_in_bytes", "1000\n");
    write("mem/memory.limit_in_bytes", "536870912\n");
    write("mem/job/memory.limit_in_bytes", "9223372036854771712\n");
    CHECK(limit() == 536870912.0);
    write("mem/job/memory.limit_in_bytes", "8192\n");
    CHECK(limit() == 8192.0);
  }
}

TEST_CASE("a progress callback can cancel", "[core]") {
  const sf::ProgressCallback stop_at_3 = [](const sf::Progress& progress) { return progress.done < 3; };
  sf::detail::ProgressCounter counter{stop_at_3, "counting", 10};
  counter.advance(2);
  CHECK_THROWS_AS(counter.advance(), sf::Cancelled);
}

TEST_CASE("a lazy value is computed once", "[core]") {
  const sf::detail::Lazy<int> lazy;
  std::atomic<int> calls = 0;
  const auto ask = [&] { return lazy.get([&] { return ++calls; }); };
  std::thread other{ask};
  CHECK(ask() == 1);
  other.join();
  CHECK(calls == 1);
}
