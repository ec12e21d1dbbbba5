/// These functions of a formula give constants: lists, and summaries of columns. A summary skips missing and infinite
/// entries, and is learnt once, so that new rows meet the value that the fitted rows did.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/core/detail/quantile.hpp>
#include <spatialfit/data/detail/functions/operators.hpp>

namespace spatialfit::detail::evaluation {

/// Returns the finite entries, in their order. Throws if there is none.
inline Eigen::VectorXd finite_entries(const Call& call, VectorView x) {
  std::vector<Index> rows;
  for (Index i = 0; i < x.size(); ++i) {
    if (std::isfinite(x[i])) rows.push_back(i);
  }
  if (rows.empty()) call.fail("no row has a value");
  return x.gather(rows);
}

inline Eigen::VectorXd ascending(Eigen::VectorXd x) {
  std::sort(x.data(), x.data() + x.size());
  return x;
}

/// Where p falls on an entry up to rounding, the quantile is that very entry, so that cut() puts it on the right side.
inline double sample_quantile(VectorView sorted, double p) {
  const double rank = 1.0 + p * static_cast<double>(sorted.size() - 1);
  return rank == std::floor(rank) ? sorted[static_cast<Index>(rank) - 1] : percentile(sorted, p);
}

/// A second pass takes out the rounding of the first, so that the mean of equal entries is that entry.
inline double sample_mean(VectorView x) {
  const double rough = x.mean();
  return rough + view(x.map([rough](double entry) { return entry - rough; })).mean();
}

/// Returns the sum of the squares about `centre`, over n - 1.
inline double mean_square(VectorView x, double centre) {
  return view(x.map([centre](double entry) { return entry - centre; })).squared_norm() /
         static_cast<double>(x.size() - 1);
}

/// Returns `count` numbers at even steps, from one end to the other.
inline Eigen::VectorXd evenly_spaced(double from, double to, Index count) {
  Eigen::VectorXd list = Eigen::VectorXd::Constant(count, from);
  for (Index k = 1; k < count; ++k) {
    list[k] = k + 1 == count ? to : from + static_cast<double>(k) * ((to - from) / static_cast<double>(count - 1));
  }
  return list;
}

inline Eigen::VectorXd joined_lists(VectorView a, VectorView b) {
  Eigen::VectorXd both(a.size() + b.size());
  view(both).head(a.size()).assign(a);
  view(both).tail(b.size()).assign(b);
  return both;
}

/// Evaluates c(), which leaves a single column as it is.
inline Value concatenation(const Call& call) {
  std::vector<Value> parts = call.further();
  if (parts.size() == 1) return parts[0];
  Value list{Kind::Logical};
  bool is_text = false;
  for (const Value& part : parts) {
    if (part.by_row) call.fail("c() joins constants, and not columns; join terms with +");
    is_text = is_text || part.has_labels();
    if (part.kind != Kind::Logical) list.kind = Kind::Numbers;
    list.numbers = joined_lists(list.numbers, part.numbers);
    require_short(call.node(), static_cast<double>(list.size()));
  }
  if (!is_text) return list;
  for (const Value& part : parts) {
    for (const std::string& entry : entry_labels(with_labels(part, call.data()))) list.labels.push_back(entry);
  }
  return text_value(list.labels, false);
}

inline Value sequence(const Call& call) {
  const double from = call.number("from", 1.0);
  if (!call.has("to") && !call.has("length.out")) return stepped(call.node(), 1.0, from, 1.0);
  const double to = call.number("to", from);
  const double by = call.number("by", from <= to ? 1.0 : -1.0);
  if (!call.has("length.out")) return stepped(call.node(), from, to, by);
  if (call.has("to") && (call.has("by") || !call.has("from"))) call.fail("give 'from', and either 'to' or 'by'");
  const Index count = call.whole("length.out", 1, 1);
  return {Kind::Numbers, evenly_spaced(from, call.has("to") ? to : from + static_cast<double>(count - 1) * by, count)};
}

/// Evaluates rev(), sort() and diff(), which take a list of constants.
inline Value rearranged(const Call& call) {
  Value list = call.setting("x");
  if (call.is("diff")) {
    const Eigen::VectorXd x = call.list("x");
    return {Kind::Numbers, view(x).tail(x.size() - 1) - view(x).head(x.size() - 1)};
  }
  if (call.is("sort")) list.numbers = ascending(list.numbers);
  if (call.is("rev") || call.flag("decreasing", false))
    std::reverse(list.numbers.data(), list.numbers.data() + list.size());
  return list;
}

/// Evaluates unique() and levels().
inline Value distinct_entries(const Call& call) {
  return call.learn([&]() -> Value {
    const Value x = call.value("x");
    const Value coded = as_labels(call.node(), x, call.data());
    if (call.is("levels")) return text_value(coded.labels, false);
    std::vector<bool> seen(coded.labels.size());
    std::vector<Index> firsts;
    for (Index i = 0; i < x.size(); ++i) {
      if (std::isnan(coded[i]) || seen[static_cast<std::size_t>(coded[i])]) continue;
      seen[static_cast<std::size_t>(coded[i])] = true;
      firsts.push_back(i);
    }
    return {x.kind, view(x.numbers).gather(firsts), x.labels};
  });
}

/// Evaluates min(), max(), range() and sum(), which pool their arguments.
inline Value pooled_summary(const Call& call) {
  return call.learn([&]() -> Value {
    Eigen::VectorXd all;
    for (const Value& part : call.further())
      all = joined_lists(all, as_numbers(call.node(), part, call.data()).numbers);
    const Eigen::VectorXd entries = finite_entries(call, all);
    const VectorView x = entries;
    if (call.is("range")) return {Kind::Numbers, evenly_spaced(x.smallest(), x.largest(), 2)};
    return constant(call.is("sum") ? x.sum() : call.is("min") ? x.smallest() : x.largest());
  });
}

inline double statistic(const Call& call, VectorView sorted) {
  if (call.is("var")) return mean_square(sorted, sample_mean(sorted));
  if (call.is("sd")) return std::sqrt(mean_square(sorted, sample_mean(sorted)));
  if (call.is("IQR")) return sample_quantile(sorted, 0.75) - sample_quantile(sorted, 0.25);
  const double median = sample_quantile(sorted, 0.5);
  if (call.is("mad")) {
    constexpr double consistency = 1.4826;  // With it, the result estimates the standard deviation of normal data.
    return consistency *
           sample_quantile(ascending(sorted.map([median](double x) { return std::abs(x - median); })), 0.5);
  }
  const double share = call.is("median") ? 0.5 : std::max(call.number("trim", 0.0), 0.0);
  if (share >= 0.5) return median;
  const auto trimmed = static_cast<Index>(share * static_cast<double>(sorted.size()));
  return sample_mean(sorted.segment(trimmed, sorted.size() - 2 * trimmed));
}

/// Evaluates mean(), median(), sd(), var(), IQR(), mad() and quantile().
inline Value sample_summary(const Call& call) {
  return call.learn([&]() -> Value {
    const Eigen::VectorXd sorted = ascending(finite_entries(call, call.numbers("x").numbers));
    if (!call.is("quantile")) return constant(statistic(call, sorted));
    Eigen::VectorXd quantiles = call.has("probs") ? call.list("probs") : evenly_spaced(0.0, 1.0, 5);
    for (Index k = 0; k < quantiles.size(); ++k) {
      if (quantiles[k] < 0.0 || quantiles[k] > 1.0) call.fail("'probs' must lie from 0 to 1");
      quantiles[k] = sample_quantile(sorted, quantiles[k]);
    }
    return {Kind::Numbers, std::move(quantiles)};
  });
}

inline Value weighted_mean(const Call& call) {
  return call.learn([&] {
    const Value x = call.numbers("x");
    const Value w = call.numbers("w");
    const Value products = combined(call.node(), x, w, [](double a, double b) { return a * b; });
    const Value weights = combined(call.node(), products, w, [](double a, double b) { return std::isinf(a) ? a : b; });
    return constant(view(finite_entries(call, products.numbers)).sum() /
                    view(finite_entries(call, weights.numbers)).sum());
  });
}

inline Value entry_count(const Call& call) {
  return call.learn([&] { return constant(static_cast<double>(call.value("x").numbers.size())); });
}

}  // namespace spatialfit::detail::evaluation
