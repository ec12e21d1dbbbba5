#include <string>

#include <spatialfit/jacobian/jacobians.hpp>

#include "cases/tasks.hpp"
#include "cases/weights_input.hpp"

namespace cases {

Json logdet(const Json& input) {
  const sf::Weights w = read_weights(input, read_table(input));
  const auto choose = [&w](const std::string& method) -> sf::JacobianBase {
    if (method == "eigen") return sf::EigenvalueJacobian{w};
    if (method == "cholesky") return sf::SparseCholeskyJacobian{w};
    if (method == "lu") return sf::SparseLuJacobian{w};
    return sf::AutoJacobian{w};
  };
  const sf::JacobianBase jacobian = choose(input.value("method", ""));
  Json output;
  for (const double rho : to_vector(input.at("rho"))) {
    const sf::Traces traces = jacobian.traces(rho);
    output["logdet"].push_back(jacobian.log_det(rho));
    output["trace_g"].push_back(traces.g);
    output["trace_gg"].push_back(traces.gg);
    output["trace_gtg"].push_back(traces.gtg);
  }
  return output;
}

}  // namespace cases
