#include <algorithm>
#include <cmath>

#include <Eigen/Cholesky>

#include <spatialfit/core/error.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/linalg/detail/dense/lanes.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/kernels.hpp>

#include "linalg/kernel_sets.hpp"
#include "support/test.hpp"

namespace kernels_test {

using namespace sf::detail;
using Eigen::ArrayXd;
using test::max_error;

TEST_CASE("a cap chooses the widest set at or below it, and can be lifted", "[linalg][kernels]") {
  const test::UsingKernels restored{1};
  sf::cap_kernel_set(sf::KernelSet::Avx512);
  const sf::KernelSet widest = sf::kernel_set();
  CHECK(kernels().lanes == test::kernel_sets().back());
  for (const sf::KernelSet cap : {sf::KernelSet::Baseline, sf::KernelSet::Avx2, sf::KernelSet::Avx512}) {
    sf::cap_kernel_set(cap);
    CHECK(sf::kernel_set() == std::min(cap, widest));
  }
  CHECK(sf::kernel_set_name(sf::KernelSet::Baseline) == "baseline");
  CHECK(sf::kernel_set_name(sf::KernelSet::Avx2) == "avx2");
  CHECK_THROWS_AS(sf::cap_kernel_set(static_cast<sf::KernelSet>(3)), sf::InvalidArgument);
}

TEST_CASE("vector kernels agree with Eigen at every length, and write nothing beyond it", "[linalg][kernels]") {
  const test::UsingKernels set{GENERATE(from_range(test::kernel_sets()))};
  const Kernels& k = kernels();
  sf::RandomStream random;
  for (Index n = 1; n < 75; ++n) {
    CAPTURE(k.lanes, n);
    const ArrayXd x = random.normal_vector(n), y = random.normal_vector(n), z = random.uniform_vector(n);
    VectorXd out = VectorXd::Constant(n + 1, 7.0);
    const auto holds = [&](const ArrayXd& expected) {
      return out[n] == 7.0 && test::relative_error(out.head(n), expected.matrix()) < 1e-14;
    };
    CHECK_THAT(k.dot(x.data(), y.data(), n), WithinAbs((x * y).sum(), 1e-13));
    CHECK_THAT(k.sum(x.data(), n), WithinAbs(x.sum(), 1e-13));
    CHECK(k.largest_abs(x.data(), n) == x.abs().maxCoeff());
    k.axpy(out.data(), 0.3, x.data(), y.data(), n);
    CHECK(holds(0.3 * x + y));
    k.affine(out.data(), 0.3, x.data(), 2.0, n);
    CHECK(holds(0.3 * x + 2.0));
    k.combine(out.data(), 0.3, x.data(), -2.0, y.data(), n);
    CHECK(holds(0.3 * x - 2.0 * y));
    k.times(out.data(), x.data(), y.data(), n);
    CHECK(holds(x * y));
    k.over(out.data(), x.data(), y.data(), n);
    CHECK(holds(x / y));
    k.sqrt(out.data(), z.data(), n);
    CHECK(holds(z.sqrt()));
    const MatrixXd differences = random.normal_matrix(n, 1 + n % 4);
    k.distances(out.data(), 0.3, panel_of(differences), differences.cols(), n);
    CHECK(holds(0.3 * differences.rowwise().norm()));
    const MatrixXd form = gram(random.normal_matrix(9, differences.cols()));
    k.rayleigh_quotients(out.data(), 0.3, z.data(), panel_of(differences), panel_of(form), differences.cols(), n);
    const ArrayXd forms = multiply(differences, form).cwiseProduct(differences).rowwise().sum();
    CHECK(holds(0.3 * z * forms / differences.rowwise().squaredNorm().array()));
    const Eigen::ArrayXi codes = (3.0 * z).cast<int>();
    k.matches(out.data(), codes.data(), codes[0], 0.3, n);
    CHECK(holds(0.3 * (codes == codes[0]).cast<double>()));
    ArrayXd g = z, gamma = x * x;
    const ArrayXd counts = 1.0 + y * y;
    out.head(n) = counts;
    k.composite_terms(out.data(), g.data(), gamma.data(), 0.01, n);
    CHECK(holds(counts * (x * x / z + (z / 0.01).log())));
    CHECK(test::relative_error(g.matrix(), (counts.sqrt() / z).matrix()) < 1e-14);
    CHECK(test::relative_error(gamma.matrix(), (counts.sqrt() * (1.0 - x * x / z)).matrix()) < 1e-14);

    const ArrayXd tied = (3.0 * random.normal_vector(padded(n))).array().round();
    ArrayXd ranks(padded(n));
    k.ranks(ranks.data(), tied.data(), n);
    for (Index i = 0; i < n; ++i) CHECK(ranks[i] == static_cast<double>((tied.head(n) < tied[i]).count()));
  }
}

TEST_CASE("exp, log and distances are right to the last places over the whole range", "[linalg][kernels]") {
  const test::UsingKernels set{GENERATE(from_range(test::kernel_sets()))};
  CAPTURE(kernels().lanes);
  const Index n = 5003;
  const ArrayXd x = GENERATE(1e-9, 1.0, 708.0) * ArrayXd::LinSpaced(n, -1.0, 1.0);
  const ArrayXd powers = x.unaryExpr([](double value) { return std::exp(value); });
  const ArrayXd logs = powers.unaryExpr([](double value) { return std::log(value); });
  ArrayXd out(n);
  const auto within = [&](double places, const ArrayXd& expected) {
    return ((out - expected).abs() <= places * epsilon * expected.abs()).all();
  };
  kernels().exp(out.data(), x.data(), n);
  CHECK(within(2, powers));
  kernels().log(out.data(), powers.data(), n);
  CHECK(within(2, logs));
  CHECK_THAT(view(powers).tail(300).sum_of_logs(), WithinRel(logs.tail(300).sum(), 1e-13));
  CHECK(view(out.setLinSpaced(1.0, 0.0)).sum_of_logs() == -infinity);
  CHECK(std::isnan(view(out.setLinSpaced(1.0, -0.5)).sum_of_logs()));
  const ArrayXd side = powers.pow(0.45);
  MatrixXd differences(n, 2);
  differences << 3.0 * side, -4.0 * side;
  kernels().distances(out.data(), 1.0, panel_of(differences), 2, n);
  CHECK(within(3, 5.0 * side));

  const Eigen::Array3d edges{0.0, -800.0, -infinity};
  kernels().exp(out.data(), edges.data(), 3);
  CHECK((out.head(3) == Eigen::Array3d{1.0, 0.0, 0.0}).all());
  differences.topRows(3) << 0.0, 0.0, 3.0, 4.0, 1e200, infinity;
  kernels().distances(out.data(), 2.0, panel_of(differences), 2, 3);
  CHECK((out.head(3) == Eigen::Array3d{0.0, 10.0, greatest_distance}).all());
}

TEST_CASE("each lane of a batch gets what Eigen gives its matrix alone", "[linalg][kernels]") {
  const test::UsingKernels set{GENERATE(from_range(test::kernel_sets()))};
  const Index n = GENERATE(1, 6, 31);
  CAPTURE(kernels().lanes, n);
  sf::RandomStream random;
  enum Vector : Index { X, Group, Image, Solution, Inverses, Work, Count };
  lanes::Storage triangles{triangle_size(n), 3}, vectors{n, Count};
  const auto vector = [&](Vector k, Index lane) {
    return VectorXd::Map(&vectors[k].at(0, lane), n, Eigen::InnerStride<>{lanes::width});
  };
  const auto entry = [&](Index k, Index lane, Index i, Index j) -> double& {
    return triangles[k].at(column_start(n, j) + i, lane);
  };
  std::vector<MatrixXd> matrices;
  for (Index lane = 0; lane < lanes::width; ++lane) {
    const MatrixXd root = random.normal_matrix(n, n);
    matrices.emplace_back(root * root.transpose() + MatrixXd::Identity(n, n));
    for (Index j = 0; j < n; ++j) {
      for (Index i = j; i < n; ++i) entry(0, lane, i, j) = matrices.back()(i, j);
    }
    vector(Solution, lane) = vector(X, lane) = random.normal_vector(n);
    vector(Group, lane) = random.normal_vector(n).array().round();
  }
  lanes::set_differences(triangles[1], n, vectors[X]);
  lanes::set_group_products(triangles[2], n, vectors[X], vectors[Group]);
  lanes::multiply(triangles[0], n, vectors[X], vectors[Image]);
  const lanes::Pack quadratic = lanes::dot(vectors[X], vectors[Image], n);
  lanes::factorise(triangles[0], n, 1e-12, vectors[Inverses], vectors[Work]);
  lanes::solve_forward(triangles[0], n, vectors[Solution]);
  vectors[Solution].head(n) *= vectors[Inverses].head(n);
  lanes::solve_backward(triangles[0], n, vectors[Solution]);
  for (Index lane = 0; lane < lanes::width; ++lane) {
    const VectorXd x = vector(X, lane), group = vector(Group, lane);
    CHECK(max_error(vector(Image, lane), matrices[lane] * x) < 1e-12);
    CHECK_THAT(quadratic[lane], WithinRel(x.dot(matrices[lane] * x), 1e-13));
    CHECK(max_error(vector(Solution, lane), matrices[lane].llt().solve(x)) < 1e-12);
    Index wrong = 0;
    for (Index j = 0; j < n; ++j) {
      for (Index i = j; i < n; ++i) {
        const double product = group[i] == group[j] ? x[i] * x[j] : 0.0;
        wrong += entry(1, lane, i, j) != x[i] - x[j] || entry(2, lane, i, j) != product ? 1 : 0;
      }
    }
    CHECK(wrong == 0);
  }
}

}  // namespace kernels_test
