#include <algorithm>
#include <string>
#include <vector>

#include <spatialfit/simulate/power_series.hpp>
#include <spatialfit/simulate/sar_generator.hpp>

#include "cases/tasks.hpp"
#include "cases/weights_input.hpp"

namespace cases {

struct InverseParts {
  Eigen::VectorXd first_row;
  double trace = 0.0;
  double sum = 0.0;
};

/// A few columns at a time, as the whole inverse need not fit in memory.
static InverseParts inverse_parts(const sf::SarGenerator& sar) {
  const sf::Index n = sar.size();
  InverseParts parts{Eigen::VectorXd(n)};
  for (sf::Index first = 0; first < n; first += 32) {
    const sf::Index width = std::min<sf::Index>(32, n - first);
    const Eigen::MatrixXd columns = sar.apply(Eigen::MatrixXd::Identity(n, n).middleCols(first, width));
    parts.first_row.segment(first, width) = columns.row(0);
    parts.trace += columns.middleRows(first, width).trace();
    parts.sum += columns.sum();
  }
  return parts;
}

Json generator(const Json& input) {
  const sf::Table table = read_table(input);
  const sf::Weights w = read_weights(input, table);
  const auto columns = input.at("columns").get<std::vector<std::string>>();
  Eigen::MatrixXd x(table.rows(), columns.size());
  for (sf::Index j = 0; j < x.cols(); ++j) x.col(j) = table.numbers(columns[j]);
  const std::string method = input.value("method", "solve");
  const sf::Index count = input.value("head", 10);

  Json output;
  const auto append = [&output](const std::string& key, const Json& values) {
    for (const Json& value : values) output[key].push_back(value);
  };
  for (const double rho : to_vector(input.at("rho"))) {
    Eigen::MatrixXd y;
    if (method == "series") {
      const sf::PowerSeries series{
          w, rho, x, {.order = input.value("order", 250), .tolerance = input.value("tol", 1e-10)}};
      y = series.partial_sum();
      output["last_power"].push_back(series.last_power());
      output["converged"].push_back(series.converged() ? 1 : 0);
    } else {
      const auto factorisation = method == "cholesky" ? sf::Factorisation::Cholesky : sf::Factorisation::Lu;
      const sf::SarGenerator sar{
          w, rho, {.factorisation = factorisation, .check_feasible = input.value("check", true)}};
      y = sar.apply(x);
      const InverseParts inverse = inverse_parts(sar);
      append("inverse_row_head", head(inverse.first_row, count));
      output["inverse_trace"].push_back(inverse.trace);
      output["inverse_sum"].push_back(inverse.sum);
    }
    append("product_head", head(y, count));
    append("product_var", flat((y.rowwise() - y.colwise().mean()).colwise().squaredNorm() / (y.rows() - 1)));
  }
  return output;
}

}  // namespace cases
