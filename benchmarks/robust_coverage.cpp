// robust_coverage [REPLICATES] [WORDS] prints how often 95% intervals cover the truth when the noise has unequal
// variances, is skewed, or is dependent. Each estimator that claims to be valid stands beside one that does not, on the
// same draws. Only the rows whose label has the words are run. docs/accuracy.md describes the designs.
#include <concepts>
#include <cstdio>
#include <functional>
#include <string>
#include <vector>

#include "coverage.hpp"

constexpr sf::Index side = 32;
constexpr sf::Index units = side * side;

struct Plan {
  sf::Index replicates;
  std::string words;
};

/// A scenario is the data of some rows of the table.
struct Scenario {
  std::string name;
  sf::Design design;
  sf::Weights weights;
  std::function<Eigen::VectorXd(sf::RandomStream&)> noise;
  Plan plan;

  /// `fit` gets the noise of a replicate and its stream, and estimates the quantities.
  template <std::invocable<Eigen::VectorXd, sf::RandomStream&> Fit>
  void print(const std::string& label, const std::vector<sf::Quantity>& quantities, const Fit& fit) const {
    if (label.find(plan.words) == std::string::npos) return;
    const auto replicate = [&](sf::RandomStream& random) {
      const Eigen::VectorXd e = noise(random);
      return intervals_of(fit(e, random), std::ssize(quantities));
    };
    print_row((name + " | " + label).c_str(), {quantities, replicate, {.replicates = plan.replicates}});
  }

  /// Refits one model to responses that have these spatial parameters.
  template <class Model>
  void refit(const std::string& label, const Model& model, const sf::ArealParameters& truth = {},
             bool with_lambda = true) const {
    const sf::ArealGenerator generator{weights, truth};
    std::vector<sf::Quantity> quantities{{"intercept", 1.0}, {"slope", 1.0}};
    if (truth.rho != 0) quantities.push_back({"rho", truth.rho});
    if (truth.lambda != 0 && with_lambda) quantities.push_back({"lambda", truth.lambda});
    print(label, quantities, [&](const Eigen::VectorXd& e, sf::RandomStream&) {
      return model.fit(generator.apply(design.response(), e));
    });
  }
};

/// Units lie on a ring, in runs of 64 that have 2 and 10 neighbours in turn.
static sf::Weights uneven_ring() {
  std::vector<sf::Link> links;
  for (sf::Index i = 0; i < units; ++i) {
    for (sf::Index step = 1; step <= (i / 64 % 2 == 0 ? 1 : 5); ++step)
      links.insert(links.end(), {{i, (i + step) % units}, {i, (i + units - step) % units}});
  }
  return {sf::Neighbours{units, links}, sf::Style::Row};
}

static auto drawn_by(const sf::NoiseParameters& parameters) {
  return [noise = sf::NoiseGenerator{units, parameters}](sf::RandomStream& random) { return noise.draw(random); };
}

/// The design of design_of(), with another covariate.
static sf::Design with_covariate(const Eigen::VectorXd& covariate) {
  Eigen::MatrixXd x = Eigen::MatrixXd::Ones(units, 2);
  x.col(1) = covariate;
  return {x.rowwise().sum(), x};
}

/// The price is half the noise, plus a cost that serves as its instrument, plus noise of its own.
static void endogenous_rows(const Scenario& s) {
  const Eigen::VectorXd cost = sf::RandomStream{4}.normal_vector(units);
  const sf::ArealGenerator generator{s.weights, {.rho = 0.5}};
  const auto row = [&](const std::string& label, const auto& fit) {
    s.print(label, {{"intercept", 1.0}, {"slope", 1.0}, {"price", 1.0}, {"rho", 0.5}},
            [&](const Eigen::VectorXd& e, sf::RandomStream& random) {
              const Eigen::VectorXd price = 0.5 * e + cost + random.normal_vector(units);
              return fit(generator.apply(s.design.response() + price, e), price);
            });
  };
  const sf::AutoJacobian jacobian{s.weights};
  row("Lag, endogenous price, maximum likelihood", [&](const Eigen::VectorXd& y, const Eigen::VectorXd& price) {
    Eigen::MatrixXd x(units, 3);
    x << s.design.matrix(), price;
    return sf::SarLag{sf::Design{y, x}, jacobian}.fit(y);
  });
  row("**Lag, endogenous price, two-stage, HC1**", [&](const Eigen::VectorXd& y, const Eigen::VectorXd& price) {
    return sf::TwoStage{s.design, s.weights, {.endogenous = price, .instruments = cost, .inference = sf::Hc1{}}}.fit(y);
  });
}

