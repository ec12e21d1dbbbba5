/// The commands for areal data share these options, and this way of reading them.
#pragma once

#include <optional>
#include <string>

#include <spatialfit/areal/options.hpp>

#include "command.hpp"

namespace cli {

enum class JacobianMethod { Automatic, Eigenvalues, Cholesky, Lu };

struct ArealArguments {
  sf::ArealOptions options;
  JacobianMethod jacobian = JacobianMethod::Automatic;
  std::string precision_column;
  bool predict_missing = false;
  bool marginal = false;
};

/// Adds the options of the group "Model" that every areal model has.
void add_areal_options(CLI::App& app, ArealArguments& areal);

/// It holds the data, the weights and the options of an areal command, row for row.
struct ArealInput {
  ArealInput(const Arguments& arguments, const ArealArguments& areal, Report& report);

  Input input;
  std::optional<sf::Weights> weights;
  sf::Design design;
  sf::ArealOptions options;
  JacobianMethod method;
};

}  // namespace cli
