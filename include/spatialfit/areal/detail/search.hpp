/// The maximum of the concentrated log-likelihood over the spatial parameters.
///     lag, error, CAR    the Jacobian's own search, as the sum of squares is cheap;
///     SMA                a scan and then Brent's method, with one factorisation for each point;
///     SAC                a scan of both parameters for peaks, and Newton's method from each;
///     several matrices   scoring steps from 0, with exact gradients, and Newton's method if they are slow.
#pragma once

#include <optional>
#include <vector>

#include <spatialfit/areal/detail/problem.hpp>

namespace spatialfit::detail {

struct ArealMaximum {
  Eigen::VectorXd theta{};
  double log_likelihood = -infinity;
  SearchSummary summary{};
  std::optional<Traces> traces{};  ///< If the search found them on its way.
};

/// It refers to its arguments, which must outlive it.
class ArealSearch {
 public:
  ArealSearch(const ArealProblem& problem, const WhitenedColumns& columns, Precompute precompute)
      : problem_{problem}, columns_{columns}, precompute_{precompute} {}

  /// With the model's options.
  [[nodiscard]] ArealMaximum estimate() const;
  /// The same without the callback and the traces, for what is asked of a fit later.
  [[nodiscard]] ArealMaximum maximum() const;
  /// The maximum near `theta` with one parameter held at `value`; minus infinity if that is not feasible.
  [[nodiscard]] double profile(Eigen::VectorXd theta, Index parameter, double value) const;
  /// The closed range in which a parameter is sought. With several matrices, not all of it need be feasible.
  [[nodiscard]] Interval range(Index parameter) const;

 private:
  struct Axis;

  [[nodiscard]] ArealMaximum run(const SearchOptions& options, bool traces) const;
  [[nodiscard]] Interval asked_range(Index parameter) const;
  [[nodiscard]] Eigen::VectorXd scan_points(Index parameter, Interval range, Index count) const;
  [[noreturn]] void refuse_interval() const;

  [[nodiscard]] ArealMaximum one_parameter(const SearchOptions& options, bool traces) const;
  [[nodiscard]] double moving_average_at(double lambda) const;
  [[nodiscard]] ArealMaximum moving_average(const SearchOptions& options) const;

  [[nodiscard]] LocalModel negative_model(VectorRef theta, bool exact) const;
  [[nodiscard]] ArealMaximum climb(VectorRef start, const Box& box, const SearchOptions& options) const;
  [[nodiscard]] Box asked_box() const;
  [[nodiscard]] Axis axis(Index parameter) const;
  [[nodiscard]] ArealMaximum lag_and_error(const SearchOptions& options) const;

  const ArealProblem& problem_;
  const WhitenedColumns& columns_;
  Precompute precompute_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/search.ipp>
#include <spatialfit/areal/detail/search_joint.ipp>
#endif
