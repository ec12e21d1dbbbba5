// Runs one workload. compare.py calls it, and a peer, for each row of the table.
#include <algorithm>
#include <iostream>
#include <map>
#include <string>
#include <vector>

#include <spatialfit/linalg/kernels.hpp>

#include "bench/workloads.hpp"

int main(int argc, char** argv) {
  const std::map<std::string, void (*)(const bench::Request&)> workloads{{"lag", bench::areal_fit},
                                                                         {"durbin", bench::areal_fit},
                                                                         {"error", bench::areal_fit},
                                                                         {"weighted", bench::areal_fit},
                                                                         {"two", bench::areal_fit},
                                                                         {"car", bench::areal_fit},
                                                                         {"sma", bench::areal_fit},
                                                                         {"sac", bench::areal_fit},
                                                                         {"slx", bench::areal_fit},
                                                                         {"panel_lag", bench::panel_fit},
                                                                         {"panel_error", bench::panel_fit},
                                                                         {"random_lag", bench::panel_fit},
                                                                         {"random_error", bench::panel_fit},
                                                                         {"absorb", bench::absorbed_fit},
                                                                         {"ols", bench::areal_fit},
                                                                         {"brent", bench::against_brent},
                                                                         {"factor", bench::factorisation},
                                                                         {"product", bench::dense_product},
                                                                         {"refit", bench::refit},
                                                                         {"refit_lag", bench::model_refit},
                                                                         {"refit_sac", bench::model_refit},
                                                                         {"study", bench::study},
                                                                         {"two_stage", bench::moment_fit},
                                                                         {"gmm", bench::moment_fit},
                                                                         {"local_moran", bench::local_moran},
                                                                         {"weights", bench::build_weights},
                                                                         {"read", bench::read_file},
                                                                         {"geostat", bench::geostat_fit},
                                                                         {"glm", bench::counts_on_sites},
                                                                         {"glm_car", bench::counts_on_areas},
                                                                         {"heaton", bench::heaton},
                                                                         {"predict", bench::geostat_prediction}};
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.size() < 5 || !workloads.contains(words[0])) {
    std::cerr << "usage: bench WORKLOAD VARIANT N RHO FOLDER [share] [avx2] [warm]; see ./run bench\n";
    return 2;
  }
  const auto given = [&](const char* flag) { return std::find(words.begin() + 5, words.end(), flag) != words.end(); };
  if (given("avx2")) spatialfit::cap_kernel_set(spatialfit::KernelSet::Avx2);
  if (given("warm")) bench::repeat_seconds = 2.0;
  std::cout << "kernels " << spatialfit::kernel_set_name(spatialfit::kernel_set()) << '\n';
  workloads.at(words[0])({words[0], words[1], std::stol(words[2]), std::stod(words[3]), words[4], given("share")});
}
