/// How far the automatic choice lies from the exact fit just above the limit of exact fits, on sites as surveys have
/// them. It prints a Markdown table. Usage: approximation_accuracy [fields [design]]
///
/// Each field covers a square of side 100 and has a partial sill of 2, an intercept and a covariate. It is fitted by
/// REML and kriged at 1,000 or more targets, as it is and again with the effects of 40 scattered groups added.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <string>
#include <variant>
#include <vector>

#include <spatialfit/covariance/detail/assembly.hpp>
#include <spatialfit/covariance/detail/public_parameters.hpp>
#include <spatialfit/geostat/detail/ordering.hpp>
#include <spatialfit/geostat/geostat.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace automatic_accuracy {

namespace sf = spatialfit;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using sf::Index;
using sf::detail::square;
using sf::detail::view;

constexpr Index observed = 5200;
constexpr Index scattered_targets = 1000;
constexpr Index groups = 40;

/// The observed sites, followed by the targets. They begin as uniform points, and a design moves them.
MatrixXd scattered(sf::RandomStream& random, Index dimension = 2) {
  MatrixXd points(observed + scattered_targets, dimension);
  for (Index k = 0; k < points.size(); ++k) points(k) = 100.0 * random.uniform();
  return points;
}

MatrixXd uniform(sf::RandomStream& random) { return scattered(random); }

/// 130 stations are visited 40 times each.
MatrixXd stations(sf::RandomStream& random) {
  MatrixXd points = scattered(random);
  for (Index i = 130; i < observed; ++i) view(points).row(i).assign(view(points).row(i % 130));
  return points;
}

/// The position of each visit has a small error, so that no site repeats exactly.
MatrixXd drifting_stations(sf::RandomStream& random) {
  MatrixXd points = stations(random);
  view(points).top_rows(observed).add(0.05, random.normal_matrix(observed, 2));
  return points;
}

/// Eight winding tracks cross the square.
MatrixXd tracks(sf::RandomStream& random) {
  MatrixXd points = scattered(random);
  for (Index i = 0; i < observed; ++i) {
    const auto track = static_cast<double>(i % 8);
    points(i, 1) = 6.0 + 12.5 * track + 3.0 * std::sin(points(i, 0) / 12.0 + 2.0 * track);
  }
  return points;
}

/// 104 vertical holes are sampled at 50 depths down to 10, and the targets fill that slab.
MatrixXd boreholes(sf::RandomStream& random) {
  MatrixXd points = scattered(random, 3);
  view(points).col(2) /= 10.0;
  for (Index i = 0; i < observed; ++i) {
    const Index level = i / 104;
    view(points).row(i).assign(view(points).row(i % 104));
    points(i, 2) = 0.2 * static_cast<double>(level);
  }
  return points;
}

/// The targets are the 1,200 pixels of an 80 x 80 image that lie under four round clouds.
MatrixXd clouded_pixels(sf::RandomStream& random) {
  const VectorXd centres = 100.0 * random.uniform_vector(8);
  MatrixXd pixels(80 * 80, 2);
  VectorXd cover = VectorXd::Constant(pixels.rows(), -sf::detail::infinity);
  for (Index i = 0; i < pixels.rows(); ++i) {
    const Index row = i / 80;
    pixels(i, 0) = 1.25 * static_cast<double>(i % 80);
    pixels(i, 1) = 1.25 * static_cast<double>(row);
    for (Index c = 0; c < 4; ++c)
      cover[i] = std::max(cover[i], -std::hypot(pixels(i, 0) - centres[c], pixels(i, 1) - centres[4 + c]));
  }
  return view(pixels).gather_rows(sf::detail::ascending_order(cover));
}

struct Survey {
  std::string name;
  MatrixXd (*place)(sf::RandomStream&);
  sf::CovarianceParameters truth{.partial_sill = 2.0, .nugget = 0.5, .range = 15.0};
  sf::GeostatOptions options{};
};

/// The columns are the coordinates, a covariate, a group, and the responses `plain` and `grouped`.
sf::Table simulate(const Survey& survey, std::uint64_t seed) {
  sf::RandomStream random{seed};
  const MatrixXd points = survey.place(random);
  const Index n = points.rows();
  const auto model = sf::detail::make_covariance_model(survey.options.covariance, points.cols(), survey.truth,
                                                       survey.options.anisotropy);
  MatrixXd root = MatrixXd::Zero(n, n);
  sf::detail::CovarianceAssembly{model}.fill_lower({.coordinates = points}, 0, root);
  if (sf::detail::cholesky_in_place(root) < n) throw sf::NumericalError("the covariance matrix is singular");
  const VectorXd covariate = random.normal_vector(n);
  const VectorXd plain = covariate + sf::detail::multiply_vector(root, random.normal_vector(n));
  const VectorXd effects = random.normal_vector(groups);
  const VectorXd group = view(random.uniform_vector(n)).map([](double u) { return std::floor(groups * u); });
  const VectorXd grouped = plain + view(group).map([&](double g) { return effects[static_cast<Index>(g)]; });
  sf::Table table;
  for (Index k = 0; k < points.cols(); ++k) table.add(std::string(1, "xyh"[k]), view(points).col(k).copy());
  return table.add("a", covariate).add("group", group).add("plain", plain).add("grouped", grouped);
}