static void unequal_variances(const Plan& plan) {
  const sf::Design d = design_of(units);
  const sf::Weights w = uneven_ring();
  Eigen::VectorXd variances = 1 + d.matrix().col(1).array().square();
  for (sf::Index i = 0; i < units; ++i) variances[i] *= static_cast<double>(w.neighbours().of(i).size());
  const Scenario s{"Unequal variances", d, w, drawn_by({.variances = variances / variances.mean()}), plan};
  s.refit("Linear, classical", sf::Ols{d});
  s.refit("**Linear, HC0**", sf::Ols{d, {.inference = sf::Hc0{}}});
  s.refit("**Linear, HC3**", sf::Ols{d, {.inference = sf::Hc3{}}});
  s.refit("Lag, maximum likelihood", sf::SarLag{d, w}, {.rho = 0.5});
  s.refit("**Lag, two-stage, HC1**", sf::TwoStage{d, w, {.inference = sf::Hc1{}}}, {.rho = 0.5});
  s.refit("Error, maximum likelihood", sf::SarError{d, w}, {.lambda = 0.5});
  s.refit("**Error, moments**", sf::Gmm{d, w}, {.lambda = 0.5});
  s.refit("SAC, maximum likelihood", sf::Sac{d, w}, {.rho = 0.4, .lambda = 0.3});
  s.refit("**SAC, moments**", sf::Gmm{d, w, {.lag = true}}, {.rho = 0.4, .lambda = 0.3});
  endogenous_rows(s);
}

static void skewed_noise(const Plan& plan) {
  const sf::Design d = design_of(units);
  const sf::Weights w = uneven_ring();
  const Scenario s{"Skewed", d, w, drawn_by({.skewness = 3.0}), plan};
  const sf::ArealOptions quasi{.inference = sf::QuasiLikelihood{}};
  const sf::ArealParameters sac{.rho = 0.4, .lambda = 0.3};
  s.refit("Lag, maximum likelihood", sf::SarLag{d, w}, {.rho = 0.5});
  s.refit("**Lag, quasi-likelihood**", sf::SarLag{d, w, quasi}, {.rho = 0.5});
  s.refit("**Lag, two-stage**", sf::TwoStage{d, w}, {.rho = 0.5});
  s.refit("Error, maximum likelihood", sf::SarError{d, w}, {.lambda = 0.5});
  s.refit("**Error, quasi-likelihood**", sf::SarError{d, w, quasi}, {.lambda = 0.5});
  s.refit("SAC, maximum likelihood", sf::Sac{d, w}, sac);
  s.refit("**SAC, quasi-likelihood**", sf::Sac{d, w, quasi}, sac);
  s.refit("**SAC, moments**", sf::Gmm{d, w, {.lag = true}}, sac);
  s.refit("**SAC, moments for equal variances**", sf::Gmm{d, w, {.lag = true, .variances = sf::Variances::Equal}}, sac,
          false);
}

static void clusters(const sf::Weights& grid, const Plan& plan) {
  std::vector<std::string> blocks(units);
  for (sf::Index i = 0; i < units; ++i) blocks[i] = std::to_string(i / side / 4 * side + i % side / 4);
  sf::RandomStream random{2};
  const sf::Design d = with_covariate(drawn_by({.clusters = blocks, .cluster_correlation = 0.5})(random));
  const Scenario s{"Clusters", d, grid, drawn_by({.clusters = blocks, .cluster_correlation = 0.3}), plan};
  const sf::Clustered by_block{.labels = blocks};
  s.refit("Linear, classical", sf::Ols{d});
  s.refit("**Linear, clustered**", sf::Ols{d, {.inference = by_block}});
  s.refit("Lag, maximum likelihood", sf::SarLag{d, grid}, {.rho = 0.5});
  s.refit("**Lag, two-stage, clustered**", sf::TwoStage{d, grid, {.inference = by_block}}, {.rho = 0.5});
}

static void nearby_dependence(const sf::Weights& grid, const Plan& plan) {
  const auto moving_average = [grid](sf::RandomStream& random) -> Eigen::VectorXd {
    const Eigen::VectorXd z = random.normal_vector(units);
    return z + 0.8 * grid.lag(z);
  };
  Eigen::MatrixXd cells(units, 2);
  for (sf::Index i = 0; i < units; ++i) {
    const sf::Index row = i / side;
    cells.row(i) << static_cast<double>(row), static_cast<double>(i % side);
  }
  sf::RandomStream random{2};
  const sf::Design d = with_covariate(moving_average(random));
  const Scenario s{"Nearby dependence", d, grid, moving_average, plan};
  const sf::Hac triangular{.sites = sf::Sites{cells}, .bandwidth = 5.0};
  const sf::Hac parzen{.sites = sf::Sites{cells}, .bandwidth = 8.0, .kernel = sf::HacKernel::Parzen};
  s.refit("Linear, classical", sf::Ols{d});
  s.refit("**Linear, HAC, triangular to 5**", sf::Ols{d, {.inference = triangular}});
  s.refit("**Linear, HAC, Parzen to 8**", sf::Ols{d, {.inference = parzen}});
  s.refit("Lag, maximum likelihood", sf::SarLag{d, grid}, {.rho = 0.5});
  s.refit("**Lag, two-stage, HAC, Parzen to 8**", sf::TwoStage{d, grid, {.inference = parzen}}, {.rho = 0.5});
}

int main(int argc, char** argv) {
  const Plan plan{argc > 1 ? std::stol(argv[1]) : 4000, argc > 2 ? argv[2] : ""};
  const sf::Weights grid{sf::grid_neighbours(side, side), sf::Style::Row};
  std::printf("| Noise | Model and estimator | Replicates | Failed | Coverage, %% |\n|---|---|--:|--:|---|\n");
  unequal_variances(plan);
  skewed_noise(plan);
  clusters(grid, plan);
  nearby_dependence(grid, plan);
}
