/// The options of the estimators that use instruments and moments in place of a likelihood. Both fit the equation
///
///     y = o + D delta + u,       D = [Z, Y, W y],
///
/// where Z is X with any Durbin terms, Y holds any further endogenous regressors, and W y, with the coefficient rho, is
/// there only if the response is lagged. The instruments are H = [Z, Q], where Q holds any outside instruments. If the
/// response is lagged, H also has W H0, ..., W^s H0, where H0 is [Z, Q] without an intercept whose lag would copy it.
/// A column of H that is a combination of earlier ones is left out.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <string>
#include <utility>
#include <vector>

#include <spatialfit/areal/options.hpp>
#include <spatialfit/areal/robust.hpp>

namespace spatialfit {

/// Columns beside those of a design, with a value for each of its rows.
class ExtraTerms {
 public:
  /// There are no columns.
  ExtraTerms() = default;
  /// Takes terms as the right side of a formula has them, such as "cost + log(tax)", to look up in the design's table.
  ExtraTerms(std::string terms) : terms_{std::move(terms)} {}
  ExtraTerms(const char* terms) : terms_{terms} {}
  /// Takes the columns themselves, with a name for each or with none.
  template <class Derived>
  ExtraTerms(const Eigen::MatrixBase<Derived>& columns, std::vector<std::string> names = {})
      : columns_{columns}, names_{std::move(names)} {}

  [[nodiscard]] const std::string& terms() const { return terms_; }
  [[nodiscard]] const Eigen::MatrixXd& columns() const { return columns_; }
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

 private:
  std::string terms_;
  Eigen::MatrixXd columns_;
  std::vector<std::string> names_;
};

struct TwoStageOptions {
  bool lag = true;              ///< Says whether W y is a regressor, in a model that has weights.
  ExtraTerms endogenous{};      ///< These regressors Y are correlated with the errors. They are not in the formula.
  ExtraTerms instruments{};     ///< These columns Q move Y, but are neither regressors nor correlated with the errors.
  Durbin durbin{};              ///< It lags columns of X, and never Y or Q.
  Index instrument_lags = 2;    ///< This is s, the highest power of W among the instruments.
  bool lag_instruments = true;  ///< Says whether Q is lagged together with Z.
  Missing missing = Missing::Fail;  ///< A row is incomplete if it lacks a value of the design, of Y or of Q.
  bool covariance = true;           ///< Says whether to compute the covariance of the estimates.
  Inference inference{};
};

/// What Gmm assumes of the variances of the noise.
enum class Variances {
  Any,    ///< Each unit may have its own, as in Kelejian and Prucha (2010) and Arraiz et al. (2010).
  Equal,  ///< All units have one, as in Kelejian and Prucha (1998, 1999). Then lambda has no standard error.
};

/// A field that TwoStageOptions has too means the same here.
struct GmmOptions {
  bool lag = false;
  ExtraTerms endogenous{};
  ExtraTerms instruments{};
  Durbin durbin{};
  Index instrument_lags = 2;
  bool lag_instruments = true;
  Missing missing = Missing::Fail;
  bool covariance = true;
  Variances variances = Variances::Any;
};

}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
