// The competition of Heaton et al. (2019), Journal of Agricultural, Biological and Environmental Statistics 24,
// 398-425. Its data state no licence, so they are read from the folder of the request.
#include <algorithm>
#include <cmath>
#include <numbers>

#include <spatialfit/geostat/geostat.hpp>
#include <spatialfit/inference/distributions.hpp>
#include <spatialfit/io/csv.hpp>

#include "bench/workloads.hpp"

namespace bench {

/// Reports the competition's five scores of normal predictions. The last two are those of the 95% interval.
static void report_scores(const sf::Prediction& prediction, const Eigen::VectorXd& truth) {
  const double quantile = sf::critical_value(0.95);
  double absolute = 0, squared = 0, ranked = 0, interval = 0, covered = 0;
  for (Index j = 0; j < truth.size(); ++j) {
    const double miss = std::abs(truth[j] - prediction.mean[j]);
    const double error = prediction.standard_error[j];
    const double z = miss / error / std::numbers::sqrt2;
    absolute += miss;
    squared += miss * miss;
    ranked += miss * std::erf(z) + error * std::numbers::inv_sqrtpi * (std::numbers::sqrt2 * std::exp(-z * z) - 1);
    interval += 2 * quantile * error + 2 / 0.05 * std::max(miss - quantile * error, 0.0);
    covered += miss <= quantile * error ? 1 : 0;
  }
  const auto count = static_cast<double>(truth.size());
  report("mae", absolute / count);
  report("rmse", std::sqrt(squared / count));
  report("crps", ranked / count);
  report("interval", interval / count);
  report("coverage", covered / count);
}

/// The variant is "anisotropic" or "isotropic". The time covers reading, fitting and kriging.
void heaton(const Request& request) {
  const sf::Table test = sf::read_csv(request.folder / "sat_test.csv");
  const sf::Prediction prediction = timed([&] {
    const sf::Table data = sf::read_csv(request.folder / "sat_train.csv");
    const sf::GeostatOptions options{.anisotropy = request.variant == "anisotropic"};
    return sf::Geostat{sf::Design{"temp ~ 1", data}, sf::Sites{data, "lon", "lat"}, options}.fit().predict(test);
  });
  report_scores(prediction, test.numbers("temp"));
}

}  // namespace bench