struct Outcome {
  sf::GeostatFit fit;
  sf::Prediction prediction;
};

Outcome run(const sf::Table& table, sf::GeostatOptions options, const std::string& response, bool exact) {
  const sf::Table data = table.select(sf::detail::consecutive(observed, 0));
  const sf::Sites sites = data.has("h") ? sf::Sites{data, "x", "y", "h"} : sf::Sites{data, "x", "y"};
  if (response == "grouped") options.random = "~ group";
  if (exact) options.approximation = sf::Exact{};
  const sf::GeostatFit fit = sf::Geostat{sf::Design{response + " ~ a", data}, sites, options}.fit();
  const sf::Neighbourhood rows{exact ? sf::NeighbourRule::All : sf::NeighbourRule::Automatic};
  return {fit, fit.predict(table.select(sf::detail::consecutive(table.rows() - observed, observed)),
                           {.neighbourhood = rows})};
}

/// Sums over the targets of all the fields of one line of the table.
class Comparison {
 public:
  void add(const Outcome& found, const Outcome& exact, sf::detail::VectorView truth) {
    for (Index j = 0; j < truth.size(); ++j) {
      for (const int k : {0, 1}) {
        const sf::Prediction& prediction = (k == 0 ? found : exact).prediction;
        squared_errors_[k] += square(prediction.mean[j] - truth[j]);
        covered_[k] += std::abs(prediction.mean[j] - truth[j]) <= 1.959964 * prediction.standard_error[j] ? 1.0 : 0.0;
      }
      const double error = exact.prediction.standard_error[j];
      squared_gaps_ += square((found.prediction.mean[j] - exact.prediction.mean[j]) / error);
      worst_error_ = std::max(worst_error_, std::abs(found.prediction.standard_error[j] / error - 1.0));
    }
    targets_ += static_cast<double>(truth.size());
    const VectorXd ratios = view(found.fit.standard_errors()).over(exact.fit.standard_errors());
    for (Index k = 0; k < ratios.size(); ++k)
      worst_coefficient_ = std::max(worst_coefficient_, std::abs(ratios[k] - 1));
    const sf::Approximation used = found.fit.approximation();
    const auto* vecchia = std::get_if<sf::Vecchia>(&used);
    method_ = vecchia != nullptr ? "Vecchia " + std::to_string(vecchia->neighbours) : "exact";
    const sf::NeighbourRule rule = found.prediction.neighbourhood.rule;
    method_ += rule == sf::NeighbourRule::All ? ", all" : rule == sf::NeighbourRule::Joint ? ", joint" : ", nearest";
    for (const std::string& warning : found.fit.warnings()) std::fprintf(stderr, "%s\n", warning.c_str());
  }

  void print(const std::string& design, bool grouped) const {
    std::printf("| %s | %s | %s | %+.2f%% | %.3f | %.1f%% | %.1f%% | %.1f | %.1f |\n", design.c_str(),
                grouped ? "yes" : "no", method_.c_str(),
                100.0 * (std::sqrt(squared_errors_[0] / squared_errors_[1]) - 1), std::sqrt(squared_gaps_ / targets_),
                100.0 * worst_error_, 100.0 * worst_coefficient_, 100.0 * covered_[0] / targets_,
                100.0 * covered_[1] / targets_);
    std::fflush(stdout);
  }

 private:
  double targets_ = 0.0;
  double squared_errors_[2] = {};  // Each pair holds the automatic choice and then the exact fit.
  double covered_[2] = {};
  double squared_gaps_ = 0.0;
  double worst_error_ = 0.0;
  double worst_coefficient_ = 0.0;
  std::string method_;
};

}  // namespace automatic_accuracy

int main(int count, char** arguments) {
  using namespace automatic_accuracy;
  const int fields = count > 1 ? std::stoi(arguments[1]) : 1;
  const std::vector<Survey> surveys{
      {"Uniform", uniform},
      {"Stations", stations},
      {"Drifting stations", drifting_stations},
      {"Tracks",
       tracks,
       {.partial_sill = 2.0, .nugget = 0.25, .range = 15.0, .shape = 1.5},
       {.covariance = sf::Covariance::Matern, .known = {.shape = 1.5}}},
      {"Boreholes", boreholes},
      {"Pixels around clouds",
       clouded_pixels,
       {.partial_sill = 2.0, .nugget = 0.02, .range = 25.0, .rotation = 0.6, .axis_ratio = 0.4},
       {.anisotropy = true}}};
  std::puts(
      "| Sites | Groups | Fit, kriging | RMSE | Predictions | SE of predictions | SE of coefficients | Coverage | "
      "Exact coverage |");
  std::puts("|---|---|---|--:|--:|--:|--:|--:|--:|");
  for (const Survey& survey : surveys) {
    if (count > 2 && !survey.name.starts_with(arguments[2])) continue;
    Comparison lines[2];
    for (int seed = 1; seed <= fields; ++seed) {
      const sf::Table table = simulate(survey, seed);
      for (const int k : {0, 1}) {
        const std::string response = k == 0 ? "plain" : "grouped";
        lines[k].add(run(table, survey.options, response, false), run(table, survey.options, response, true),
                     view(table.numbers(response)).tail(table.rows() - observed));
      }
    }
    for (const int k : {0, 1}) lines[k].print(survey.name, k == 1);
  }
}
