#pragma once

#include <cmath>
#include <optional>

#include <spatialfit/data/detail/expression.hpp>
#include <spatialfit/data/words.hpp>
#include <spatialfit/geostat/data_scale.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit {
namespace detail::data_scale {

/// The response is log(z + shift) / log_base.
struct Logarithm {
  double log_base = 1.0;
  double shift = 0.0;
};

/// The value of a number, which may be an argument with a name, or NaN for anything else.
inline double number_in(const Expression& e) {
  if (e.is_chain("=")) return number_in(e.operands.back());
  return e.kind == Expression::Kind::Number ? to_number(e.text).value_or(nan) : nan;
}

/// The sum of the numbers that are added to the variables of an expression.
inline double shift_in(const Expression& e) {
  if (e.is_call("") || e.is_call("I")) return shift_in(e.operands.front());
  double shift = 0.0;
  for (std::size_t i = 0; (e.is_chain("+") || e.is_chain("-")) && i < e.operands.size(); ++i) {
    const double number = number_in(e.operands[i]);
    if (!std::isnan(number)) shift += i > 0 && e.operators[i - 1] == "-" ? -number : number;
  }
  return shift;
}

inline std::optional<Logarithm> logarithm_in(const Expression& e) {
  if (e.kind != Expression::Kind::Call || e.operands.empty()) return std::nullopt;
  if (e.text.empty() || e.text == "I") return logarithm_in(e.operands.front());
  const double shift = shift_in(e.operands.front());
  if (e.text == "log1p") return Logarithm{1.0, shift + 1.0};
  if (e.text == "log2" || e.text == "log10") return Logarithm{std::log(e.text == "log2" ? 2.0 : 10.0), shift};
  if (e.text != "log") return std::nullopt;
  const double log_base = e.operands.size() > 1 ? std::log(number_in(e.operands[1])) : 1.0;
  return log_base > 0.0 ? std::optional{Logarithm{log_base, shift}} : std::nullopt;
}

}  // namespace detail::data_scale

SPATIALFIT_INLINE Table on_data_scale(const Design& design, const Prediction& prediction, double level) {
  using namespace detail;
  const std::optional<data_scale::Logarithm> logarithm =
      design.formula().empty() ? std::nullopt
                               : data_scale::logarithm_in(parse_expression(design.formula()).operands[0]);
  if (!logarithm) {
    throw InvalidArgument(message("on_data_scale: the response ", design.response_name(),
                                  " is not a logarithm; write it as log(z), log10(z) or log(z + 1) in the formula"));
  }
  const auto undone = [of = *logarithm](double y) { return std::exp(of.log_base * y) - of.shift; };
  Table table;
  table.add("median", view(prediction.mean).map(undone));
  if (prediction.standard_error.size() != prediction.mean.size()) return table;

  Eigen::VectorXd mean(prediction.mean.size());
  Eigen::VectorXd error(mean.size());
  for (Index j = 0; j < mean.size(); ++j) {
    const double variance = square(logarithm->log_base * prediction.standard_error[j]);
    const double shifted = std::exp(logarithm->log_base * prediction.mean[j] + 0.5 * variance);
    mean[j] = shifted - logarithm->shift;
    error[j] = shifted * std::sqrt(std::expm1(variance));
  }
  const Eigen::MatrixXd ends = prediction.intervals(level);
  table.add("mean", mean).add("standard_error", error);
  return table.add("lower", view(ends).col(0).map(undone)).add("upper", view(ends).col(1).map(undone));
}

}  // namespace spatialfit
