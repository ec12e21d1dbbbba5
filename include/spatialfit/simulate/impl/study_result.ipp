#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/inference/distributions.hpp>
#include <spatialfit/inference/fit_summary.hpp>
#include <spatialfit/inference/test_result.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>
#include <spatialfit/simulate/study_result.hpp>

namespace spatialfit {
namespace detail::study {

/// The moments are those of the values that are not NaN.
struct Moments {
  double count;
  double mean;
  double variance;

  explicit Moments(const Eigen::VectorXd& values) {
    Eigen::VectorXd present = without_missing(values);
    count = static_cast<double>(present.size());
    mean = view(present).mean();
    view(present) -= mean;
    variance = count > 1 ? view(present).squared_norm() / (count - 1) : nan;
  }

  [[nodiscard]] MonteCarloFigure figure() const { return {mean, std::sqrt(variance / count)}; }
};

/// Returns the share of the margins that are not negative, among those that are not NaN.
inline MonteCarloFigure rate(VectorView margins) {
  const Moments hits{margins.map([](double margin) { return std::isnan(margin) ? nan : margin >= 0.0 ? 1.0 : 0.0; })};
  return {hits.mean, std::sqrt(hits.mean * (1 - hits.mean) / hits.count)};
}

/// Fills in the normal interval and test where the replicate gave none.
inline void complete(VectorSpan fields, double null_value, double critical) {
  const auto at = [&](Field which) -> double& { return fields[static_cast<Index>(which)]; };
  const double value = at(Field::Value);
  const double error = at(Field::StandardError);
  if (std::isnan(at(Field::Lower))) {
    at(Field::Lower) = value - critical * error;
    at(Field::Upper) = value + critical * error;
  }
  if (std::isnan(at(Field::PValue))) at(Field::PValue) = normal_p_value((value - null_value) / error);
}

}  // namespace detail::study

SPATIALFIT_INLINE StudyResult::StudyResult(std::vector<Quantity> quantities, double level,
                                           const std::vector<detail::Outcome>& outcomes,
                                           std::vector<std::string> warnings)
    : quantities_{std::move(quantities)}, level_{level}, warnings_{std::move(warnings)} {
  constexpr Index width = detail::fields_per_estimate;
  for (const detail::Outcome& outcome : outcomes) {
    if (outcome.failure) {
      failures_.push_back({outcome.replicate, *outcome.failure});
    } else {
      successes_.push_back(outcome.replicate);
    }
  }
  const double critical = critical_value(level);
  fields_.resize(std::ssize(successes_), width * std::ssize(quantities_));
  for (Index row = 0; row < fields_.rows(); ++row) {
    const detail::VectorSpan fields = detail::view(fields_).row(row);
    fields.assign({outcomes[successes_[row]].fields.data(), fields.size()});
    for (Index q = 0; q < std::ssize(quantities_); ++q) {
      detail::study::complete(fields.segment(q * width, width), quantities_[q].null_value, critical);
    }
  }
  if (!failures_.empty()) {
    warnings_.push_back(detail::message(failures_.size(), " of ", outcomes.size(),
                                        " replicates failed and are left out of the figures; the first was number ",
                                        failures_.front().replicate, ": ", failures_.front().message));
  }
}

SPATIALFIT_INLINE detail::VectorView StudyResult::field(Index quantity, detail::Field which) const {
  return detail::view(fields_).col(quantity * detail::fields_per_estimate + static_cast<Index>(which));
}

SPATIALFIT_INLINE Eigen::MatrixXd StudyResult::estimates() const {
  Eigen::MatrixXd values(fields_.rows(), std::ssize(quantities_));
  for (Index q = 0; q < values.cols(); ++q) detail::view(values).col(q).assign(field(q, detail::Field::Value));
  return values;
}

SPATIALFIT_INLINE Performance StudyResult::performance(std::string_view quantity) const {
  using detail::Field, detail::study::Moments, detail::study::rate;
  std::vector<std::string> names;
  for (const Quantity& each : quantities_) names.push_back(each.name);
  const std::vector<Index> found = detail::find_name(quantity, names);
  if (found.size() != 1) {
    throw InvalidArgument(detail::message("StudyResult::performance: there is no quantity ", detail::quote(quantity),
                                          "; ", detail::name_hint(quantity, names)));
  }
  const Index q = found.front();
  const double truth = quantities_[q].truth.value_or(detail::nan);
  const Eigen::VectorXd errors = field(q, Field::Value).map([truth](double value) { return value - truth; });
  const Moments moments{field(q, Field::Value).copy()};
  const MonteCarloFigure mse = Moments{detail::view(errors).times(errors)}.figure();
  Eigen::VectorXd margins(errors.size());  // The truth lies so far inside each interval.
  for (Index i = 0; i < margins.size(); ++i) {
    margins[i] = std::min(truth - field(q, Field::Lower)[i], field(q, Field::Upper)[i] - truth);
  }
  const double rmse = std::sqrt(mse.value);
  return {.mean = moments.figure(),
          .standard_deviation = std::sqrt(moments.variance),
          .mean_standard_error = Moments{field(q, Field::StandardError).copy()}.mean,
          .bias = Moments{errors}.figure(),
          .rmse = {rmse, rmse == 0.0 ? 0.0 : mse.error / (2 * rmse)},
          .coverage = rate(margins),
          .rejection = rate(field(q, Field::PValue).map([this](double p) { return 1 - level_ - p; }))};
}

SPATIALFIT_INLINE Table StudyResult::to_table() const {
  constexpr std::array columns{"truth", "mean",     "sd",       "mean_se",      "bias",      "bias_mce",
                               "rmse",  "rmse_mce", "coverage", "coverage_mce", "rejection", "rejection_mce"};
  Eigen::MatrixXd numbers(std::ssize(quantities_), std::ssize(columns));
  std::vector<std::string> names;
  for (const Quantity& quantity : quantities_) {
    const Performance p = performance(quantity.name);
    const std::array row{quantity.truth.value_or(detail::nan),
                         p.mean.value,
                         p.standard_deviation,
                         p.mean_standard_error,
                         p.bias.value,
                         p.bias.error,
                         p.rmse.value,
                         p.rmse.error,
                         p.coverage.value,
                         p.coverage.error,
                         p.rejection.value,
                         p.rejection.error};
    detail::view(numbers).row(std::ssize(names)).assign({row.data(), std::ssize(row)});
    names.push_back(quantity.name);
  }
  Table table;
  table.add("quantity", names);
  for (Index j = 0; j < numbers.cols(); ++j) table.add(columns[j], detail::view(numbers).col(j));
  return table;
}

SPATIALFIT_INLINE Table StudyResult::replicate_table() const {
  constexpr std::array columns{"estimate", "standard_error", "lower", "upper", "p_value"};
  const Index count = std::ssize(quantities_);
  const Index rows = count * (std::ssize(successes_) + std::ssize(failures_));
  Eigen::MatrixXd numbers = Eigen::MatrixXd::Constant(rows, detail::fields_per_estimate, detail::nan);
  for (Index s = 0; s < fields_.rows(); ++s) {
    for (Index k = 0; k < fields_.cols(); ++k)
      numbers(successes_[s] * count + k / numbers.cols(), k % numbers.cols()) = fields_(s, k);
  }
  std::vector<std::string> messages(rows);
  for (const ReplicateFailure& failure : failures_) {
    std::fill_n(messages.begin() + failure.replicate * count, count, failure.message);
  }
  std::vector<double> replicates;
  std::vector<std::string> names;
  for (Index row = 0; row < rows; ++row) {
    const Index replicate = row / count;
    replicates.push_back(static_cast<double>(replicate));
    names.push_back(quantities_[row % count].name);
  }
  Table table;
  table.add("replicate", replicates).add("quantity", names);
  for (Index j = 0; j < numbers.cols(); ++j) table.add(columns[j], detail::view(numbers).col(j));
  return table.add("failure", messages);
}

}  // namespace spatialfit
