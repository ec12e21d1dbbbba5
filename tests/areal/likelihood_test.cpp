// The concentrated likelihood and the estimated model, apart from any search.
#include <spatialfit/areal/detail/ml/solution.hpp>
#include <spatialfit/areal/detail/model/sar_errors.hpp>
#include <spatialfit/areal/detail/results/impacts.hpp>
#include <spatialfit/areal/detail/results/prediction.hpp>

#include "areal/dense_model.hpp"

namespace lattice {

/// Shows the state behind a fit.
struct OpenFit : sf::ArealFit {
  using ArealFit::solution;
};

TEST_CASE("The concentrated likelihood and its derivatives are those of the dense density", "[areal]") {
  const sf::Table table = grid_table();
  for (const Specimen& specimen : specimens()) {
    CAPTURE(specimen.name);
    const OpenFit fit{specimen.fit(table)};
    const sf::detail::ConcentratedLikelihood likelihood = fit.solution().likelihood();
    const DenseModel dense = specimen.dense(table);
    const VectorXd theta = 0.6 * fit.spatial_parameters();
    CHECK_THAT(likelihood.value(theta), WithinAbs(dense.profile(theta), 1e-10));
    CHECK_THAT(likelihood.gaussian_part(likelihood.sse(theta)) + likelihood.log_jacobian(theta),
               WithinAbs(dense.profile(theta), 1e-10));
    if (theta.size() == 0) continue;
    CHECK(likelihood.value(VectorXd::Constant(theta.size(), 50.0)) == -sf::detail::infinity);

    // The sum of squares of a moving average has no derivatives, so its Jacobian is differentiated alone.
    const sf::detail::ArealStructure& structure = likelihood.structure();
    const bool alone = specimen.errors == Errors::Sma;
    const auto f = [&](const VectorXd& at) { return alone ? -log_det(dense.f(at)) : dense.profile(at); };
    const auto exact = sf::detail::Curvature::Exact;
    const sf::detail::LocalModel found =
        alone ? structure.errors().log_jacobian_derivatives(structure.errors_at(theta), {}, exact)
              : likelihood.derivatives(theta, exact);
    CHECK(test::relative_error(found.curvature, hessian(f, theta, 1e-4)) < 1e-5);
    for (Index j = 0; j < theta.size(); ++j) {
      const VectorXd step = 1e-5 * VectorXd::Unit(theta.size(), j);
      CHECK_THAT(found.gradient[j], WithinAbs((f(theta + step) - f(theta - step)) / 2e-5, 1e-6));
    }
  }
}

TEST_CASE("Three copies of a cross-section triple its likelihood", "[areal]") {
  using namespace sf::detail;
  const sf::Design design{"y ~ x1", grid_table()};
  const ArealStructure structure{{"copies", true, make_errors<SarErrors>}, {42, {AnyJacobian::sparse(rook())}, {}}};
  const auto likelihood = [&](double copies) -> ConcentratedLikelihood {
    const MatrixXd y = std::sqrt(copies) * join_columns(rook().lag(design.response()), design.response());
    const ColumnSpace space = regressor_space(structure.errors(), design.matrix());
    return {structure,
            make_squares<FilteredSquares>({structure.errors(), space, design.matrix(), y}),
            {42 * copies, copies}};
  };
  const VectorXd theta{{0.3, -0.2}};
  const LocalModel once = likelihood(1).derivatives(theta, Curvature::Exact);
  const LocalModel thrice = likelihood(3).derivatives(theta, Curvature::Exact);
  CHECK_THAT(likelihood(3).value(theta), WithinRel(3 * once.value, 1e-13));
  CHECK(test::relative_error(thrice.gradient, 3 * once.gradient) < 1e-12);
  CHECK(test::relative_error(thrice.curvature, 3 * once.curvature) < 1e-12);
}

TEST_CASE("Estimates from anywhere give residuals, impacts and predictions", "[areal]") {
  using namespace sf::detail;
  const sf::Design design{"y ~ x1", grid_table()};
  const sf::Weights w = directed();
  const ArealSample sample{"other", design, {w}, sf::Missing::Fail};
  const ArealStructure structure{{"other", true, make_errors<IndependentErrors>}, {42, {AnyJacobian::sparse(w)}, {}}};
  const VectorXd& y = design.response();
  const EstimatedModel model{
      sample, structure, {y, w.lag(y)}, {VectorXd{{1.0, 2.0}}, VectorXd{{0.4}}, 1.5, MatrixXd::Identity(3, 3)}};

  const MatrixXd a = MatrixXd::Identity(42, 42) - 0.4 * w.matrix().toDense();
  const VectorXd noise = a * y - design.matrix() * model.estimates.beta;
  CHECK(test::max_error(model.noise(), noise) < 1e-13);
  const sf::Impacts impacts = areal_impacts(model, structure.lag_jacobian().traces(0.4));
  CHECK_THAT(impacts.direct.estimates[0], WithinRel(2 * inverse(a).trace() / 42, 1e-9));
  CHECK_THAT(impacts.total.estimates[0], WithinRel(2 * inverse(a).sum() / 42, 1e-12));
  CHECK_THAT(predict_left_out(model).mean[7], WithinAbs(y[7] - a.col(7).dot(noise) / a.col(7).squaredNorm(), 1e-12));
}

}  // namespace lattice
