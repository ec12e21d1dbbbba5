#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>
#include <utility>

#include <spatialfit/geometry/detail/neighbour_search.hpp>
#include <spatialfit/geometry/detail/tiles.hpp>
#include <spatialfit/geostat/detail/composite_loss.hpp>
#include <spatialfit/geostat/detail/semivariance.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace composite {

inline constexpr Index batch_size = 1024;
/// With fewer rows there are not many more pairs than cells.
inline constexpr Index least_rows_to_pool = 400;

/// A group of pairs: the sums of the two components of their lag, and of d^2 / 2.
struct Cell {
  double pairs = 0.0;
  double x = 0.0;
  double y = 0.0;
  double gamma = 0.0;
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
    model_ = {0.0, Eigen::VectorXd::Zero(count), Eigen::MatrixXd::Zero(count, count)};
  }

  /// A cell with its sums turned into means.
  void add(const Cell& mean) {
    batch_.differences(batch_.size, 0) = mean.x;
    if (batch_.differences.cols() > 1) batch_.differences(batch_.size, 1) = mean.y;
    counts_[batch_.size] = mean.pairs;
    gammas_[batch_.size] = mean.gamma;
    if (++batch_.size == batch_size) flush();
  }

  void merge(Sums& other) {
    other.flush();
    pairs_ += other.pairs_;
    model_.value += other.model_.value;
    model_.gradient += other.model_.gradient;
    model_.curvature += other.model_.curvature;
  }

  /// Very many pairs are scaled down, so that the tolerance of the search stays above the rounding of the sum.
  CriterionValue finish() {
    flush();
    if (pairs_ == 0.0) {
      throw InvalidArgument(
          "Geostat: the composite likelihood has no pairs, as no two rows of one partition have different sites");
    }
    const double scale = std::min(1.0, 1e6 / pairs_);
    return {{scale * model_.value, scale * model_.gradient, scale * model_.curvature},
            1.0,
            model_.value + pairs_ * std::log(unit_)};
  }

 private:
  void flush() {
    const Index size = batch_.size;
    if (size == 0) return;
    evaluate_semivariances(*assembly_, batch_);
    const auto counts = counts_.head(size);
    auto g = batch_.results.col(0).head(size);
    auto ratios = gammas_.head(size);
    auto slopes = batch_.results.block(0, 1, size, model_.gradient.size());
    ratios /= g;
    pairs_ += counts.sum();
    model_.value += (counts * (ratios + (g / unit_).log())).sum();
    g = counts.sqrt() / g;
    slopes.colwise() *= g;
    ratios = counts.sqrt() * (1.0 - ratios);
    model_.gradient += slopes.matrix().transpose() * ratios.matrix();
    add_product(model_.curvature, 1.0, MatrixView{slopes.matrix()}.transposed(), slopes.matrix());
    batch_.clear();
  }

  const CovarianceAssembly* assembly_;
  double unit_;
  PairBatch batch_;
  Eigen::ArrayXd counts_;
  Eigen::ArrayXd gammas_;
  double pairs_ = 0.0;
  LocalModel model_;
};

/// All pairs. Their lag is a vector if the anisotropy is estimated, and otherwise the distance that it gives.
class Pairs {
 public:
  Pairs(std::shared_ptr<const GeostatProblem> problem, VectorRef residuals)
      : problem_{std::move(problem)},
        directed_{problem_->layout.estimates_axes()},
        tiles_{problem_->known_isotropic_coordinates(), problem_->rows.partition},
        residuals_{select_rows(residuals, tiles_.order())},
        unit_{std::max(1e-300, residuals.squaredNorm() / static_cast<double>(residuals.size()))} {}

  [[nodiscard]] CriterionValue evaluate(const CovarianceParameters& parameters, ParameterList wanted) const {
    const CovarianceAssembly assembly = assemble(parameters, wanted);
    Sums total{assembly, directed_ ? 2 : 1, unit_};
    const auto add = [](std::optional<Sums>& sums, const Cell& pair, double /*h*/) { sums->add(pair); };
    for (std::optional<Sums>& part : visit_all(std::optional{total}, {}, add)) total.merge(*part);
    return total.finish();
  }

  [[nodiscard]] CriterionValue evaluate(const std::vector<Cell>& cells, const CovarianceParameters& parameters,
                                        ParameterList wanted) const {
    const CovarianceAssembly assembly = assemble(parameters, wanted);
    Sums total{assembly, directed_ ? 2 : 1, unit_};
    for (const Cell& cell : cells) total.add(cell);
    return total.finish();
  }

