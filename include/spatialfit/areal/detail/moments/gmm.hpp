/// The steps of Gmm, with F = I - lambda N and the moments m of error_moments.hpp.
///
///  1. A first lambda minimises m'm for the errors of two-stage least squares.
///  2. Delta is two-stage least squares of F y on F D at that lambda. The instruments are never filtered.
///  3. For any variances, lambda then minimises m' Psi^-1 m for the new errors u, with Psi at the first lambda.
///
/// With e = F u, V = diag(e^2), R the projection of F D on the instruments, P = R (R'R)^-1 and a_r = -P (F D)'S_r e,
///
///     Psi_rs = tr(S_r V S_s V) / 2 + a_r'V a_s,       J_r = e'S_r N u,
///     var delta = P'V P,       var lambda = 1 / (J'Psi^-1 J),       cov = P'V a Psi^-1 J var lambda,
///
/// all at the final lambda. For equal variances, var delta is sigma^2 (R'R)^-1 and lambda has none.
/// Kelejian and Prucha (1998, 1999, 2010); Arraiz et al. (2010).
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/areal/detail/moments/error_moments.hpp>
#include <spatialfit/areal/detail/moments/problem.hpp>
#include <spatialfit/areal/detail/results/sandwich.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>

namespace spatialfit::detail {

class GmmProblem final : public MomentProblem {
 public:
  /// N is the last of the weights.
  GmmProblem(const Design& design, const std::vector<Weights>& weights, const GmmOptions& options)
      : MomentProblem{"Gmm",   design,
                      weights, EquationOptions::of(options),
                      true,    options.variances == Variances::Equal},
        equal_{options.variances == Variances::Equal},
        moments_{error_weights(), options.variances},
        region_{equation.lagged && weights.size() == 1 ? *lag_region : FeasibleRegion{error_weights()}},
        lagged_coordinates_(instruments.count(), equation.fixed().cols()) {
    if (error_weights().neighbours().has_self_links()) {
      throw InvalidArgument(Message{"Gmm: the weights of the errors have self-links, but the moments need a zero ",
                                    "diagonal; build them with ", mention("SelfLinks::Drop", "self_links", "Drop")});
    }
    for (Index j = 0; j < lagged_coordinates_.cols(); ++j) {
      const std::optional<VectorView> known = instruments.coordinates_of_lag(j);
      view(lagged_coordinates_)
          .col(j)
          .assign(known ? known->copy() : instruments.coordinates(moments_.lag(equation.fixed().col(j))));
    }
  }

  [[nodiscard]] std::string_view method() const override { return "by the generalised method of moments"; }
  [[nodiscard]] std::string covariance_text() const override {
    return equal_ ? "for equal variances (Kelejian and Prucha 1999)" : "for any variances (Kelejian and Prucha 2010)";
  }

 private:
  /// The sampling variation of delta and the moments at one lambda, where R = U T with an orthonormal U.
  struct Variation {
    Eigen::MatrixXd triangle;   ///< T
    Eigen::MatrixXd middle;     ///< U'V U
    Eigen::MatrixXd mixed;      ///< U'V a
    Eigen::MatrixXd weighting;  ///< Psi^-1
    Eigen::VectorXd slopes;     ///< J
  };

  [[nodiscard]] const Weights& error_weights() const { return equation.sample.weights.back(); }

  void complete(MomentSolution& s) const override {
    if (s.exact) {
      throw NumericalError(
          "Gmm::fit: the model fits the response exactly, so the errors say nothing of lambda; is the response "
          "constant, or free of noise?");
    }
    const Eigen::MatrixXd lagged =
        equation.lagged ? join_columns(lagged_coordinates_, instruments.coordinates(moments_.lag(s.response.lag)))
                        : lagged_coordinates_;
    const auto filtered_regressors = [&](double lambda) {
      Eigen::MatrixXd coordinates = s.coordinates;
      view(coordinates).add(-lambda, lagged);
      return coordinates;
    };

    ErrorLags lags = moments_.lags(s.errors);
    const Eigen::MatrixXd unweighted = Eigen::MatrixXd::Identity(2, 2);
    double lambda = s.first_lambda = best_lambda(s.errors, lags, unweighted);
    regress(s, filtered_regressors(lambda), view(s.errors).plus(-lambda, lags.once));
    lags = moments_.lags(s.errors);
    if (!equal_)
      lambda = best_lambda(s.errors, lags, variation(s, lags, lambda, filtered_regressors(lambda)).weighting);

    s.estimates.theta[s.estimates.theta.size() - 1] = lambda;
    s.estimates.sigma2 =
        view(view(s.errors).plus(-lambda, lags.once)).squared_norm() / static_cast<double>(s.errors.size());
    if (!wants_covariance) return;
    const Index k = s.delta.size();
    Eigen::MatrixXd& v = s.estimates.covariance.emplace(k + 1, k + 1);
    view(v).fill(nan);
    if (equal_) return view(v).leading(k).assign(classical_covariance(s.triangle, s.estimates.sigma2));
    fill_covariance(variation(s, lags, lambda, filtered_regressors(lambda)), v);
  }

