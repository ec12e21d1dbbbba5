#include <cmath>
#include <numbers>
#include <numeric>

#include "brute_force.hpp"

namespace exact {

namespace {

MatrixXd lower_root(MatrixXd a) {
  for (Index j = 0; j < a.rows(); ++j) {
    a.col(j).head(j).setZero();
    for (Index k = 0; k < j; ++k) a.col(j).tail(a.rows() - j) -= a(j, k) * a.col(k).tail(a.rows() - j);
    a.col(j) /= std::sqrt(a(j, j));
  }
  return a;
}

double log_determinant(const MatrixXd& a) { return 2.0 * lower_root(a).diagonal().array().log().sum(); }

}  // namespace

sf::Table survey(Index n, std::uint64_t seed) {
  sf::RandomStream rng{seed};
  sf::Table data;
  data.add("x", 100.0 * rng.uniform_vector(n)).add("y", 100.0 * rng.uniform_vector(n));
  data.add("depth", rng.normal_vector(n)).add("base", rng.normal_vector(n));
  const auto add_labels = [&](const std::string& name, Index levels) {
    std::vector<std::string> labels(n);
    for (Index i = 0; i < n; ++i) labels[i] = name.substr(0, 1) + std::to_string(i % levels);
    data.add(name, labels);
  };
  add_labels("soil", 3);
  add_labels("farm", 7);
  add_labels("region", 2);
  const MatrixXd root =
      lower_root(covariance(data, {.partial_sill = 2.0, .nugget = 0.3, .range = 15.0, .random = {0.4, 0.2}}));
  return data.add("z", VectorXd::Constant(n, 5.0) + data.numbers("depth") + root * rng.normal_vector(n));
}

sf::GeostatFit fit(const sf::Table& data, const sf::GeostatOptions& options, const std::string& formula) {
  return sf::Geostat{{formula, data}, {data, "x", "y"}, options}.fit();
}

sf::Table with(sf::Table data, const std::string& name, const VectorXd& values) {
  return data.replace(name, sf::Column{values});
}

std::vector<Index> rows_from(Index first, Index end) {
  std::vector<Index> rows(end - first);
  std::iota(rows.begin(), rows.end(), first);
  return rows;
}

sf::CovarianceValues known_from(const sf::GeostatFit& fit) {
  const sf::CovarianceParameters& at = fit.parameters();
  sf::CovarianceValues known{at.partial_sill, at.nugget, at.range, at.shape, at.rotation, at.axis_ratio};
  for (const sf::ParameterEstimate& estimate : fit.parameter_estimates()) {
    if (estimate.name.find('|') != std::string::npos) known.random[estimate.name] = estimate.value;
  }
  return known;
}

MatrixXd covariance(const sf::Table& data, const sf::CovarianceParameters& at, bool partitioned) {
  const VectorXd& x = data.numbers("x");
  const VectorXd& y = data.numbers("y");
  const VectorXd& depth = data.numbers("depth");
  const std::vector<std::string> farm = data.labels("farm");
  const std::vector<std::string> region = data.labels("region");
  MatrixXd sigma = at.nugget * MatrixXd::Identity(x.size(), x.size());
  for (Index i = 0; i < x.size(); ++i) {
    for (Index j = 0; j < x.size(); ++j) {
      if (partitioned && region[i] != region[j]) continue;
      const double along = (x[i] - x[j]) * std::cos(at.rotation) + (y[i] - y[j]) * std::sin(at.rotation);
      const double across = (y[i] - y[j]) * std::cos(at.rotation) - (x[i] - x[j]) * std::sin(at.rotation);
      sigma(i, j) += at.partial_sill * std::exp(-std::hypot(along, across / at.axis_ratio) / at.range);
      if (at.random.size() == 2 && farm[i] == farm[j]) sigma(i, j) += at.random[0] + at.random[1] * depth[i] * depth[j];
    }
  }
  return sigma;
}

MatrixXd inverse(const MatrixXd& a) {
  const MatrixXd root = lower_root(a);
  MatrixXd half = MatrixXd::Identity(a.rows(), a.rows());
  for (Index i = 0; i < a.rows(); ++i) half.row(i) = (half.row(i) - root.row(i).head(i) * half.topRows(i)) / root(i, i);
  return half.transpose() * half;
}

Gls::Gls(const MatrixXd& sigma, const MatrixXd& x, const VectorXd& y)
    : precision{inverse(sigma)},
      covariance{inverse(x.transpose() * precision * x)},
      coefficients{covariance * (x.transpose() * (precision * y))},
      residuals{y - x * coefficients},
      deviance{residuals.dot(precision * residuals)},
      ml{-0.5 * (log_determinant(sigma) + deviance + static_cast<double>(x.rows()) * std::log(2.0 * std::numbers::pi))},
      reml{ml +
           0.5 * (log_determinant(covariance) + static_cast<double>(x.cols()) * std::log(2.0 * std::numbers::pi))} {}

Kriged krige(const MatrixXd& sigma, const sf::Design& design, const std::vector<Index>& used,
             const std::vector<Index>& targets) {
  const std::vector<Index> columns = rows_from(0, design.cols());
  const MatrixXd x = design.matrix()(used, columns);
  const MatrixXd new_x = design.matrix()(targets, columns);
  const MatrixXd c = sigma(targets, used);
  const Gls gls{sigma(used, used), x, design.response()(used) - design.offset()(used)};
  const MatrixXd weights = c * gls.precision;
  const MatrixXd q = new_x - weights * x;
  return {VectorXd{design.offset()(targets)} + new_x * gls.coefficients + weights * gls.residuals,
          MatrixXd{sigma(targets, targets)} - weights * c.transpose() + q * gls.covariance * q.transpose()};
}

}  // namespace exact
