#include <atomic>
#include <cmath>
#include <stdexcept>

#include <spatialfit/simulate/study.hpp>

#include "support/test.hpp"

namespace study_test {

using test::says;

/// The mean of 25 normal draws about `centre`, whose standard error is 0.2. Every 97th replicate throws.
sf::Study mean_study(const sf::StudyOptions& options, double centre = 0.5, std::atomic<int>* calls = nullptr) {
  const auto replicate = [=](sf::RandomStream& random, Index number) -> std::vector<sf::Estimate> {
    if (calls != nullptr) ++*calls;
    if (number % 97 == 3) throw std::runtime_error("no\nluck");
    return {{centre + random.normal_vector(25).mean(), 0.2}};
  };
  return {{{"mean", 0.5}}, replicate, options};
}

void check_same(const sf::StudyResult& a, const sf::StudyResult& b) {
  REQUIRE(a.successes() == b.successes());
  CHECK(a.estimates() == b.estimates());
  CHECK(a.replicate_table().labels("failure") == b.replicate_table().labels("failure"));
}

TEST_CASE("a study's figures and their errors match the theory of a normal mean", "[simulate]") {
  const sf::StudyResult result = mean_study({.replicates = 4000}).run();
  const sf::Performance p = result.performance("mean");
  const double root_m = std::sqrt(4000.0 - 42);
  CHECK(result.failures().size() == 42);
  CHECK_THAT(result.warnings().at(0), says("42 of 4000") && says("no luck"));
  CHECK_THAT(p.bias.error, WithinRel(0.2 / root_m, 0.05));
  CHECK_THAT(p.rmse.error, WithinRel(0.2 / std::sqrt(2.0) / root_m, 0.1));
  CHECK_THAT(p.coverage.error, WithinRel(std::sqrt(0.95 * 0.05) / root_m, 0.1));
  CHECK_THAT(p.bias.value, WithinAbs(0.0, 3 * p.bias.error));
  CHECK_THAT(p.rmse.value, WithinAbs(0.2, 3 * p.rmse.error));
  CHECK_THAT(p.coverage.value, WithinAbs(0.95, 3 * p.coverage.error));
  CHECK_THAT(p.rejection.value, WithinAbs(0.7054, 3 * p.rejection.error));  // the power of a z test at 2.5
  CHECK(result.replicate_table().numbers("estimate")[7] ==
        0.5 + sf::RandomStream{sf::default_seed, 7}.normal_vector(25).mean());
}

TEST_CASE("a replicate's own interval and test count, and what is absent stays absent", "[simulate]") {
  const auto replicate = [](sf::RandomStream&, Index i) -> std::vector<sf::Estimate> {
    const auto x = static_cast<double>(i);
    return {{.value = x, .interval = sf::Interval{x, sf::detail::infinity}, .p_value = x / 100},
            {i == 9 ? sf::detail::nan : x}};
  };
  const sf::StudyResult result = sf::Study{{{"a", 2.0}, {"b"}}, replicate, {.replicates = 10, .level = 0.965}}.run();
  CHECK(result.performance("a").coverage.value == 3.0 / 9);
  CHECK(result.performance("a").rejection.value == 4.0 / 9);
  CHECK(result.performance("b").mean.value == 4.0);
  CHECK(std::isnan(result.performance("b").bias.value));
  CHECK(std::isnan(result.to_table().numbers("coverage")[1]));
  CHECK_THAT(result.failures().at(0).message, says("b is nan"));
  CHECK_THROWS_WITH(sf::Study({{"a"}, {"a"}}, replicate), says("two quantities"));
  CHECK_THROWS_WITH(sf::Study({{"a"}}, replicate, {.replicates = 0}), says("replicates"));
}

TEST_CASE("a study gives the same bits on any number of threads", "[simulate]") {
  const test::Threads threads{3};
  check_same(mean_study({.replicates = 300}).run(), mean_study({.replicates = 300, .parallel = false}).run());
}

TEST_CASE("a study resumes from a checkpoint that is cut at any byte", "[simulate]") {
  const test::ScratchFolder folder;
  const sf::StudyOptions options{.replicates = 5, .checkpoint = folder.path("study")};
  const sf::StudyResult whole = mean_study(options).run();
  const std::string bytes = test::read_bytes(folder.path("study"));
  for (std::size_t size = 0; size <= bytes.size(); ++size) {
    CAPTURE(size);
    folder.write("study", bytes.substr(0, size));
    check_same(mean_study(options).run(), whole);
    std::atomic<int> calls = 0;
    check_same(mean_study(options, 0.5, &calls).run(), whole);
    CHECK(calls == 1);  // only the replicate that proves the file to be this study's
  }
  folder.write("study", bytes + bytes.substr(bytes.find("\n0 ok") + 1));
  check_same(mean_study(options).run(), whole);
}

TEST_CASE("a checkpoint survives an editor on Windows, or is refused untouched", "[simulate]") {
  const test::ScratchFolder folder;
  const sf::StudyOptions options{.replicates = 5, .checkpoint = folder.path("study")};
  const sf::StudyResult whole = mean_study(options).run();
  const std::string bytes = test::read_bytes(folder.path("study"));
  folder.write("study", test::as_from_windows(bytes));
  std::atomic<int> calls = 0;
  check_same(mean_study(options, 0.5, &calls).run(), whole);
  CHECK(calls == 1);
  folder.write("study", test::as_utf16(bytes));
  CHECK_THROWS_WITH(mean_study(options).run(), says("UTF-16"));
  CHECK(test::read_bytes(folder.path("study")) == test::as_utf16(bytes));
}

TEST_CASE("a cancelled study keeps its work, and can be extended", "[simulate]") {
  const test::ScratchFolder folder;
  sf::StudyOptions options{.replicates = 50, .parallel = false, .checkpoint = folder.path("study")};
  options.progress = [](const sf::Progress& progress) { return progress.done < 20; };
  CHECK_THROWS_AS(mean_study(options).run(), sf::Cancelled);
  std::atomic<int> calls = 0;
  check_same(mean_study({.replicates = 80, .checkpoint = options.checkpoint}, 0.5, &calls).run(),
             mean_study({.replicates = 80}).run());
  CHECK(calls == 61);
}

TEST_CASE("another study's checkpoint is refused and left as it is", "[simulate]") {
  const test::ScratchFolder folder;
  const std::string path = folder.path("study");
  CHECK(mean_study({.replicates = 5, .checkpoint = path}).run().successes().size() == 4);
  const std::string bytes = test::read_bytes(path);
  CHECK_THROWS_WITH(mean_study({.seed = 2, .checkpoint = path}).run(), says("another study"));
  CHECK_THROWS_WITH(mean_study({.checkpoint = path, .name = "b"}).run(), says("another study"));
  CHECK_THROWS_WITH(mean_study({.checkpoint = path}, 0.6).run(), says("another study") && says("now gives"));
  CHECK(test::read_bytes(path) == bytes);
  CHECK_THROWS_WITH(mean_study({.checkpoint = folder.write("data", "x,y\n")}).run(),
                    says("not a spatialfit checkpoint"));
  CHECK_THROWS_WITH(mean_study({.checkpoint = folder.write("new", "spatialfit-checkpoint 2\n")}).run(),
                    says("format '2'"));
  CHECK_THROWS_WITH(mean_study({.checkpoint = folder.path("no/folder")}).run(), says("cannot write"));
}

TEST_CASE("a checkpoint of format 1 opens whole", "[simulate]") {
  const test::ScratchFolder folder;
  const std::string stored =
      "spatialfit-checkpoint 1\n"
      "study ee5ae3dbeda3d05f\n"
      "0 ok 0.25 nan nan nan nan 0e113e9313d14972\n"
      "2 ok -1e-300 0.1 -inf 3 0.5 d06111fcb4cb5575\n"
      "1 failed no luck e815865a46004901\n";
  const auto only_first = [](sf::RandomStream&) -> std::vector<sf::Estimate> { return {{0.25}}; };
  const sf::StudyOptions options{
      .replicates = 3, .seed = 7, .checkpoint = folder.write("study", stored), .name = "kept"};
  const sf::Table rows = sf::Study{{{"rho"}}, only_first, options}.run().replicate_table();
  CHECK(rows.numbers("estimate")[2] == -1e-300);
  CHECK(rows.numbers("standard_error")[2] == 0.1);
  CHECK(rows.numbers("lower")[2] == -sf::detail::infinity);
  CHECK(rows.numbers("upper")[2] == 3);
  CHECK(rows.numbers("p_value")[2] == 0.5);
  CHECK(rows.labels("failure")[1] == "no luck");
}

}  // namespace study_test

TEST_CASE("a replicate without an outcome is an error of the library", "[simulate]") {
  const sf::Study study = study_test::mean_study({.replicates = 2});
  sf::detail::StudyLedger ledger{study, false};
  ledger.keep({.replicate = 0, .fields = {1, 1, 1, 1, 1}});
  CHECK_THROWS_AS(ledger.result(), sf::Error);
  CHECK_THROWS_WITH(ledger.result(), test::says("replicate 1 has no outcome"));
}
