#include <spatialfit/core/random.hpp>
#include <spatialfit/simulate/panel_generator.hpp>
#include <spatialfit/weights/grid.hpp>

#include "panel/specimen.hpp"

namespace long_table {

sf::Weights grid_links() { return {sf::grid_neighbours(4, 5), sf::Style::Row}; }

sf::Weights directed_links() {
  sf::RandomStream random{7};
  std::vector<sf::Link> links;
  for (Index i = 0; i < units; ++i) {
    const std::vector<Index> others = random.permutation(units - 1);
    for (Index k = 0; k < 3; ++k) links.push_back({i, (i + 1 + others[k]) % units});
  }
  return {sf::Neighbours{units, links}, sf::Style::Row};
}

sf::Table stacked_table() {
  sf::RandomStream random{11};
  const MatrixXd x = random.normal_matrix(units * periods, 3);
  const VectorXd heights = random.normal_vector(units);
  VectorXd unit(x.rows()), year(x.rows()), height(x.rows()), trend(x.rows());
  for (Index row = 0; row < x.rows(); ++row) {
    const Index period = row / units;
    unit[row] = static_cast<double>(5 + 7 * (row % units));  // As text, these would sort in another order.
    year[row] = static_cast<double>(1998 + period);
    height[row] = heights[row % units];
    trend[row] = 1 + x(row, 0) - x(row, 1) + x(row, 2) + height[row] + 0.3 * static_cast<double>(period);
  }
  const sf::PanelGenerator generator{{units, periods}, grid_links(), {.rho = 0.3, .lambda = 0.2, .phi = 1.5}};
  sf::Table table;
  table.add("unit", unit).add("year", year).add("y", generator.draw(trend, random));
  return table.add("x1", x.col(0)).add("x2", x.col(1)).add("o", x.col(2)).add("height", height);
}

std::vector<Index> shuffle() { return sf::RandomStream{5}.permutation(units * periods); }

MatrixXd kronecker(const MatrixXd& a, const MatrixXd& b) {
  MatrixXd product(a.rows() * b.rows(), a.cols() * b.cols());
  for (Index j = 0; j < product.cols(); ++j) {
    for (Index i = 0; i < product.rows(); ++i)
      product(i, j) = a(i / b.rows(), j / b.cols()) * b(i % b.rows(), j % b.cols());
  }
  return product;
}

sf::PanelFit fit_panel(const std::string& model, const std::string& formula, const sf::Table& table,
                       const sf::Weights& w, const sf::PanelOptions& options) {
  const sf::Design design{formula, table};
  const sf::Panel panel{table, "unit", "year"};
  const sf::SparseLuJacobian jacobian{w};
  if (model == "lag") return sf::PanelLag{design, panel, jacobian, options}.fit();
  if (model == "error") return sf::PanelError{design, panel, w, options}.fit();
  return sf::PanelSac{design, panel, w, grid_links(), options}.fit();
}

}  // namespace long_table
