#include <memory>
#include <numbers>
#include <utility>

#include <spatialfit/areal/detail/ml/profile_search.hpp>
#include <spatialfit/areal/detail/model/sar_errors.hpp>
#include <spatialfit/optimize/brent.hpp>

#include "jacobian/problems.hpp"

namespace test::jacobian {

using sf::detail::AnyJacobian;
using sf::detail::Jet;

/// The sum of squares that makes -(n/2) log SSE a given function.
class GivenSquares final : public sf::detail::SumOfSquares {
 public:
  GivenSquares(sf::detail::JetFunction smooth, double n) : smooth_{std::move(smooth)}, n_{n} {}

  [[nodiscard]] sf::detail::WhitenedRegression regression(const sf::detail::FilterAt& f) const override {
    return {MatrixXd::Constant(1, 1, std::sqrt(along(f.coefficients()[0]).value)), 0};
  }
  [[nodiscard]] Jet along(double rho) const override {
    const Jet log = -2.0 / n_ * smooth_(rho);
    return std::exp(log.value) * Jet{1.0, log.slope, log.curvature + log.slope * log.slope};
  }

 private:
  sf::detail::JetFunction smooth_;
  double n_;
};

struct Profile {
  sf::detail::JetFunction smooth;
  bool tabulated = false;
  sf::detail::OptimizerChoice optimizer{};
};

struct Found {
  double rho;
  double value;
  double log_det;
  sf::Traces traces;
  sf::SearchSummary summary;
};

/// The constant of the concentrated likelihood.
inline double constant_for(double n) { return -n / 2 * (std::log(2 * std::numbers::pi / n) + 1); }

/// Maximises smooth(lambda) + log|I - lambda W| and finds the traces there, as a fit does.
inline Found maximize_profile(const AnyJacobian& jacobian, const Profile& profile, const sf::SearchOptions& options) {
  using namespace sf::detail;
  const auto n = static_cast<double>(jacobian.filter().size());
  const ArealStructure structure{{"fit", false, make_errors<SarErrors>}, {jacobian.filter().size(), {jacobian}, {}}};
  const Precompute precompute = profile.tabulated ? Precompute::Tables : Precompute::Nothing;
  int count = 0;
  const ConcentratedLikelihood likelihood{
      structure, std::make_unique<GivenSquares>(profile.smooth, n), {n}, precompute, FactorCounter{count}};
  ArealMaximum best = profile_search(likelihood, {options, profile.optimizer, true});
  const sf::Traces traces = jacobian.traces(best.theta[0], {precompute, best.log_det}, likelihood.counter());
  best.summary.factorisations = count;
  return {best.theta[0], best.log_likelihood - constant_for(n),
          best.log_det.at(jacobian.method(), best.theta[0])->value, traces, best.summary};
}

/// -(n/2) log|y - rho W y|^2 for a y drawn with `truth`.
inline sf::detail::JetFunction lag_profile(const AnyJacobian& jacobian, double truth, std::uint64_t seed = 1) {
  const VectorXd y =
      jacobian.filter().factor(truth).solve(sf::RandomStream{seed}.normal_vector(jacobian.filter().size()));
  const VectorXd lag = jacobian.weights().lag(y);
  const double least = y.dot(lag) / lag.squaredNorm();
  return [least, floor = (y - least * lag).squaredNorm() / lag.squaredNorm(),
          n = static_cast<double>(y.size())](double rho) {
    const double d = rho - least;
    const double q = floor + d * d;
    return -n * Jet{std::log(q) / 2, d / q, (q - 2 * d * d) / (q * q)};
  };
}

/// Where the exact slope vanishes, or else the lower end, which is no singularity if its eigenvalue is complex.
inline double root_of_slope(const AnyJacobian& by_eigenvalues, const sf::detail::JetFunction& smooth) {
  const auto slope = [&](double rho) { return smooth(rho).slope + by_eigenvalues.log_det_derivatives(rho).slope; };
  const sf::Interval all = by_eigenvalues.region().interval();
  const double upper = all.upper * (1 - 1e-7);
  for (const double lower : {0.9 * all.lower, all.lower * (1 - 1e-7)}) {
    if (slope(lower) > 0.0)
      return sf::detail::find_root(slope, {lower, upper}, slope(lower), slope(upper), 1e-13 * upper);
  }
  return all.lower * (1 - 1e-7);
}

TEMPLATE_TEST_CASE("the search finds the root of the exact slope", "[areal]", sf::EigenvalueJacobian,
                   sf::SparseCholeskyJacobian, sf::SparseLuJacobian, Minimal) {
  for (const Named& problem : awkward_weights()) {
    if (!applies<TestType>(problem.weights)) continue;
    const AnyJacobian jacobian{TestType{problem.weights}};
    const AnyJacobian reference{sf::EigenvalueJacobian{problem.weights}};
    const sf::Interval interval = reference.region().interval();
    for (const double share : {-0.999, -0.8, 0.0, 0.6, 0.95, 0.99, 0.9999}) {
      const auto smooth = lag_profile(reference, share * (share < 0.0 ? -interval.lower : interval.upper));
      const double expected = root_of_slope(reference, smooth);
      for (const bool tabulated : {false, true}) {
        if (tabulated && problem.name != "mutual neighbours" && problem.name != "nearest neighbours") continue;
        CAPTURE(problem.name, share, tabulated, expected);
        const auto found = maximize_profile(jacobian, {.smooth = smooth, .tabulated = tabulated}, {});
        const Dense exact = dense(problem.weights, found.rho);
        CHECK(found.summary.converged());
        CHECK_THAT(found.rho, WithinAbs(expected, 2e-8 * interval.upper));
        CHECK_THAT(found.log_det, WithinAbs(exact.log_det, 1e-8));
        CHECK(trace_error(found.traces, exact.traces) < 1e-6);
      }
    }
  }
}

TEST_CASE("a large fit takes few factorisations, and agrees with Brent's method", "[areal]") {
  const bool directed = GENERATE(false, true);
  const AnyJacobian jacobian{
      sf::AutoJacobian{sf::Weights{directed ? nearest(3000, 6) : sf::grid_neighbours(55, 55), sf::Style::Row}}};
  const double truth = GENERATE(0.05, 0.7, 0.99);
  CAPTURE(directed, truth);
  const auto smooth = lag_profile(jacobian, truth);
  const auto fast = maximize_profile(jacobian, {.smooth = smooth}, {});
  const auto plain = maximize_profile(jacobian, {.smooth = smooth, .optimizer = sf::Brent{}}, {});
  CHECK_THAT(fast.rho, WithinAbs(plain.rho, 1e-7));
  CHECK_THAT(fast.value, WithinRel(plain.value, 1e-11));
  CHECK(trace_error(fast.traces, plain.traces) < 1e-6);
  CHECK(fast.summary.factorisations <= (truth < 0.9 ? 10 : 24));
}

TEMPLATE_TEST_CASE("the search takes the higher of two peaks", "[areal]", sf::EigenvalueJacobian,
                   sf::SparseCholeskyJacobian) {
  const AnyJacobian jacobian{TestType{awkward_weights()[1].weights}};
  const AnyJacobian reference{sf::EigenvalueJacobian{jacobian.weights()}};
  const double other = GENERATE(-0.4, -1.2);
  const double tilt = GENERATE(-1e-3, 1e-3);
  // The whole objective is a double well, with peaks near `other` and 0.7 that differ by a hair.
  const auto smooth = [&](double rho) -> Jet {
    if (!reference.region().contains(rho)) return {sf::detail::nan};
    const Jet p = Jet{1.0}.nested(0.0, rho - other).nested(0.0, rho - 0.7);
    const Jet squared{p.value * p.value, 2 * p.value * p.slope, 2 * (p.slope * p.slope + p.value * p.curvature)};
    return -200.0 * squared + Jet{tilt * rho, tilt} + -1.0 * reference.log_det_derivatives(rho);
  };
  CHECK_THAT(maximize_profile(jacobian, {.smooth = smooth}, {}).rho, WithinAbs(tilt > 0.0 ? 0.7 : other, 1e-5));
}

TEMPLATE_TEST_CASE("the search honours its options", "[areal]", sf::EigenvalueJacobian, sf::SparseCholeskyJacobian) {
  const AnyJacobian jacobian{TestType{awkward_weights()[1].weights}};
  const Profile profile{.smooth = lag_profile(jacobian, 0.5)};
  const auto search = [&](const sf::SearchOptions& options) { return maximize_profile(jacobian, profile, options); };
  const auto free = search({});
  CHECK_FALSE(free.summary.at_boundary);
  CHECK_THAT(search({.start = -1.1}).rho, WithinAbs(free.rho, 2e-8));
  CHECK_THAT(search({.interval = sf::Interval{-50.0, 50.0}}).rho, WithinAbs(free.rho, 2e-8));

  for (const sf::Interval interval : {sf::Interval{-1.0, 0.2}, {0.8, 0.9}, {0.99, 3.0}, {-9.0, -1.1}, {0.1, 0.1001}}) {
    CAPTURE(interval.lower);
    const auto bounded = search({.interval = interval});
    CHECK(bounded.rho == std::clamp(free.rho, interval.lower, interval.upper));
    CHECK(bounded.summary.on_bound == std::vector<std::string>{"lambda"});
    CHECK(trace_error(bounded.traces, dense(jacobian.weights(), bounded.rho).traces) < 1e-6);
  }
  CHECK_THROWS_WITH(search({.interval = sf::Interval{1.0, 2.0}}), says("feasible interval of lambda"));

  int seen = 0;
  const auto watch = [&](const sf::Evaluation& evaluation) {
    const double rho = evaluation.parameters[0];
    CHECK(rho <= 0.2);
    CHECK_THAT(evaluation.value,
               WithinAbs(constant_for(130) + profile.smooth(rho).value + jacobian.log_det(rho), 1e-10));
    ++seen;
  };
  const int evaluations = search({.interval = sf::Interval{0.0, 0.2}, .callback = watch}).summary.evaluations;
  CHECK(evaluations == seen);
  CHECK(seen > 0);

  const auto cut = maximize_profile(jacobian, {.smooth = lag_profile(jacobian, 0.999)}, {.max_evaluations = 1});
  CHECK(cut.summary.termination == sf::Termination::EvaluationLimit);
  CHECK_THAT(cut.log_det, WithinAbs(jacobian.log_det(cut.rho), 1e-12));
}

TEST_CASE("the search gives the same bits on any number of threads", "[areal][threads]") {
  const sf::Weights w{GENERATE(true, false) ? sf::symmetrised(nearest(9000, 3)) : nearest(3000, 3), sf::Style::Row};
  const auto run = [&w](int count) {
    const Threads threads{count};
    const AnyJacobian jacobian{sf::AutoJacobian{w}};
    const auto found = maximize_profile(jacobian, {.smooth = lag_profile(AnyJacobian{sf::AutoJacobian{w}}, 0.6)}, {});
    return Eigen::Vector4d{found.rho, found.log_det, found.traces.gg, found.traces.gtg};
  };
  CHECK(run(1) == run(3));
}

}  // namespace test::jacobian
