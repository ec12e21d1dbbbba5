#include <cmath>
#include <numbers>

#include <Eigen/LU>

#include <spatialfit/core/random.hpp>
#include <spatialfit/weights/grid.hpp>

#include "areal/dense_model.hpp"

namespace lattice {

MatrixXd inverse(const MatrixXd& m) { return m.partialPivLu().inverse(); }
double log_det(const MatrixXd& m) { return m.partialPivLu().matrixLU().diagonal().array().abs().log().sum(); }

MatrixXd hessian(const std::function<double(const VectorXd&)>& f, const VectorXd& at, double step) {
  MatrixXd h(at.size(), at.size());
  for (Index i = 0; i < at.size(); ++i) {
    for (Index j = 0; j <= i; ++j) {
      const VectorXd a = step * VectorXd::Unit(at.size(), i);
      const VectorXd b = step * VectorXd::Unit(at.size(), j);
      h(i, j) = h(j, i) = (f(at + a + b) - f(at + a - b) - f(at - a + b) + f(at - a - b)) / (4 * step * step);
    }
  }
  return h;
}

VectorXd parameters_of(const sf::ArealFit& fit) {
  VectorXd all(fit.parameter_count());
  all << fit.coefficients(), fit.spatial_parameters(), fit.sigma2();
  return all;
}

MatrixXd DenseModel::a(const VectorXd& theta) const {
  const MatrixXd identity = MatrixXd::Identity(y.size(), y.size());
  return w.size() == 0 ? identity : identity - theta[0] * w;
}

MatrixXd DenseModel::f(const VectorXd& theta) const {
  MatrixXd result = MatrixXd::Identity(y.size(), y.size());
  for (Index j = 0; j < std::ssize(n); ++j)
    result += (errors == Errors::Sma ? 1 : -1) * theta.tail(std::ssize(n))[j] * n[j];
  return result;
}

VectorXd DenseModel::mean(const VectorXd& parameters) const {
  return inverse(a(parameters.tail(parameters.size() - z.cols()))) * (offset + z * parameters.head(z.cols()));
}

MatrixXd DenseModel::covariance(const VectorXd& parameters) const {
  const VectorXd theta = parameters.segment(z.cols(), parameters.size() - z.cols() - 1);
  const MatrixXd variances = (parameters[parameters.size() - 1] * precision.cwiseInverse()).asDiagonal();
  if (errors == Errors::Car) return inverse(f(theta)) * variances;
  const MatrixXd spread = errors == Errors::Sma ? f(theta) : inverse(f(theta) * a(theta));
  return MatrixXd(spread * variances) * MatrixXd(spread.transpose());
}

double DenseModel::log_density(const VectorXd& parameters) const {
  const VectorXd r = y - mean(parameters);
  const MatrixXd s = covariance(parameters);
  return -(log_det(2 * std::numbers::pi * s) + r.dot(inverse(s) * r)) / 2;
}

VectorXd DenseModel::concentrate(const VectorXd& theta) const {
  VectorXd parameters(z.cols() + theta.size() + 1);
  parameters << VectorXd::Zero(z.cols()), theta, 1.0;
  const MatrixXd r = inverse(covariance(parameters));
  const MatrixXd x = inverse(a(theta)) * z;
  const MatrixXd xr = MatrixXd(x.transpose()) * r;
  parameters.head(z.cols()) = inverse(xr * x) * (xr * (y - mean(parameters)));
  const VectorXd e = y - mean(parameters);
  parameters[parameters.size() - 1] = e.dot(r * e) / static_cast<double>(y.size());
  return parameters;
}

VectorXd DenseModel::climb(VectorXd theta, Index held) const {
  for (int round = 0; round < 20 && theta.size() > 0; ++round) {
    MatrixXd h = hessian([this](const VectorXd& t) { return profile(t); }, theta, 1e-4);
    VectorXd g(theta.size());
    for (Index i = 0; i < g.size(); ++i) {
      const VectorXd d = 1e-5 * VectorXd::Unit(g.size(), i);
      g[i] = i == held ? 0.0 : (profile(theta + d) - profile(theta - d)) / 2e-5;
      if (i == held) h.row(i) = -VectorXd::Unit(g.size(), i);
    }
    const VectorXd step = -inverse(h) * g;
    theta += step * std::min(1.0, 0.05 / step.norm());
    if (step.norm() < 1e-5) break;
  }
  return theta;
}

MatrixXd DenseModel::expected_information(const VectorXd& parameters) const {
  const Index count = parameters.size();
  const MatrixXd r = inverse(covariance(parameters));
  std::vector<VectorXd> means;
  std::vector<MatrixXd> covariances;
  for (Index i = 0; i < count; ++i) {
    const VectorXd d = 1e-6 * VectorXd::Unit(count, i);
    means.emplace_back((mean(parameters + d) - mean(parameters - d)) / 2e-6);
    covariances.emplace_back(r * MatrixXd((covariance(parameters + d) - covariance(parameters - d)) / 2e-6));
  }
  return MatrixXd::NullaryExpr(count, count, [&](Index i, Index j) {
    return means[i].dot(r * means[j]) + covariances[i].cwiseProduct(covariances[j].transpose()).sum() / 2;
  });
}

sf::Weights rook(sf::Style style) { return {sf::grid_neighbours(6, 7), style}; }

sf::Weights directed(sf::Style style) {
  sf::RandomStream random{5};
  std::vector<sf::Link> links;
  for (Index i = 1; i < 42; ++i) {
    const std::vector<Index> order = random.permutation(41);
    for (Index j = 0; j < 3; ++j) links.push_back({i, (i + 1 + order[j]) % 42, 0.2 + 0.3 * random.uniform()});
  }
  return {sf::Neighbours{42, links}, style, sf::Islands::ZeroLag};
}

sf::Table grid_table() {
  sf::RandomStream random{11};
  const MatrixXd x = random.normal_matrix(42, 4);
  const MatrixXd a = MatrixXd::Identity(42, 42) - 0.4 * MatrixXd(rook().matrix());
  sf::Table table;
  table.add("y", inverse(a) * (x * Eigen::Vector4d{1.0, -0.7, 0.3, 1.0} + VectorXd::Ones(42)));
  table.add("x1", x.col(0)).add("x2", x.col(1)).add("o", 0.3 * x.col(2));
  table.add("p", (2.0 * random.uniform_vector(42)).array().exp().matrix());
  return table.add("id", VectorXd::LinSpaced(42, 1, 42));
}

sf::ArealFit Specimen::fit(const sf::Table& table, sf::ArealOptions options) const {
  const sf::Design design{"y ~ x1 + x2 + offset(o)", table};
  if (durbin) options.durbin = {"x1"};
  if (weighted) options.precision_weights = table.numbers("p");
  if (name.starts_with("slx")) return sf::Slx{design, weights[0], options}.fit();
  if (name.starts_with("lag")) return sf::SarLag{design, weights[0], options}.fit();
  if (name.starts_with("car")) return sf::Car{design, weights[0], options}.fit();
  if (name.starts_with("sma")) return sf::Sma{design, weights[0], options}.fit();
  if (name.starts_with("error")) return sf::SarError{design, weights, options}.fit();
  if (weights.size() == 1) return sf::Sac{design, weights[0], options}.fit();
  return sf::Sac{design, weights[0], weights[1], options}.fit();
}

DenseModel Specimen::dense(const sf::Table& table) const {
  const VectorXd ones = VectorXd::Ones(table.rows());
  DenseModel model{.y = table.numbers("y"),
                   .offset = table.numbers("o"),
                   .z = MatrixXd(table.rows(), 4),
                   .precision = weighted ? table.numbers("p") : ones,
                   .errors = errors};
  model.z << ones, table.numbers("x1"), table.numbers("x2"), weights[0].matrix() * table.numbers("x1");
  if (!durbin) model.z = model.z.leftCols(3).eval();
  if (lagged) model.w = weights[0].matrix();
  if (name.starts_with("sac")) model.n.emplace_back(weights.back().matrix());
  if (lagged || name.starts_with("slx")) return model;
  for (const sf::Weights& w : weights) model.n.emplace_back(w.matrix());
  const VectorXd root = model.precision.cwiseSqrt();
  if (errors == Errors::Car) model.n[0] = root.cwiseInverse().asDiagonal() * model.n[0] * root.asDiagonal();
  return model;
}

Specimen Specimen::subset(const std::vector<Index>& rows) const {
  Specimen part = *this;
  for (sf::Weights& w : part.weights) w = w.subset(rows);
  return part;
}

std::vector<Specimen> specimens() {
  const sf::Weights binary = rook(sf::Style::Binary);
  const sf::Weights raw = directed(sf::Style::Raw);
  const sf::Weights rows{sf::grid_neighbours(6, 7, {.links = sf::GridLinks::Rows}), sf::Style::Binary};
  const sf::Weights columns{sf::grid_neighbours(6, 7, {.links = sf::GridLinks::Columns}), sf::Style::Binary};
  return {{"lag", true, Errors::Sar, {rook()}},
          {"lag, directed", true, Errors::Sar, {raw}, true},
          {"error", false, Errors::Sar, {rook()}, true},
          {"error, directed and weighted", false, Errors::Sar, {directed()}, false, true},
          {"error, two symmetric matrices", false, Errors::Sar, {rows, columns}},
          {"error, three weighted matrices", false, Errors::Sar, {rows, raw, columns}, true, true},
          {"car", false, Errors::Car, {binary}},
          {"car, weighted", false, Errors::Car, {binary}, true, true},
          {"sma", false, Errors::Sma, {binary}},
          {"sma, weighted", false, Errors::Sma, {rook()}, true, true},
          {"sac", true, Errors::Sar, {rook()}},
          {"sac, symmetric", true, Errors::Sar, {binary}},
          {"sac, two matrices", true, Errors::Sar, {rook(), raw}, true},
          {"slx", false, Errors::Sar, {raw}, true, true}};
}

}  // namespace lattice
