/// The tasks that run_case answers. Each takes a case and returns one flat object, through the public API alone.
#pragma once

#include <vector>

#include <nlohmann/json.hpp>

#include <spatialfit/core/types.hpp>

namespace cases {

namespace sf = spatialfit;
using Json = nlohmann::json;

Json weights(const Json& input);
Json logdet(const Json& input);
Json generator(const Json& input);
Json dependence(const Json& input);
Json slx(const Json& input);
Json lag(const Json& input);
Json error(const Json& input);
Json sac(const Json& input);
Json autoregression(const Json& input);
Json iv(const Json& input);
Json gmm(const Json& input);
Json lisa(const Json& input);
Json panel(const Json& input);
Json panel_tests(const Json& input);
Json correlation(const Json& input);
Json variogram(const Json& input);
Json geostat(const Json& input);
Json geostat_lrt(const Json& input);
Json geostat_rank(const Json& input);
Json latent(const Json& input);

/// An array of the entries, row by row. NaN prints as null.
Json flat(sf::MatrixRef values);
/// The first `count` rows, flat.
Json head(sf::MatrixRef values, sf::Index count = 10);
Eigen::VectorXd to_vector(const Json& array);

}  // namespace cases
