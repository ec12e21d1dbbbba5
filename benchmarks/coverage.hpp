/// The pieces that the studies of coverage share.
#pragma once

#include <cstdio>
#include <vector>

#include <spatialfit/spatialfit.hpp>

namespace sf = spatialfit;
using Estimates = std::vector<sf::Estimate>;

/// Runs a study, and prints its row of the table of coverage.
inline sf::StudyResult print_row(const char* model, const sf::Study& study) {
  sf::StudyResult result = study.run();
  std::printf("| %s | %zu | %zu |", model, result.successes().size(), result.failures().size());
  for (const sf::Quantity& quantity : result.quantities()) {
    std::printf("%s %s %.1f", &quantity == result.quantities().data() ? "" : ",", quantity.name.c_str(),
                100 * result.performance(quantity.name).coverage.value);
  }
  std::printf(" |\n");
  std::fflush(stdout);
  return result;
}

/// An intercept and one standard normal covariate, both with coefficient 1.
inline sf::Design design_of(sf::Index n) {
  Eigen::MatrixXd x = sf::RandomStream{2}.normal_matrix(n, 2);
  x.col(0).setOnes();
  return {x.rowwise().sum(), x};
}

template <class Fit>
Estimates coefficients_of(const Fit& fit) {
  return {{fit.coefficients()[0], fit.standard_errors()[0]}, {fit.coefficients()[1], fit.standard_errors()[1]}};
}

/// The first `count` of a fit's coefficients and spatial parameters, with the intervals that its tables give.
template <sf::Summarisable Fit>
Estimates intervals_of(const Fit& fit, sf::Index count) {
  const sf::CoefficientTable table = summarise(fit, sf::SummaryDepth::Estimates).all_estimates();
  const Eigen::MatrixXd ends = table.confidence_intervals();
  Estimates estimates;
  estimates.reserve(count);
  for (sf::Index j = 0; j < count; ++j)
    estimates.push_back({table.estimates[j], table.standard_errors[j], sf::Interval{ends(j, 0), ends(j, 1)}});
  return estimates;
}
