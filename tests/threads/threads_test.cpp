// One model or fit, shared by threads that race to fill its caches. CI runs this under ThreadSanitizer.
#include <future>
#include <vector>

#include <spatialfit/spatialfit.hpp>

#include "support/test.hpp"

/// Four threads use one new object at once; each must get what a lone caller gets from another.
template <class Make, class Use>
void check_shared(Make make, Use use) {
  const auto shared = make();
  std::vector<std::future<VectorXd>> answers(4);
  for (auto& answer : answers) answer = std::async(std::launch::async, [&]() -> VectorXd { return use(shared); });
  const VectorXd alone = use(make());
  for (auto& answer : answers) CHECK(answer.get() == alone);
}

TEMPLATE_TEST_CASE("threads share an areal model and its fit", "[threads]", sf::EigenvalueJacobian,
                   sf::SparseCholeskyJacobian, sf::SparseLuJacobian) {
  sf::RandomStream random;
  const sf::Weights w{sf::grid_neighbours(7, 6), sf::Style::Row};
  const sf::Design design{random.normal_vector(42), random.normal_matrix(42, 2)};
  const VectorXd y = sf::SarGenerator{w, 0.5}.apply(random.normal_vector(42));
  const auto lag = [&] { return sf::SarLag{design, TestType{w}}; };
  const auto error = [&] { return sf::SarError{design, TestType{w}}; };
  const auto refit = [&](const auto& model) { return model.fit(y).standard_errors(); };
  check_shared(lag, refit);
  check_shared(error, refit);
  check_shared([&] { return lag().fit(); }, [&](const sf::SarLagFit& fit) { return fit.response_from_noise(y); });
  check_shared([&] { return error().fit(); }, [&](const sf::SarErrorFit& fit) { return fit.precision_product(y); });
}

TEST_CASE("threads share a geostatistical model and its fit", "[threads]") {
  const sf::Approximation approximation =
      GENERATE(values<sf::Approximation>({sf::Exact{}, sf::Vecchia{.neighbours = 5}, sf::LocalBlocks{.size = 15}}));
  sf::RandomStream random;
  const MatrixXd points = random.normal_matrix(40, 2);
  const VectorXd y = points.col(0).array().sin() + 0.2 * random.normal_vector(40).array();
  const sf::Design design{y, MatrixXd::Ones(40, 1)};
  const sf::Sites sites{points};
  const auto model = [&] { return sf::Geostat{design, sites, {.approximation = approximation}}; };
  check_shared(model, [&](const sf::Geostat& shared) { return shared.fit(2 * y).standard_errors(); });
  check_shared([&] { return model().fit(); },
               [&](const sf::GeostatFit& fit) -> VectorXd {
                 return fit.predict(design.matrix(), sites).standard_error + fit.leverage();
               });
}
