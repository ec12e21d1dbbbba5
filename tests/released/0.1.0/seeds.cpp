// Prints a few numbers from everything that takes a seed.
#include <iostream>
#include <spatialfit/spatialfit.hpp>
namespace sf = spatialfit;

void show(const char* what, const Eigen::VectorXd& x) {
  std::cout << what << ": " << x[0] << ' ' << x[x.size() / 3] << ' ' << x[x.size() - 1] << ' ' << x.norm() << '\n';
}

void areal() {
  sf::RandomStream random{11};
  const sf::Weights row{sf::grid_neighbours(23, 17), sf::Style::Row};
  const sf::Weights binary{sf::grid_neighbours(23, 17, {.links = sf::GridLinks::Queen}), sf::Style::Binary};
  const sf::Index n = row.size();
  const sf::Weights nearest{sf::nearest_neighbours(sf::Sites{random.normal_matrix(n, 2)}, 4), sf::Style::Row};
  const Eigen::MatrixXd x = random.normal_matrix(n, 2);
  const Eigen::VectorXd trend = x.col(0) - x.col(1);
  const Eigen::VectorXd p = random.uniform_vector(n).array() + 0.5;
  const Eigen::VectorXd counts = sf::Weights{row.neighbours(), sf::Style::Binary}.row_sums();
  const auto draw = [&](const char* what, const sf::Weights& w, const sf::ArealParameters& parameters) {
    const Eigen::VectorXd y = sf::ArealGenerator{w, parameters}.draw(trend, random);
    show(what, y);
    return sf::Design{y, x};
  };
  using enum sf::ErrorProcess;
  show("lag fit", sf::simulate(sf::SarLag{draw("lag", nearest, {.rho = 0.6}), nearest}.fit(), random));
  const sf::Design error = draw("error", row, {.lambda = 0.5, .precision_weights = p});
  show("error fit", sf::simulate(sf::SarError{error, row, {.precision_weights = p}}.fit(), random));
  show("two matrices", sf::simulate(sf::SarError{error, std::vector{row, nearest}}.fit(), random));
  show("car fit", sf::simulate(sf::Car{draw("car", binary, {.lambda = 0.1, .errors = Car}), binary}.fit(), random));
  const sf::Design car = draw("weighted car", row, {.lambda = 0.7, .errors = Car, .precision_weights = counts});
  show("weighted car fit", sf::simulate(sf::Car{car, row, {.precision_weights = counts}}.fit(), random));
  show("sma fit", sf::simulate(sf::Sma{draw("sma", row, {.lambda = 0.4, .errors = Sma}), row}.fit(), random));
  const sf::Design sac = draw("sac", row, {.rho = 0.3, .lambda = 0.4, .error_weights = nearest});
  show("sac fit", sf::simulate(sf::Sac{sac, row, nearest}.fit(), random));
  show("whitened", sf::whiten(random.normal_vector(n), row));
  show("permutations", sf::moran_permutation_test(trend, row, {.permutations = 99, .seed = 3}).simulated);
  std::cout << sf::bootstrap(sf::SarLag{sac, row}.fit(), {.replicates = 50});

  const sf::Weights large{sf::grid_neighbours(260, 260), sf::Style::Binary};
  show("large car", sf::ArealGenerator{large, {.lambda = 0.2, .errors = Car}}.draw(Eigen::VectorXd::Zero(large.size()), random));
}

void points() {
  sf::RandomStream random{12};
  const sf::Table data = sf::read_csv(SPATIALFIT_DATA_DIR "/baltimore.csv");
  const sf::Design design{"log(PRICE) ~ AGE", data};
  const sf::Sites sites{data, "X", "Y"};
  const sf::CovarianceParameters truth{.partial_sill = 1, .nugget = 0.2, .range = 15, .shape = 1.2, .rotation = 0.5, .axis_ratio = 0.6};
  show("exact field", sf::FieldGenerator{sites, sf::Covariance::Matern, truth}.draw(random));
  show("compact field", sf::FieldGenerator{sites, sf::Covariance::Spherical, truth}.draw(random));
  show("vecchia field", sf::FieldGenerator{sites, sf::Covariance::Matern, truth, {sf::Vecchia{10, 5}}}.draw(random));

  const sf::CovarianceValues known{.partial_sill = 0.1, .nugget = 0.15, .range = 12.3, .random = {{"1 | AREA", 0.05}}};
  const sf::GeostatFit fit = sf::Geostat{design, sites, {.known = known, .random = "~ AREA"}}.fit();
  show("from a fit", sf::simulate(fit, random));
  show("from a fit, vecchia", sf::FieldGenerator{fit, {sf::Vecchia{10}}}.draw(random));
  const sf::Table targets = data.select({3, 50, 51, 120, 200});
  show("conditional", sf::ConditionalGenerator{fit, targets}.draw(random));
  show("conditional, vecchia", sf::ConditionalGenerator{fit, targets, {.approximation = sf::Vecchia{10}}}.draw(random));
  show("random folds", fit.cross_validate({.folds = 5, .seed = 2}).prediction.mean);
  show("spatial folds", fit.cross_validate({.folds = 5, .method = sf::FoldMethod::Spatial, .seed = 2}).prediction.mean);
  for (const sf::BlockMethod method : {sf::BlockMethod::KMeans, sf::BlockMethod::Random}) {
    const sf::LocalBlocks blocks{.size = 40, .method = method, .seed = 4};
    show("blocks", sf::Geostat{design, sites, {.known = known, .random = "~ AREA", .approximation = blocks}}.fit().coefficients());
  }
}

int main() {
  std::cout.precision(8);
  sf::RandomStream random{10, 3};
  std::cout << random() << ' ' << random.below(1000) << ' ' << random.permutation(50)[7] << '\n';
  show("uniform", random.uniform_vector(9));
  show("normal", random.normal_vector(9));
  areal();
  points();
}