  /// The means of the cells that hold pairs.
  [[nodiscard]] std::vector<Cell> pool() const {
    const double scale = 1.0 / tiles_.diameter();
    const auto add = [&](std::vector<Cell>& cells, const Cell& pair, double h) {
      grow(cells[cell_of(pair, h * scale)], pair);
    };
    std::vector<Cell> sum(cell_count);
    for (const std::vector<Cell>& part : visit_all(sum, problem_->options.progress, add)) {
      for (Index k = 0; k < cell_count; ++k) grow(sum[k], part[k]);
    }
    std::erase_if(sum, [](const Cell& cell) { return cell.pairs == 0.0; });
    for (Cell& cell : sum) cell = {cell.pairs, cell.x / cell.pairs, cell.y / cell.pairs, cell.gamma / cell.pairs};
    return sum;
  }

 private:
  static constexpr Index cell_count = 65536;
  static constexpr Index sectors = 128;

  static void grow(Cell& sum, const Cell& more) {
    sum = {sum.pairs + more.pairs, sum.x + more.x, sum.y + more.y, sum.gamma + more.gamma};
  }

  /// The leading bits of a distance in (0, 1] are a logarithmic scale, and y / (x + |y|) grows with the angle.
  [[nodiscard]] Index cell_of(const Cell& pair, double distance) const {
    const int dropped = directed_ ? 47 : 41;
    const Index ring = (std::bit_cast<std::int64_t>(1.001) - std::bit_cast<std::int64_t>(distance)) >> dropped;
    if (!directed_) return std::min(ring, cell_count - 1);
    const auto sector = static_cast<Index>(0.4999999 * sectors * (1.0 + pair.y / (pair.x + std::abs(pair.y))));
    return std::min(ring, cell_count / sectors - 1) * sectors + sector;
  }

  [[nodiscard]] CovarianceAssembly assemble(const CovarianceParameters& parameters, ParameterList wanted) const {
    return {problem_->options.covariance, directed_ ? parameters : without_anisotropy(parameters), wanted};
  }

  /// Calls visit(state, pair, h), with x >= 0 in the pair's lag and a copy of `start` for each task.
  template <class State, std::invocable<State&, const Cell&, double> Visit>
  std::vector<State> visit_all(const State& start, const ProgressCallback& progress, Visit visit) const {
    const Eigen::MatrixXd& points = tiles_.points();
    const auto visit_tiles = [&](State& state, const Tile& a, const Tile& b) {
      Eigen::Array<double, Tiles::most_points, 1> distances;
      Tiles::for_runs(a, b, [&](Index j, Index first, Index count) {
        tiles_.distances(j, first, distances.head(count));
        for (Index i = first; i < first + count; ++i) {
          const double h = distances[i - first];
          if (h <= tiles_.slack()) continue;
          const double x = directed_ ? points(i, 0) - points(j, 0) : h;
          const double y = directed_ ? std::copysign(1.0, x) * (points(i, 1) - points(j, 1)) : 0.0;
          visit(state, Cell{1.0, std::abs(x), y, 0.5 * square(residuals_[i] - residuals_[j])}, h);
        }
      });
    };
    return tiles_.for_pairs(
        infinity, progress, "pooling pairs", [&start] { return start; }, visit_tiles);
  }

  std::shared_ptr<const GeostatProblem> problem_;
  bool directed_;
  Tiles tiles_;
  Eigen::VectorXd residuals_;  // by position
  double unit_;
};

}  // namespace composite

SPATIALFIT_INLINE std::vector<Criterion> composite_criteria(const std::shared_ptr<const GeostatProblem>& problem,
                                                            VectorRef residuals, bool exact) {
  const auto pairs = std::make_shared<const composite::Pairs>(problem, residuals);
  std::vector<Criterion> criteria;
  if (exact) {
    criteria.push_back({[pairs](const CovarianceParameters& parameters, ParameterList wanted, bool /*profile*/) {
      return pairs->evaluate(parameters, wanted);
    }});
  }
  if (!exact || (residuals.size() >= composite::least_rows_to_pool && !problem->layout.free.empty())) {
    criteria.push_back(
        {[pairs, cells = pairs->pool()](const CovarianceParameters& parameters, ParameterList wanted,
                                        bool /*profile*/) { return pairs->evaluate(cells, parameters, wanted); }});
  }
  return criteria;
}

}  // namespace spatialfit::detail