  [[nodiscard]] double best_lambda(VectorView u, const ErrorLags& lags, MatrixView weighting) const {
    const Quartic objective = ErrorMoments::objective(moments_.polynomials(u, lags), weighting);
    if (const std::optional<double> lambda = objective.lowest_minimum(region_)) return *lambda;
    throw NumericalError(
        "Gmm::fit: the moments have no minimum inside the feasible interval of lambda, as when the errors hold a trend "
        "that the model lacks; add regressors, or fit by maximum likelihood");
  }

  /// `regressors` has the coordinates of F D.
  [[nodiscard]] Variation variation(const MomentSolution& s, const ErrorLags& lags, double lambda,
                                    Eigen::MatrixXd regressors) const {
    const ColumnSpace projected{std::move(regressors)};
    const Eigen::VectorXd e = view(s.errors).plus(-lambda, lags.once);
    const Eigen::VectorXd lag_of_e = view(lags.once).plus(-lambda, lags.twice);
    Variation result{projected.triangle(), instruments.weighted_gram(projected.basis(), e), {}, {}, Eigen::VectorXd(2)};

    Eigen::MatrixXd a(projected.size(), 2);  // It becomes U'a = -T'^-1 D'F'S_r e.
    for (Index r = 0; r < 2; ++r) {
      Eigen::VectorXd product = moments_.symmetric_product(r, e, lag_of_e);
      result.slopes[r] = view(product).dot(lags.once);
      view(product).add(-lambda, cross_vector(error_weights().matrix(), product));
      view(a).col(r).assign(-view(equation.cross_regressors(s.response, product)));
    }
    solve_left(result.triangle, Triangle::Upper, Op::Transposed, a);
    result.mixed = multiply(result.middle, a);
    Eigen::MatrixXd psi = moments_.traces(e);
    view(psi) += cross(a, result.mixed);
    result.weighting = inverse_of_psi(psi);
    return result;
  }

  /// Psi^-1. Where units form pairs, or groups of one size, the first moment vanishes or repeats the second, which then
  /// gets all the weight.
  [[nodiscard]] static Eigen::MatrixXd inverse_of_psi(MatrixView psi) {
    constexpr double rounding = 1e-10;  // A smaller share of the first moment's variance is not its own.
    const double own = psi(0, 0) - psi(1, 0) / psi(1, 1) * psi(1, 0);
    if (own > rounding * psi(0, 0)) {
      if (std::optional<Eigen::MatrixXd> inverse = positive_definite_inverse(psi)) return std::move(*inverse);
    }
    Eigen::MatrixXd second_alone = Eigen::MatrixXd::Zero(2, 2);
    second_alone(1, 1) = 1.0 / psi(1, 1);
    return second_alone;
  }

  static void fill_covariance(const Variation& at_estimate, MatrixSpan v) {
    const auto& [triangle, middle, mixed, weighting, slopes] = at_estimate;
    const Index k = triangle.cols();
    const Eigen::VectorXd weighted = multiply_vector(weighting, slopes);
    v(k, k) = 1.0 / view(slopes).dot(weighted);
    Eigen::VectorXd with_lambda = v(k, k) * view(multiply_vector(mixed, weighted));
    solve_left(triangle, Triangle::Upper, Op::Plain, with_lambda);
    v.leading(k).assign(between_inverses(triangle, middle));
    v.row(k).head(k).assign(with_lambda);
    mirror_lower(v);
  }

  bool equal_;
  ErrorMoments moments_;
  FeasibleRegion region_;
  Eigen::MatrixXd lagged_coordinates_;  // These are the coordinates of N [Z, Y].
};

}  // namespace spatialfit::detail
