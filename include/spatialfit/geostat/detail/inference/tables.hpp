/// The tables and tests that follow from the estimates of any regression with a spatial covariance.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/covariance/detail/rows.hpp>
#include <spatialfit/covariance/parameters.hpp>
#include <spatialfit/covariance/space_time.hpp>
#include <spatialfit/data/design.hpp>
#include <spatialfit/inference/likelihood.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {

/// Describes the covariance in time for a summary. The text is empty if there is none.
[[nodiscard]] inline std::string time_text(const TimeModel& time) {
  if (time.is_metric()) return time.column() + ", as a further axis of the distance";
  return time ? message(time.column(), ", separable, with ", time.covariance().name(), " correlation") : "";
}

/// Returns the columns parameter, estimate, standard_error and status.
[[nodiscard]] inline Table parameter_table(const std::vector<ParameterEstimate>& estimates) {
  std::vector<std::string> names;
  std::vector<std::string> statuses;
  std::vector<double> values;
  std::vector<double> errors;
  for (const ParameterEstimate& estimate : estimates) {
    names.push_back(estimate.name);
    values.push_back(estimate.value);
    errors.push_back(estimate.standard_error);
    statuses.emplace_back(estimate.known ? "known" : estimate.on_bound ? "on a bound" : "estimated");
  }
  return Table{}.add("parameter", names).add("estimate", values).add("standard_error", errors).add("status", statuses);
}

/// `estimated` counts the parameters other than the coefficients. Likelihoods compare only at an equal `signature`.
[[nodiscard]] inline Likelihood likelihood_of(const Design& design, double value, Index estimated, bool restricted,
                                              std::uint64_t signature) {
  return {.value = value,
          .parameters = estimated + (restricted ? 0 : design.cols()),
          .observations = design.rows(),
          .restricted = restricted,
          .response = fingerprint(MatrixView{design.response()}),
          .design = restricted ? fingerprint(design.matrix()) + 3 * fingerprint(MatrixView{design.offset()}) : 0,
          .approximation = signature};
}

/// Tests for each term of the formula whether its coefficients are 0.
[[nodiscard]] inline std::vector<TestResult> term_tests(const Design& design, VectorView coefficients,
                                                        MatrixView covariance) {
  std::vector<TestResult> tests;
  for (const Term& term : design.terms()) {
    tests.push_back(wald_test(term.label, coefficients.segment(term.first, term.count),
                              covariance.block(term.first, term.first, term.count, term.count)));
  }
  return tests;
}

/// Tests whether L beta = 0, after checking the matrix L.
[[nodiscard]] inline TestResult contrast_test(std::string_view where, MatrixView contrast, VectorView coefficients,
                                              MatrixView covariance) {
  if (contrast.cols() != coefficients.size() || contrast.rows() == 0) {
    throw InvalidArgument(message(where, ": the contrast is ", contrast.rows(), " x ", contrast.cols(),
                                  "; it needs a row or more, and a column for each of ", coefficients.size(),
                                  " coefficients"));
  }
  check_all_finite(where, "contrast", contrast);
  Eigen::MatrixXd standardised = contrast.transposed().copy();
  view(standardised).scale_rows(covariance.diagonal().sqrt());
  if (const auto row = first_dependent_column(qr_triangle(standardised)))
    throw InvalidArgument(message(where, ": row ", *row, " is 0 or a combination of earlier rows; remove it"));
  return wald_test("contrast", multiply_vector(contrast, coefficients),
                   multiply_transposed(multiply(contrast, covariance), contrast));
}

/// Gives each of `groups` groups the mean of its effects `u` in the partitions and blocks that it spans.
[[nodiscard]] inline Eigen::VectorXd group_means(const GroupEffects& z, VectorView u, Index groups) {
  Eigen::VectorXd sums = Eigen::VectorXd::Zero(groups);
  Eigen::VectorXd counts = sums;
  for (Index e = 0; e < z.count(); ++e) {
    sums[z.group[e]] += u[e];
    counts[z.group[e]] += 1.0;
  }
  return view(sums).over(counts);
}

}  // namespace spatialfit::detail
