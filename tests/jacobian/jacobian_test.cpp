#include <numbers>
#include <thread>

#include <spatialfit/jacobian/detail/rho_table.hpp>

#include "jacobian/problems.hpp"

namespace test::jacobian {

using sf::detail::AnyJacobian;
constexpr auto tables = sf::detail::Precompute::Tables;

TEMPLATE_TEST_CASE("a Jacobian agrees with a dense calculation", "[jacobian]", sf::EigenvalueJacobian,
                   sf::SparseCholeskyJacobian, sf::SparseLuJacobian, sf::AutoJacobian, Minimal) {
  for (const Named& problem : awkward_weights()) {
    const sf::Weights& w = problem.weights;
    if (!applies<TestType>(w)) continue;
    CAPTURE(problem.name);
    const AnyJacobian jacobian{TestType{w}};
    const VectorXd real_parts = sf::eigenvalues(w).real();
    const sf::Interval interval = jacobian.region().interval();
    CHECK_THAT(interval.lower, WithinRel(1.0 / real_parts.minCoeff(), 1e-9));
    CHECK_THAT(interval.upper, WithinRel(1.0 / real_parts.maxCoeff(), 1e-9));
    for (const double share : {-0.9999, -0.9, 0.0, 1e-6, 0.003, 0.5, 0.99, 0.9999}) {
      CAPTURE(share);
      const double rho = share * (share < 0.0 ? -interval.lower : interval.upper);
      const Dense exact = dense(w, rho);
      const double rounding = 2 * static_cast<double>(w.size()) * sf::detail::epsilon / (1.0 - std::abs(share));
      CHECK_THAT(jacobian.log_det(rho), WithinAbs(exact.log_det, 1e-12 + rounding));
      CHECK(trace_error(jacobian.traces(rho), exact.traces) < (std::abs(share) < 0.995 ? 1e-8 : 1e-7));
    }
  }
}

TEMPLATE_TEST_CASE("tables and solves agree with a dense calculation", "[jacobian]", sf::EigenvalueJacobian,
                   sf::SparseCholeskyJacobian, sf::SparseLuJacobian, Minimal) {
  for (const Index which : {1, 2, 3}) {
    const sf::Weights& w = awkward_weights()[which].weights;
    if (!applies<TestType>(w)) continue;
    const AnyJacobian jacobian{TestType{w}};
    const MatrixXd b = sf::RandomStream{}.normal_matrix(w.size(), 3);
    for (const double share : {-1.2, 0.0, 0.4999, 0.5, 0.995}) {
      CAPTURE(which, share);
      const double rho = share * jacobian.region().interval().upper;
      const Dense exact = dense(w, rho);
      CHECK_THAT(jacobian.log_det_derivatives(rho, tables).value, WithinAbs(exact.log_det, 1e-11));
      CHECK(trace_error(jacobian.traces(rho, {tables}), exact.traces) < 2e-8);
      const sf::detail::FilterFactor factor = jacobian.filter().factor(rho);
      const Eigen::PartialPivLU<MatrixXd> lu = dense_filter(w, rho);
      CHECK(relative_error(factor.solve(b), lu.solve(b)) < 1e-11);
      CHECK(relative_error(factor.solve_transposed(b), lu.inverse().transpose() * b) < 1e-11);
    }
  }
}

TEMPLATE_TEST_CASE("a Jacobian refuses a rho that is not feasible", "[jacobian]", sf::EigenvalueJacobian,
                   sf::SparseCholeskyJacobian, sf::SparseLuJacobian) {
  // The determinant is positive again at 1.3, after an even number of eigenvalues has been passed.
  const TestType jacobian{sf::Weights{sf::grid_neighbours(7, 7, {.torus = true}), sf::Style::Row}};
  for (const double rho : {1.0, 1.3, -1.2, sf::detail::nan, sf::detail::infinity}) {
    CHECK_THROWS_WITH(jacobian.log_det(rho), says("feasible") && says("-1.1099"));
    CHECK_THROWS_WITH(jacobian.traces(rho), says("feasible"));
  }
}

TEMPLATE_TEST_CASE("a W without eigenvalues allows every rho", "[jacobian]", sf::EigenvalueJacobian,
                   sf::SparseLuJacobian, sf::AutoJacobian) {
  const sf::Interval everything{-sf::detail::infinity, sf::detail::infinity};
  for (const Index n : {1, 5, 150}) {
    const TestType empty{sf::Weights{sf::Neighbours{n, {}}, sf::Style::Row, sf::Islands::ZeroLag}};
    CHECK(empty.interval() == everything);
    CHECK(empty.log_det(3.0) == 0.0);
    CHECK(empty.traces(3.0).gtg == 0.0);
  }
  const sf::Weights chain{one_way(20, false), sf::Style::Row, sf::Islands::ZeroLag};
  const TestType nilpotent{chain};
  CHECK(nilpotent.interval() == everything);
  for (const double rho : {0.5, 1.0, -1.5}) {
    CHECK_THAT(nilpotent.log_det(rho), WithinAbs(0.0, 1e-12));
    CHECK(trace_error(nilpotent.traces(rho), dense(chain, rho).traces) < 1e-9);
  }
}

TEMPLATE_TEST_CASE("a determinant below the least double has its logarithm", "[jacobian]", sf::SparseCholeskyJacobian,
                   sf::SparseLuJacobian) {
  constexpr Index n = 4000;
  const TestType ring{sf::Weights{sf::symmetrised(one_way(n, true)), sf::Style::Row}};
  const double expected = n * std::log((1 + std::sqrt(1 - 0.81)) / 2);
  CHECK_THAT(ring.log_det(0.9), WithinRel(expected, 1e-13));
}

TEMPLATE_TEST_CASE("tables depend neither on the order of calls nor on threads", "[jacobian][threads]",
                   sf::SparseCholeskyJacobian, sf::SparseLuJacobian) {
  const sf::Weights& w = awkward_weights()[1].weights;
  const Eigen::Vector4d rhos{0.3, 0.31, 0.98, -1.1};
  const auto row = [](const AnyJacobian& jacobian, double rho) {
    const sf::Traces traces = jacobian.traces(rho, {tables});
    return Eigen::Vector4d{jacobian.log_det_derivatives(rho, tables).value, traces.g, traces.gg, traces.gtg};
  };
  Eigen::Matrix4d serial;
  {
    const Threads one{1};
    const AnyJacobian jacobian{TestType{w}};
    for (Index i = 3; i >= 0; --i) serial.col(i) = row(jacobian, rhos[i]);
  }
  Eigen::Matrix4d shared;
  const AnyJacobian jacobian{TestType{w}};
  std::vector<std::thread> threads;
  threads.reserve(4);
  for (Index i = 0; i < 4; ++i) threads.emplace_back([&, i] { shared.col(i) = row(jacobian, rhos[i]); });
  for (std::thread& thread : threads) thread.join();
  CHECK(shared == serial);
}

TEST_CASE("a hub too large for W'W still gets its traces", "[jacobian]") {
  // A star has W^3 = W, so G = (W + rho W^2) / (1 - rho^2), and W and W^2 have no entry in common.
  constexpr Index leaves = 5001;
  std::vector<sf::Link> links;
  for (Index i = 1; i <= leaves; ++i) links.push_back({0, i});
  const sf::SparseLuJacobian star{sf::Weights{sf::symmetrised(sf::Neighbours{leaves + 1, links}), sf::Style::Row}};
  CHECK_THAT(star.traces(0.5).gtg, WithinRel((leaves + 1.0 / leaves + 0.5) / (0.75 * 0.75), 1e-10));
}

TEST_CASE("a table is filled a piece at a time, and only when asked", "[jacobian]") {
  const Threads one{1};
  int calls = 0;
  const auto function = [&calls](double rho) -> VectorXd {
    ++calls;
    return Eigen::Vector2d{1.0 / (1.0 - rho), std::log(1.0 + rho / 2)};
  };
  const sf::detail::RhoTable table{{{-2.0, 1.0}, 1.0}, function};
  CHECK(calls == 0);
  static_cast<void>(table(0.6));
  static_cast<void>(table(0.7));
  CHECK(calls == 16);
  for (const double rho : {-1.999, -1.0, 0.0, 0.7, 0.999, 1.0 - 1e-12}) {
    CHECK(relative_error(table(rho), function(rho)) < 1e-11);
  }
  CHECK_THAT(table.jet(0.6).curvature, WithinRel(2 / std::pow(0.4, 3), 1e-8));
}

TEST_CASE("eigenvalues can be given, and are given back", "[jacobian]") {
  const sf::Weights& directed = awkward_weights()[3].weights;
  const sf::EigenvalueJacobian computed{directed};
  const Eigen::VectorXcd& values = computed.eigenvalues();
  REQUIRE(values.imag().maxCoeff() > 0.1);
  CHECK(sf::EigenvalueJacobian{directed, values}.traces(0.5).gtg == computed.traces(0.5).gtg);

  const sf::EigenvalueJacobian alone{values};
  CHECK(alone.log_det(0.5) == computed.log_det(0.5));
  CHECK(alone.traces(0.5).gg == computed.traces(0.5).gg);
  CHECK(std::isnan(alone.traces(0.5).gtg));
  CHECK_THROWS_WITH(alone.weights(), says("eigenvalues alone"));

  using Eigenvalues = sf::EigenvalueJacobian;
  CHECK_THROWS_WITH(Eigenvalues(directed, values.real()), says("tr WW") && says("imaginary"));
  CHECK_THROWS_WITH(Eigenvalues(directed, 4.0 * values), says("another style"));
  CHECK_THROWS_WITH(Eigenvalues(directed, VectorXd::Zero(129)), says("129") && says("130"));
  CHECK_THROWS_WITH(Eigenvalues(Eigen::Vector2d{1.0, sf::detail::nan}), says("eigenvalues"));
  CHECK_THROWS_WITH(Eigenvalues(Eigen::Vector2cd::Constant({0.0, 0.5})), says("conjugate"));
  CHECK_THROWS_WITH(Eigenvalues(MatrixXd::Ones(3, 3)), says("3 x 3"));
}

TEST_CASE("the method suits the weights", "[jacobian]") {
  const auto method = [](const sf::Weights& w) { return std::string{sf::AutoJacobian{w}.method()}; };
  const sf::DenseWeights small{sf::grid_neighbours(4, 4), sf::Style::Row};
  const sf::Weights directed{nearest(300, 4), sf::Style::Row};
  CHECK(method(small) == "eigenvalues");
  CHECK(method({sf::grid_neighbours(20, 20), sf::Style::Row}) == "sparse Cholesky");
  CHECK(method(directed) == "sparse LU");
  CHECK_THROWS_WITH(sf::SparseCholeskyJacobian{directed}, says("symmetr"));
  CHECK(AnyJacobian{sf::SparseCholeskyJacobian{small}}.rebuilt_for(directed).method().method() == "sparse LU");
  CHECK_THROWS_AS(sf::EigenvalueJacobian(sf::Weights{one_way(100000, true), sf::Style::Row}), sf::LimitExceeded);
}

TEST_CASE("what a caller's own Jacobian offers is used, and checked", "[jacobian]") {
  struct Fuller : sf::SparseLuJacobian {
    explicit Fuller(const sf::Weights& w) : SparseLuJacobian{w} {}
    [[nodiscard]] static sf::Traces traces(double /*rho*/) { return {1.0, 2.0, 3.0}; }
    [[nodiscard]] static double log_det(double rho) { return std::log(0.5 - rho); }
    [[nodiscard]] static const char* method() { return "mine"; }
  };
  struct Shifted : Minimal {
    using Minimal::Minimal;
    [[nodiscard]] static sf::Interval interval() { return {0.1, 0.9}; }
  };
  const sf::Weights w{sf::grid_neighbours(4, 4), sf::Style::Row};
  const AnyJacobian fuller{Fuller{w}};
  CHECK(fuller.method().method() == "mine");
  CHECK(fuller.traces(0.2).gtg == 3.0);
  CHECK_THROWS_WITH(fuller.log_det(0.7), says("log_det(0.7)"));
  CHECK_THROWS_WITH(AnyJacobian{Shifted{w}}, says("must hold 0"));
}

}  // namespace test::jacobian
