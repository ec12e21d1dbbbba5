/// The workloads. Each makes or reads its data, times the library on them, and reports answers for the peer to match.
#pragma once

#include <filesystem>
#include <string>

#include <spatialfit/spatialfit.hpp>

#include "bench/measure.hpp"

namespace bench {

namespace sf = spatialfit;
using sf::Index;

/// The command line: bench WORKLOAD VARIANT N RHO FOLDER [share] [avx2] [warm]. The last two cap the kernels and repeat
/// the work.
struct Request {
  std::string workload;
  std::string variant;
  Index n;
  double rho;
  std::filesystem::path folder;  ///< Scratch, and where a peer has exported data.
  bool share;                    ///< Whether to leave the data there for a peer.
};

inline constexpr const char* formula = "y ~ x1 + x2 + x3";

/// n points, uniform on the unit square.
Eigen::MatrixXd random_points(Index n, std::uint64_t stream = 0);
/// Standard normal x1, x2, x3.
sf::Table covariates(Index n, std::uint64_t stream = 0);
/// Adds the random points east and north to the covariates.
sf::Table located_covariates(Index n, std::uint64_t stream);
/// 1 + x1 - x2 + x3 / 2.
Eigen::VectorXd trend(const sf::Table& data);
/// By the request's variant: grid, knn, clustered, hubs, components, or exported.
sf::Neighbours graph(const Request& request);

void areal_fit(const Request& request);
void against_brent(const Request& request);
void factorisation(const Request& request);
void dense_product(const Request& request);
void refit(const Request& request);
void model_refit(const Request& request);
void study(const Request& request);
void moment_fit(const Request& request);
void local_moran(const Request& request);
void panel_fit(const Request& request);
void absorbed_fit(const Request& request);
void build_weights(const Request& request);
void read_file(const Request& request);
void geostat_fit(const Request& request);
void geostat_prediction(const Request& request);
void counts_on_sites(const Request& request);
void counts_on_areas(const Request& request);
void heaton(const Request& request);

}  // namespace bench
