#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include <spatialfit/geostat/detail/objectives/composite.hpp>
#include <spatialfit/geostat/detail/objectives/semivariance.hpp>
#include <spatialfit/geostat/detail/objectives/tile_pairs.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace composite {

/// Cells are evaluated this many at a time, so that their arrays stay in the cache.
inline constexpr Index batch_size = 1024;
/// With fewer rows than this there are not many more pairs than cells.
inline constexpr Index least_rows_to_pool = 400;
/// The sum over more pairs than this is scaled down, so that the search's tolerance stays above its rounding error.
inline constexpr double most_weight = 1e6;
/// So many cells span 32 octaves of distance, or 16 with directions, and take 2 MiB for each task.
inline constexpr Index cell_count = 65536;
/// With directions, each ring has this many sectors, so that none is wider than 2 degrees.
inline constexpr Index sectors = 128;
/// A ring is a distance without this many of its 52 bits of mantissa, which leaves 2,048 or 32 rings to an octave.
inline constexpr int dropped_bits = 41;
inline constexpr int dropped_bits_directed = 47;

/// A group of pairs: their number, the two components of their lag, and d^2 / 2.
struct Cell {
  double pairs = 0.0;
  double x = 0.0;
  double y = 0.0;
  double gamma = 0.0;

  void operator+=(const Cell& more) { *this = {pairs + more.pairs, x + more.x, y + more.y, gamma + more.gamma}; }
};

/// The sums of the loss, its gradient and its expected curvature over the cells that it is given.
class Sums {
 public:
  /// Logarithms are taken of g / unit, which keeps the sum free of the unit of the response.
  Sums(const CovarianceAssembly& assembly, Index dimension, double unit)
      : assembly_{&assembly},
        unit_{unit},
        batch_{lag_batch(dimension, batch_size)},
        counts_(batch_size),
        gammas_(batch_size) {
    const Index count = std::ssize(assembly.wanted());
    sum_ = {0.0, Eigen::VectorXd::Zero(count), Eigen::MatrixXd::Zero(count, count)};
  }

  /// Takes a cell whose lag and gamma are the means over its pairs.
  void add(const Cell& mean) {
    double* const lag = batch_.differences.data() + batch_.size;
    lag[0] = mean.x;
    if (batch_.differences.cols() > 1) lag[batch_.differences.col_step()] = mean.y;
    counts_[batch_.size] = mean.pairs;
    gammas_[batch_.size] = mean.gamma;
    if (++batch_.size == batch_size) flush();
  }

  void merge(Sums& other) {
    other.flush();
    pairs_ += other.pairs_;
    sum_.value += other.sum_.value;
    sum_.gradient += other.sum_.gradient;
    sum_.curvature += other.sum_.curvature;
  }

  ObjectiveValue finish() {
    flush();
    if (pairs_ == 0.0) {
      throw InvalidArgument(
          "Geostat: the composite likelihood has no pairs, as no two rows of one partition have different sites");
    }
    const double scale = std::min(1.0, most_weight / pairs_);
    return {{scale * sum_.value, scale * sum_.gradient, scale * sum_.curvature},
            1.0,
            sum_.value + pairs_ * std::log(unit_)};
  }

 private:
  /// With J = sqrt(N) dg / g and s = sqrt(N) (1 - gamma / g), the gradient is J^T s and the expected curvature J^T J.
  void flush() {
    if (batch_.size == 0) return;
    evaluate_semivariances(*assembly_, batch_);
    const VectorSpan g = batch_.covariances();
    const VectorSpan s = view(gammas_).head(batch_.size);
    const VectorSpan counts = view(counts_).head(batch_.size);
    pairs_ += counts.sum();
    kernels().composite_terms(counts.data(), g.data(), s.data(), unit_, batch_.size);
    sum_.value += counts.sum();
    for (Index k = 0; k < sum_.gradient.size(); ++k) {
      batch_.derivatives(k) *= g;
      sum_.gradient[k] += batch_.derivatives(k).dot(s);
      for (Index j = 0; j <= k; ++j)
        sum_.curvature(j, k) = sum_.curvature(k, j) += batch_.derivatives(k).dot(batch_.derivatives(j));
    }
    batch_.clear();
  }

  const CovarianceAssembly* assembly_;
  double unit_;
  PairBatch batch_;
  Eigen::VectorXd counts_;
  Eigen::VectorXd gammas_;
  double pairs_ = 0.0;
  LocalModel sum_;
};

