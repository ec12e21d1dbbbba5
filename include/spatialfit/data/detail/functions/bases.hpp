/// These functions of a formula standardise a variable, or expand it into a basis of polynomials or splines. Each
/// learns its centres, scales or knots from the rows in which its argument is finite.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/data/detail/functions/factors.hpp>
#include <spatialfit/data/detail/polynomials.hpp>
#include <spatialfit/data/detail/splines.hpp>

namespace spatialfit::detail::evaluation {

/// Throws before a basis with too many columns, or one that takes too much memory, is made.
inline void require_room(const Call& call, double columns) {
  require_short(call.node(), columns);
  check_dense_fits("Design", call.data().rows(), static_cast<Index>(columns), 3, "use a smaller basis");
}

/// A basis of one column is a plain variable, whose name has no ending.
inline Value basis_value(MatrixView columns, std::vector<std::string> endings) {
  Value basis{Kind::Numbers, Eigen::VectorXd(columns.size()), {}, true};
  if (columns.cols() > 1) {
    basis.kind = Kind::Basis;
    basis.labels = std::move(endings);
  }
  basis.matrix().assign(columns);
  return basis;
}

/// Puts the columns of these values side by side.
inline Eigen::MatrixXd bound_columns(const Call& call, const std::vector<Value>& parts) {
  Index width = 0;
  for (const Value& part : parts) width += part.width();
  require_room(call, static_cast<double>(width));
  Eigen::MatrixXd columns(call.data().rows(), width);
  width = 0;
  for (const Value& part : parts) {
    if (!part.by_row) call.fail("a constant stands where a column is needed");
    Value x = part.kind == Kind::Basis ? part : as_numbers(call.node(), part, call.data());
    view(columns).middle_cols(width, x.width()).assign(x.matrix());
    width += x.width();
  }
  return columns;
}

/// In cbind(), a column is called after its argument's name, or after the column of the table that it is.
inline Value column_bind(const Call& call) {
  const std::vector<Value> parts = call.further();
  const Eigen::MatrixXd columns = bound_columns(call, parts);
  std::vector<std::string> endings;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const Expression& operand = call.node().operands[k];
    if (parts[k].kind != Kind::Basis)
      endings.push_back(operand.is_chain("=") ? operand.operands[0].text : parts[k].column);
    for (Index j = 0; parts[k].kind == Kind::Basis && j < parts[k].width(); ++j) endings.push_back(parts[k].labels[j]);
  }
  return basis_value(columns, distinct(endings).size() == endings.size() ? endings : numbered(columns.cols()));
}

/// Without a centre, the scale is the root mean square about 0.
inline Value standardised(const Call& call) {
  Value x = call.numbers("x");
  const auto chosen = [&](std::string_view name, double estimate, double neutral) {
    if (call.has(name) && call.setting(name).kind != Kind::Logical) return call.number(name, neutral);
    return call.flag(name, true) ? estimate : neutral;
  };
  const Value learnt = call.learn([&]() -> Value {
    const Eigen::VectorXd entries = finite_entries(call, x.numbers);
    const double centre = chosen("center", sample_mean(entries), 0.0);
    const double scale = chosen("scale", std::sqrt(mean_square(entries, centre)), 1.0);
    if (!std::isnormal(scale)) call.fail(message("the scale is ", scale, "; the values must vary"));
    return {Kind::Numbers, evenly_spaced(centre, scale, 2)};
  });
  view(x.numbers) -= learnt[0];
  view(x.numbers) /= learnt[1];
  return {Kind::Numbers, std::move(x.numbers), {}, x.by_row};
}

/// Returns the powers 1 to `degree` of each column of x, side by side, or the orthonormal polynomials of those degrees.
inline Eigen::MatrixXd single_polynomials(const Call& call, MatrixView x, Index degree) {
  Eigen::MatrixXd singles(x.rows(), x.cols() * degree);
  if (call.flag("raw", false)) {
    for (Index k = 0; k < singles.cols(); ++k) {
      const VectorView base = x.col(k / degree);
      view(singles).col(k).assign(k % degree == 0 ? base.copy() : base.times(view(singles).col(k - 1)));
    }
    return singles;
  }
  const Value learnt = call.learn([&] {
    Value all;
    for (Index j = 0; j < x.cols(); ++j) {
      Eigen::VectorXd sorted = ascending(finite_entries(call, x.col(j)));
      all.numbers = joined_lists(all.numbers, polynomial_recurrence(sorted, degree));
      const Index count = std::unique(sorted.data(), sorted.data() + sorted.size()) - sorted.data();
      if (count <= degree) call.fail(message("the degree must be less than the number of distinct values, ", count));
    }
    return all;
  });
  const Index length = learnt.size() / x.cols();
  for (Index j = 0; j < x.cols(); ++j) {
    const VectorView recurrence = view(learnt.numbers).segment(j * length, length);
    view(singles).middle_cols(j * degree, degree).assign(orthonormal_polynomials(x.col(j), recurrence));
  }
  return singles;
}

