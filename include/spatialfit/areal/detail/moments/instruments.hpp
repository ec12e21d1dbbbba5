/// The instruments H of an equation, which areal/moment_options.hpp lists. One pass over H gives the triangle of
/// H = U T with an orthonormal U. That basis is never formed: the coordinates of a vector v are U'v = T'^-1 H'v, and
/// two-stage least squares is least squares on such coordinates, of which there are only as many as instruments.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include <spatialfit/areal/detail/moments/equation.hpp>
#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/linalg/detail/dense/column_space.hpp>

namespace spatialfit::detail {

/// The rows and the columns at these positions.
[[nodiscard]] inline Eigen::MatrixXd square_part(MatrixView a, const std::vector<Index>& positions) {
  const Eigen::MatrixXd columns = a.transposed().gather_rows(positions);
  return view(columns).transposed().gather_rows(positions);
}

/// The instruments beyond [Z, Q].
struct InstrumentLags {
  Index order = 0;              ///< H has W H0, ..., W^order H0.
  bool of_outside = true;       ///< Says whether H0 has Q.
  bool by_second = false;       ///< Says whether H has N [H0, W H0, ...], where N is the last of the weights.
  bool spans_filtered = false;  ///< Says whether H has N Z, and so spans (I - lambda N) Z for every lambda.
};

/// A vector v as the instruments see it.
struct InstrumentedColumn {
  Eigen::VectorXd coordinates;  ///< U'v
  double unexplained;           ///< |v - U U'v|^2
};

class Instruments {
 public:
  /// Throws if Z is collinear, or if there are fewer independent instruments than regressors.
  Instruments(const Equation& equation, const InstrumentLags& lags) : rows_{equation.sample.rows()} {
    fill(equation, lags);
    const Eigen::MatrixXd triangle = qr_triangle(columns());
    check_full_rank(equation.name, view(triangle).leading(equation.exogenous_count()), equation.sample.names);
    drop_dependent(triangle);
    if (count_ >= equation.regressor_count()) return;
    throw InvalidArgument(Message{
        equation.name, ": the model is not identified: it has ", equation.regressor_count(), " regressors but only ",
        count_, " independent instruments, the exogenous regressors ", "included; give more ", mention("instruments"),
        equation.lagged ? ", or a regressor whose spatial lag differs from it" : ""});
  }

  /// The rank of H, which is the number of coordinates.
  [[nodiscard]] Index count() const { return count_; }
  /// T, whose first columns are the coordinates of Z.
  [[nodiscard]] MatrixView triangle() const { return triangle_; }

  /// Splits v along and across the instruments.
  [[nodiscard]] InstrumentedColumn split(VectorView v) const {
    // Rounding is relative to v. If the instruments leave less than this share of its sum of squares, as when it has a
    // large mean, what they leave is formed and split again.
    constexpr double heavy_cancellation = 1e-3;
    const double total = v.squared_norm();
    Eigen::VectorXd c = rough_coordinates(v);
    const double difference = total - view(c).squared_norm();
    if (difference > heavy_cancellation * total) return {std::move(c), difference};
    const Eigen::MatrixXd explained = expanded(c);
    const Eigen::VectorXd left = v - view(explained).col(0);
    return {view(c) + rough_coordinates(left), view(left).squared_norm()};
  }

  /// U'v.
  [[nodiscard]] Eigen::VectorXd coordinates(VectorView v) const {
    return well_conditioned_ ? rough_coordinates(v) : split(v).coordinates;
  }

  /// The coordinates of N times column j of [Z, Y], if that lag was made as an instrument. N is the last of the
  /// weights.
  [[nodiscard]] std::optional<VectorView> coordinates_of_lag(Index j) const {
    if (j >= std::ssize(lag_columns_) || lag_columns_[j] < 0) return std::nullopt;
    return view(all_coordinates_).col(lag_columns_[j]);
  }

  /// C'U' diag(e^2) U C. It takes a slab of rows at a time, so U C is never stored.
  [[nodiscard]] Eigen::MatrixXd weighted_gram(MatrixView coordinates, VectorView e) const {
    constexpr Index slab_rows = 512;  // So many rows of the instruments stay in the cache.
    const Eigen::MatrixXd b = combinations(coordinates);
    Eigen::MatrixXd storage(std::min(slab_rows, rows_), b.cols());
    Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(b.cols(), b.cols());
    for (Index top = 0; top < rows_; top += slab_rows) {
      const MatrixSpan slab = view(storage).top_rows(std::min(slab_rows, rows_ - top));
      slab.fill(0.0);
      for (Index j = 0; j < b.cols(); ++j) {
        add_product(slab.col(j), 1.0, columns().middle_rows(top, slab.rows()), view(b).col(j));
        slab.col(j) *= e.segment(top, slab.rows());
        add_product(view(sum).col(j).head(j + 1), 1.0, slab.left_cols(j + 1).transposed(), slab.col(j));
      }
    }
    mirror_lower(view(sum).transposed());
    return sum;
  }

