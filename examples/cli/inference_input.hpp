/// The options that choose a robust covariance become an Inference here.
#pragma once

#include <optional>
#include <string>

#include <spatialfit/areal/robust.hpp>

#include "input.hpp"

namespace cli {

struct InferenceArguments {
  sf::Inference plain;  ///< It is the choice that needs no data.
  std::string cluster;
  std::optional<double> bandwidth;
  std::optional<sf::Index> neighbours;
  std::optional<sf::HacKernel> kernel;
};

void add_inference_options(CLI::App& app, InferenceArguments& inference);

[[nodiscard]] sf::Inference build_inference(const InferenceArguments& arguments, const Input& input);

}  // namespace cli
