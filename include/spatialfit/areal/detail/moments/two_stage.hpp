/// Two-stage least squares as an estimator of its own. With R the projection of D on the instruments, k regressors and
/// the errors u, sigma^2 is u'u / (n - k), and the covariance is sigma^2 (R'R)^-1 or a sandwich of R.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/areal/detail/moments/problem.hpp>
#include <spatialfit/areal/detail/results/sandwich.hpp>
#include <spatialfit/weights/summary.hpp>

namespace spatialfit::detail {

/// The test of Anselin and Kelejian. With v = u'u / n and g = (W D)'u, its statistic is
///     (u'W u / v)^2 / (tr W W + tr W'W + 4 g'(R'R)^-1 g / v),
/// whose last term allows for the feedback of the errors on the regressors.
[[nodiscard]] inline TestResult anselin_kelejian_test(const MomentSolution& s) {
  constexpr std::string_view where = "TwoStage::residual_autocorrelation_test";
  const Equation& equation = s.problem->equation;
  if (equation.sample.weights.empty()) throw InvalidArgument(message(where, ": the model has no weights"));
  const Weights& w = equation.sample.weights.front();
  if (w.neighbours().link_count() == 0 || w.neighbours().has_self_links())
    throw InvalidArgument(message(where, ": the test assumes that W has links, and no self-links"));
  if (s.exact) throw NumericalError(message(where, ": the model fits the response exactly"));

  const double v = view(s.errors).squared_norm() / static_cast<double>(s.errors.size());
  const Eigen::VectorXd spread = cross_vector(w.matrix(), s.errors);
  Eigen::VectorXd g = equation.cross_regressors(s.response, spread);
  solve_left(s.triangle, Triangle::Upper, Op::Transposed, g);
  const double variance = weight_sums(w).s1 + 4.0 * view(g).squared_norm() / v;
  return chi_squared_test("Anselin-Kelejian", square(view(spread).dot(s.errors) / v) / variance, 1);
}

class TwoStageProblem final : public MomentProblem {
 public:
  TwoStageProblem(const Design& design, const std::vector<Weights>& weights, const TwoStageOptions& options)
      : MomentProblem{"TwoStage", design, weights, EquationOptions::of(options), false, false},
        inference_{options.inference},
        sandwich_{equation.name, inference_, equation.sample} {}

  [[nodiscard]] std::string_view method() const override { return "by two-stage least squares"; }
  [[nodiscard]] std::string covariance_text() const override {
    return describe(Sandwich::serves(inference_) ? inference_ : Inference{});
  }
  [[nodiscard]] std::optional<TestResult> residual_test(const MomentSolution& s) const override {
    if (equation.sample.weights.empty()) return std::nullopt;
    return anselin_kelejian_test(s);
  }

 private:
  void complete(MomentSolution& s) const override {
    s.estimates.sigma2 = view(s.errors).squared_norm() / static_cast<double>(s.errors.size() - s.delta.size());
    if (s.exact) s.warnings.emplace_back("the regressors fit the response exactly: standard errors mean nothing");
    if (!wants_covariance) return;
    if (!Sandwich::serves(inference_)) {
      s.estimates.covariance = classical_covariance(s.triangle, s.estimates.sigma2);
      return;
    }
    const ColumnSpace projected{s.coordinates};
    sandwich_.add_covariance(instruments.expanded(projected.basis()), projected.triangle(), s.errors, s.estimates,
                             s.warnings);
  }

  Inference inference_;
  Sandwich sandwich_;
};

}  // namespace spatialfit::detail
