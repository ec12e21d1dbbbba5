/// The data of the equation y = o + D delta + u with D = [Z, Y, W y], and its outside instruments Q, on the rows that
/// have every value. D is never stored whole, since only W y changes with the response.
#pragma once

#include <algorithm>
#include <concepts>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/areal/detail/model/estimates.hpp>
#include <spatialfit/areal/moment_options.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>

namespace spatialfit::detail {

/// The options that TwoStage and Gmm share.
struct EquationOptions {
  bool lag;
  const ExtraTerms& endogenous;
  const ExtraTerms& instruments;
  const Durbin& durbin;
  Index instrument_lags;
  bool lag_instruments;
  Missing missing;
  bool covariance;
  Inference inference{};

  /// The result refers to `given`.
  template <class Options>
  requires std::same_as<Options, TwoStageOptions> || std::same_as<Options, GmmOptions>
  [[nodiscard]] static EquationOptions of(const Options& given) {
    EquationOptions options{given.lag,     given.endogenous,      given.instruments,
                            given.durbin,  given.instrument_lags, given.lag_instruments,
                            given.missing, given.covariance};
    if constexpr (std::same_as<Options, TwoStageOptions>) options.inference = given.inference;
    return options;
  }
};

/// Y or Q, held as a design with the same response, so that terms are coded and named as those of X are.
class ExtraColumns {
 public:
  /// `option` is the name of the option that gave the terms. It also names columns that have no names.
  ExtraColumns(std::string_view where, std::string_view option, const ExtraTerms& terms, const Design& design) {
    if (terms.columns().cols() > 0) {
      check_same_rows(where, option, terms.columns().rows(), "the data", design.rows());
      std::vector<std::string> names = terms.names();
      for (Index j = 0; terms.names().empty() && j < terms.columns().cols(); ++j) names.push_back(message(option, j));
      design_.emplace(design.response(), terms.columns(), std::move(names));
    } else if (!terms.terms().empty()) {
      if (design.formula().empty()) {
        throw InvalidArgument(Message{where, ": the design was made without a table, so ", mention(option),
                                      " must be a matrix, not terms"});
      }
      design_.emplace(message(response_side(design.formula()), "~ ", terms.terms()), design.data());
      if (design_->has_offset())
        throw InvalidArgument(Message{where, ": ", mention(option), " has an offset; put it in the formula"});
      first_ = design_->has_intercept() ? 1 : 0;
    }
  }

  /// The design, if there are any terms. Its columns from first() on are these columns.
  [[nodiscard]] const std::optional<Design>& design() const { return design_; }
  [[nodiscard]] Index first() const { return first_; }
  [[nodiscard]] Index cols() const { return design_ ? design_->cols() - first_ : 0; }
  [[nodiscard]] VectorView col(Index j) const { return view(design_->matrix()).col(first_ + j); }
  [[nodiscard]] const std::string& name(Index j) const { return design_->names()[first_ + j]; }

  /// Returns `design` without a response in the rows that miss one of these values, or throws under Missing::Fail.
  [[nodiscard]] Design masked(std::string_view where, Design design, Missing missing) const {
    if (!design_) return design;
    if (missing == Missing::Fail) require_complete(*design_, where, omit_remedy());
    Eigen::VectorXd y = design.response();
    for (const Index row : design_->incomplete_rows()) y[row] = nan;
    return design.with_response(y);
  }

  /// Adds the doubts about these columns that the list does not have yet.
  void add_warnings(std::vector<std::string>& warnings) const {
    if (!design_) return;
    for (const std::string& doubt : design_->warnings()) {
      if (std::find(warnings.begin(), warnings.end(), doubt) == warnings.end()) warnings.push_back(doubt);
    }
  }

  void keep_rows(const std::vector<Index>& rows) {
    if (design_) design_ = design_->select(rows);
  }