/// The lag of a pair is a vector if the anisotropy is estimated, and otherwise the distance that the known one gives.
class Loss final : public Objective {
 public:
  Loss(const GeostatInputs& inputs, VectorView residuals)
      : model_{inputs.covariance},
        directed_{model_.estimates_axes()},
        tiles_{model_.before_fit().isotropic_coordinates(inputs.rows->coordinates), inputs.rows->partition},
        residuals_{residuals.gather(tiles_.order())},
        unit_{std::max(1e-300, residuals.squared_norm() / static_cast<double>(residuals.size()))} {}

  [[nodiscard]] ObjectiveValue evaluate(const Theta& theta, ParameterList wanted, bool /*profile*/) override {
    const CovarianceAssembly assembly{directed_ ? model_.at(theta) : model_.at(theta).isotropic(), wanted};
    const auto make = [&] { return std::optional{Sums{assembly, directed_ ? 2 : 1, unit_}}; };
    Sums total = *make();
    if (cells_) {
      for (const Cell& cell : *cells_) total.add(cell);
    } else {
      const auto add = [](std::optional<Sums>& sums, const Cell& pair, double /*h*/) { sums->add(pair); };
      for (std::optional<Sums>& part : visit_pairs(make, {}, add)) total.merge(*part);
    }
    return total.finish();
  }

  /// Makes later evaluations use the means of the cells in place of the pairs.
  void pool(const ProgressCallback& progress) {
    const double scale = 1.0 / tiles_.diameter();
    const auto make = [] { return std::vector<Cell>(cell_count); };
    const auto add = [&](std::vector<Cell>& cells, const Cell& pair, double h) {
      cells[cell_of(pair, h * scale)] += pair;
    };
    const std::vector<std::vector<Cell>> parts = visit_pairs(make, progress, add);
    cells_.emplace();
    for (Index k = 0; k < cell_count; ++k) {
      Cell sum;
      for (const std::vector<Cell>& part : parts) sum += part[k];
      if (sum.pairs > 0.0) cells_->push_back({sum.pairs, sum.x / sum.pairs, sum.y / sum.pairs, sum.gamma / sum.pairs});
    }
  }

 private:
  /// The leading bits of a distance in (0, 1] are a logarithmic scale, and y / (x + |y|) grows with the angle.
  [[nodiscard]] Index cell_of(const Cell& pair, double distance) const {
    constexpr double above_one = 1.001;       // Rounding may put the longest distance a little over 1.
    constexpr double below_half = 0.4999999;  // This keeps the last direction inside the last sector.
    const Index ring = (std::bit_cast<std::int64_t>(above_one) - std::bit_cast<std::int64_t>(distance)) >>
                       (directed_ ? dropped_bits_directed : dropped_bits);
    if (!directed_) return std::min(ring, cell_count - 1);
    const auto sector = static_cast<Index>(below_half * sectors * (1.0 + pair.y / (pair.x + std::abs(pair.y))));
    return std::min(ring, cell_count / sectors - 1) * sectors + sector;
  }

  /// Calls visit(state, pair, h) with x >= 0 in the pair's lag. Each task has a state from make(), and all are
  /// returned.
  template <std::invocable Make, class State = std::invoke_result_t<Make>,
            std::invocable<State&, const Cell&, double> Visit>
  std::vector<State> visit_pairs(Make make, const ProgressCallback& progress, Visit visit) const {
    const auto visit_tiles = [&](State& state, const Tile& a, const Tile& b) {
      for_lags(tiles_, a, b, [&](Index j, Index first, MatrixView lags, VectorView h) {
        for (Index i = 0; i < h.size(); ++i) {
          if (h[i] <= tiles_.slack()) continue;
          const double x = directed_ ? lags(i, 0) : h[i];
          const double y = directed_ ? std::copysign(1.0, x) * lags(i, 1) : 0.0;
          visit(state, Cell{1.0, std::abs(x), y, 0.5 * square(residuals_[first + i] - residuals_[j])}, h[i]);
        }
      });
    };
    return tiles_.for_pairs(infinity, progress, "pooling pairs", make, visit_tiles);
  }

  const CovarianceModel& model_;
  bool directed_;
  Tiles tiles_;
  Eigen::VectorXd residuals_;  // They are in the order of the tiles.
  double unit_;
  std::optional<std::vector<Cell>> cells_;
};

}  // namespace composite

SPATIALFIT_INLINE Objectives composite_objectives(const GeostatInputs& inputs, VectorView residuals, bool exact) {
  const auto loss = std::make_shared<composite::Loss>(inputs, residuals);
  if (exact && (residuals.size() < composite::least_rows_to_pool || inputs.covariance.free().empty())) return {loss};
  const auto pooled = std::make_shared<composite::Loss>(*loss);
  pooled->pool(inputs.options.progress);
  return exact ? Objectives{loss, pooled} : Objectives{pooled};
}

}  // namespace spatialfit::detail
