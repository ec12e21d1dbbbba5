#include "inference_input.hpp"

namespace cli {

void add_inference_options(CLI::App& app, InferenceArguments& inference) {
  CLI::Option* const plain = add_choice(app, "--inference", inference.plain,
                                        {{"classical", sf::Classical{}},
                                         {"hc0", sf::Hc0{}},
                                         {"hc1", sf::Hc1{}},
                                         {"hc2", sf::Hc2{}},
                                         {"hc3", sf::Hc3{}},
                                         {"quasi-likelihood", sf::QuasiLikelihood{}}},
                                        "The standard errors");
  CLI::Option* const cluster = app.add_option("--cluster", inference.cluster, "Cluster the standard errors by this")
                                   ->type_name("COLUMN")
                                   ->excludes(plain);
  CLI::Option* const bandwidth =
      app.add_option("--hac-bandwidth", inference.bandwidth, "Spatial HAC standard errors, up to this distance")
          ->excludes(plain, cluster);
  app.add_option("--hac-neighbours", inference.neighbours, "Spatial HAC standard errors, over so many nearest rows")
      ->excludes(plain, cluster, bandwidth);
  add_choice(app, "--hac-kernel", inference.kernel,
             {{"triangular", sf::HacKernel::Triangular},
              {"rectangular", sf::HacKernel::Rectangular},
              {"epanechnikov", sf::HacKernel::Epanechnikov},
              {"bisquare", sf::HacKernel::Bisquare},
              {"parzen", sf::HacKernel::Parzen}},
             "The kernel of spatial HAC");
}

sf::Inference build_inference(const InferenceArguments& arguments, const Input& input) {
  if (arguments.bandwidth || arguments.neighbours) {
    require(input.has_sites(), "spatial HAC standard errors need --coords, or data with a geometry");
    return sf::Hac{input.sites(), arguments.bandwidth, arguments.neighbours,
                   arguments.kernel.value_or(sf::HacKernel::Triangular)};
  }
  require(!arguments.kernel, "--hac-kernel needs --hac-bandwidth or --hac-neighbours");
  if (!arguments.cluster.empty()) return sf::Clustered{arguments.cluster};
  return arguments.plain;
}

}  // namespace cli