/// Evaluates poly(). Several variables give every product of a total degree up to `degree`, with the power of the first
/// varying fastest, under names such as "2.0" and "1.1".
inline Value polynomial(const Call& call) {
  std::vector<Value> parts = call.further(0);
  parts.insert(parts.begin(), call.value("x"));
  double given = call.number("degree", 1.0);
  if (!call.has("degree") && parts.size() > 1 && parts.back().kind == Kind::Numbers && !parts.back().by_row &&
      parts.back().size() == 1) {
    given = parts.back()[0];
    parts.pop_back();
  }
  const Index degree = call.as_whole("degree", given, 1, polynomial_degree_limit);
  const Eigen::MatrixXd x = bound_columns(call, parts);
  double products = 1.0;  // It becomes the binomial coefficient that counts them, the constant included.
  for (Index j = 1; j <= x.cols(); ++j) products = products * static_cast<double>(degree + j) / static_cast<double>(j);
  require_room(call, products - 1.0);
  const Eigen::MatrixXd singles = single_polynomials(call, x, degree);

  Eigen::MatrixXd columns = Eigen::MatrixXd::Ones(x.rows(), static_cast<Index>(products) - 1);
  std::vector<std::string> endings(columns.cols());
  std::vector<Index> powers(x.cols(), 0);
  Index total = 0;
  for (Index k = 0; k < columns.cols(); ++k) {
    Index carry = 0;
    while (total == degree) total -= std::exchange(powers[carry++], 0);
    ++powers[carry];
    ++total;
    for (Index j = 0; j < x.cols(); ++j) {
      if (powers[j] > 0) view(columns).col(k) *= view(singles).col(j * degree + powers[j] - 1);
      endings[k] += message(j == 0 ? "" : ".", powers[j]);
    }
  }
  return basis_value(columns, std::move(endings));
}

/// Returns the knots from one boundary to the other. Unless they are given, the inner ones are quantiles of the values
/// within the boundary, and there are as many as `df` exceeds the columns that a basis without them has.
inline Eigen::VectorXd spline_knots(const Call& call, VectorView x, Index plain_columns) {
  const Eigen::VectorXd sorted = ascending(finite_entries(call, x));
  const Eigen::VectorXd ends = call.has("Boundary.knots") ? ascending(call.list("Boundary.knots"))
                                                          : evenly_spaced(sorted[0], sorted[sorted.size() - 1], 2);
  if (ends.size() != 2 || !std::isnormal(ends[1] - ends[0]))
    call.fail("the values must vary, and 'Boundary.knots' must be two different numbers");
  if (call.has("knots")) {
    Eigen::VectorXd knots = ascending(joined_lists(ends, call.list("knots")));
    if (knots[0] < ends[0] || knots[knots.size() - 1] > ends[1])
      call.fail(message("the knots must lie within the boundary, from ", ends[0], " to ", ends[1]));
    return knots;
  }
  Eigen::VectorXd knots = evenly_spaced(0.0, 1.0, std::max<Index>(call.whole("df", 1, 1) - plain_columns, 0) + 2);
  const Index first = breaks_below(sorted, ends[0], false);
  const VectorView inside = view(sorted).segment(first, breaks_below(sorted, ends[1], true) - first);
  if (inside.size() == 0) call.fail("no value lies between the boundary knots");
  for (Index k = 1; k + 1 < knots.size(); ++k) knots[k] = sample_quantile(inside, knots[k]);
  knots[0] = ends[0];
  knots[knots.size() - 1] = ends[1];
  return ascending(std::move(knots));
}

/// Evaluates bs() and ns(). The first B-spline is left out unless `intercept` is set, since all of them sum to 1.
inline Value spline(const Call& call) {
  const Value x = call.numbers("x");
  if (!x.by_row) call.fail("a constant stands where a column is needed");
  const bool natural = call.is("ns");
  const Index degree = call.whole("degree", 3, 1, polynomial_degree_limit);
  const Index first = call.flag("intercept", false) ? 0 : 1;
  const Index plain_columns = degree + 1 - first - (natural ? 2 : 0);
  const Value knots = call.learn([&] { return Value{Kind::Numbers, spline_knots(call, x.numbers, plain_columns)}; });
  const BSplines splines{knots.numbers, degree};
  require_room(call, static_cast<double>(splines.size()));
  const Eigen::MatrixXd columns =
      natural ? natural_spline_columns(splines, x.numbers, first) : spline_columns(splines, x.numbers, false);
  const Index width = columns.cols() - (natural ? 0 : first);
  return basis_value(view(columns).right_cols(width), numbered(width));
}

}  // namespace spatialfit::detail::evaluation