  /// U C, which are the vectors that have the coordinates C.
  [[nodiscard]] Eigen::MatrixXd expanded(MatrixView coordinates) const {
    return multiply(columns(), combinations(coordinates));
  }

 private:
  [[nodiscard]] MatrixSpan columns() const { return {storage_.data(), rows_, count_, 1, rows_}; }

  /// T^-1 C, which are the combinations of the columns of H that have the coordinates C.
  [[nodiscard]] Eigen::MatrixXd combinations(MatrixView coordinates) const {
    Eigen::MatrixXd b = coordinates.copy();
    solve_left(triangle_, Triangle::Upper, Op::Plain, b);
    return b;
  }

  /// U'v, with an error that grows with the condition number of H.
  [[nodiscard]] Eigen::VectorXd rough_coordinates(VectorView v) const {
    Eigen::VectorXd c = cross_vector(columns(), v);
    solve_left(triangle_, Triangle::Upper, Op::Transposed, c);
    return c;
  }

  /// The columns of [Z, Q] that make H0. The intercept is among them only where Durbin terms would lag it.
  [[nodiscard]] static std::vector<Index> columns_to_lag(const Equation& equation, bool with_outside) {
    const ArealSample& sample = equation.sample;
    std::vector<Index> chosen = sample.design.has_intercept()
                                    ? durbin_columns(true, sample.design, sample.weights.front())
                                    : all_indices(sample.design.cols());
    const Index end = equation.exogenous_count() + (with_outside ? equation.outside.cols() : 0);
    for (Index j = sample.design.cols(); j < end; ++j) chosen.push_back(j);
    return chosen;
  }

  void fill(const Equation& equation, const InstrumentLags& lags) {
    const std::vector<Weights>& weights = equation.sample.weights;
    const Index exogenous = equation.exogenous_count();
    // This lists the columns of H0, and gains those of each W^j H0 as they are made.
    std::vector<Index> family = equation.lagged ? columns_to_lag(equation, lags.of_outside) : std::vector<Index>{};
    const Index width = std::ssize(family);
    const Index blocks = lags.order + (lags.by_second ? lags.order + 1 : 0);
    const Index total = exogenous * (lags.spans_filtered ? 2 : 1) + equation.outside.cols() + blocks * width;
    check_dense_fits(equation.name, std::max(rows_, total), total, 2, "use fewer terms, or fewer lags as instruments");
    storage_ = LargeBuffer{rows_ * total};
    lag_columns_.assign(exogenous, -1);

    const auto new_column = [this] {
      ++count_;
      return columns().col(count_ - 1);
    };
    const auto append_lag = [&](const Weights& w, Index source) {
      if (source < exogenous && same_weights(w, weights.back())) lag_columns_[source] = count_;
      const VectorSpan lag = new_column();
      lag.fill(0.0);
      add_product(lag, 1.0, w.matrix(), columns().col(source));
    };
    for (Index j = 0; j < exogenous; ++j) new_column().assign(equation.fixed().col(j));
    for (Index j = 0; j < equation.outside.cols(); ++j) new_column().assign(equation.outside.col(j));
    for (Index j = 0; j < lags.order * width; ++j) {
      family.push_back(count_);
      append_lag(weights.front(), family[j]);
    }
    for (Index j = 0; lags.by_second && j < std::ssize(family); ++j) append_lag(weights.back(), family[j]);
    for (Index j = 0; lags.spans_filtered && j < exogenous; ++j) append_lag(weights.back(), j);
  }

  /// The columns of the triangle have the lengths and angles of those of H, so they show which are dependent.
  void drop_dependent(const Eigen::MatrixXd& triangle) {
    const ColumnSpace space{triangle, default_rank_tolerance};
    std::vector<Index> kept;
    for (Index j = 0; j < count_; ++j) {
      if (space.triangle()(j, j) == 0.0) continue;
      if (std::ssize(kept) < j) columns().col(std::ssize(kept)).assign(columns().col(j));
      kept.push_back(j);
    }
    count_ = std::ssize(kept);
    triangle_ = square_part(space.triangle(), kept);
    all_coordinates_ = view(space.triangle()).gather_rows(kept);
    constexpr double distinct =
        1e-2;  // If earlier columns leave this share of each, rough coordinates lose few digits.
    well_conditioned_ = !first_dependent_column(triangle_, distinct);
  }

  Index rows_;
  Index count_ = 0;
  LargeBuffer storage_;
  Eigen::MatrixXd triangle_;
  Eigen::MatrixXd all_coordinates_;  // These are the coordinates of every column of H, dependent ones included.
  std::vector<Index> lag_columns_;   // These are the places of the columns of N Z among those, or -1.
  bool well_conditioned_ = false;
};

}  // namespace spatialfit::detail