 private:
  /// The text before the '~' of a formula, where a name in backticks may hold one too.
  [[nodiscard]] static std::string_view response_side(std::string_view formula) {
    std::size_t end = 0;
    for (bool quoted = false; quoted || formula[end] != '~'; ++end) quoted = quoted != (formula[end] == '`');
    return formula.substr(0, end);
  }

  std::optional<Design> design_;
  Index first_ = 0;
};

struct Equation {
  /// `model` is the name of the public class. W is the first of the weights, and without any nothing is lagged.
  Equation(std::string_view model, const Design& design, const std::vector<Weights>& weights,
           const EquationOptions& options)
      : name{model},
        lagged{options.lag && !weights.empty()},
        endogenous{name, "endogenous", options.endogenous, design},
        outside{name, "instruments", options.instruments, design},
        sample{name,
               outside.masked(name, endogenous.masked(name, design, options.missing), options.missing),
               weights,
               options.missing,
               checked_durbin(options.durbin, weights),
               {},
               options.inference},
        names{sample.names} {
    endogenous.add_warnings(sample.warnings);
    outside.add_warnings(sample.warnings);
    endogenous.keep_rows(sample.used);
    outside.keep_rows(sample.used);
    if (endogenous.cols() > 0) add_endogenous();
  }

  /// The number of columns of Z.
  [[nodiscard]] Index exogenous_count() const { return std::ssize(sample.names); }
  /// The number of columns of D.
  [[nodiscard]] Index regressor_count() const { return std::ssize(names) + (lagged ? 1 : 0); }
  /// [Z, Y].
  [[nodiscard]] MatrixView fixed() const { return endogenous.cols() > 0 ? joined : sample.regressors(); }
  /// The name of column j of D.
  [[nodiscard]] std::string regressor_name(Index j) const {
    return j < std::ssize(names) ? names[j] : "lag." + sample.design.response_name();
  }

  /// Subtracts D delta from v.
  void subtract(const ArealResponse& response, VectorView delta, VectorSpan v) const {
    add_product(v, -1.0, fixed(), delta.head(fixed().cols()));
    if (lagged) v.add(-delta[fixed().cols()], response.lag);
  }

  /// D'v.
  [[nodiscard]] Eigen::VectorXd cross_regressors(const ArealResponse& response, VectorView v) const {
    Eigen::VectorXd products(regressor_count());
    for (Index j = 0; j < products.size(); ++j)
      products[j] = v.dot(j < fixed().cols() ? fixed().col(j) : VectorView{response.lag});
    return products;
  }

  std::string_view name;
  bool lagged;
  ExtraColumns endogenous;
  ExtraColumns outside;
  ArealSample sample;
  std::vector<std::string> names;  ///< The names of the columns of [Z, Y].
  Eigen::MatrixXd joined;          ///< [Z, Y], if there is a Y.

 private:
  [[nodiscard]] const Durbin& checked_durbin(const Durbin& durbin, const std::vector<Weights>& weights) const {
    if (weights.empty() && durbin.any()) throw InvalidArgument(message(name, ": Durbin terms need the weights"));
    return durbin;
  }

  void add_endogenous() {
    for (Index j = 0; j < endogenous.cols(); ++j) {
      if (std::find(names.begin(), names.end(), endogenous.name(j)) != names.end()) {
        throw InvalidArgument(Message{name, ": '", endogenous.name(j), "' is both in the formula and in ",
                                      mention("endogenous"), ", and so is collinear; leave it out of the formula"});
      }
      names.push_back(endogenous.name(j));
      for (Index q = 0; q < outside.cols(); ++q) {
        if (outside.name(q) != names.back()) continue;
        sample.warnings.push_back(
            message("'", names.back(), "' is among its own instruments, so it is treated as exogenous"));
      }
    }
    joined = join_columns(sample.regressors(), view(endogenous.design()->matrix()).right_cols(endogenous.cols()));
    check_full_rank(name, qr_triangle(joined), names);
  }
};

}  // namespace spatialfit::detail
