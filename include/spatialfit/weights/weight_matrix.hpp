/// A spatial weights matrix W: neighbours in a style. The spatial lag of x is W x.
/// It is immutable, and copies share their state, so it is passed by value and used from many threads.
#pragma once

#include <concepts>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

#include <Eigen/SparseCore>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/types.hpp>
#include <spatialfit/weights/neighbours.hpp>
#include <spatialfit/weights/style.hpp>
#include <spatialfit/weights/symmetric_form.hpp>

namespace spatialfit {

/// What to do with units that have no neighbours. The choice stays with the weights, through subsets and fits.
enum class Islands {
  Refuse,   ///< Throw, and list them.
  ZeroLag,  ///< Their rows of W are zero.
};

/// All of a WeightMatrix that does not depend on its storage.
class WeightMatrixBase {
 public:
  [[nodiscard]] Index size() const { return neighbours().size(); }
  /// The links, link values and ids that W was made from.
  [[nodiscard]] const Neighbours& neighbours() const;
  [[nodiscard]] Style style() const;
  [[nodiscard]] Islands island_policy() const;
  /// The rows without neighbours, ascending.
  [[nodiscard]] const std::vector<Index>& islands() const;
  [[nodiscard]] bool has_ids() const { return neighbours().has_ids(); }
  [[nodiscard]] const std::vector<std::string>& ids() const { return neighbours().ids(); }

  /// W in compressed sparse columns, whatever the storage.
  [[nodiscard]] const Eigen::SparseMatrix<double>& sparse_matrix() const;
  /// W 1.
  [[nodiscard]] const Eigen::VectorXd& row_sums() const;
  /// Whether max|W - W'| <= 1e-12 max|W|.
  [[nodiscard]] bool is_symmetric() const;
  /// Whether W is symmetric or has a SymmetricForm, as every style of a symmetric base with positive values does.
  [[nodiscard]] bool is_similar_to_symmetric() const;
  /// S and d with W = diag(d)^-1/2 S diag(d)^1/2, computed on first use. Throws if there are none.
  [[nodiscard]] const SymmetricForm& symmetric_form() const;

 protected:
  WeightMatrixBase(const Neighbours& neighbours, Style style, Islands islands);

  /// neighbours().subset(rows); an error about new islands names them by their present rows.
  [[nodiscard]] Neighbours checked_subset(const std::vector<Index>& rows) const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

/// A matrix type that can hold W: it is made from a sparse matrix, and multiplies a vector.
template <class Storage>
concept WeightStorage = requires(const Eigen::SparseMatrix<double>& sparse, const Storage& w, VectorRef x) {
  Storage(sparse);
  { w* x } -> std::convertible_to<Eigen::VectorXd>;
};

template <WeightStorage Storage = Eigen::SparseMatrix<double>>
class WeightMatrix : public WeightMatrixBase {
  static constexpr bool is_sparse = std::same_as<Storage, Eigen::SparseMatrix<double>>;

 public:
  /// Throws if there are islands, unless `islands` allows them.
  WeightMatrix(const Neighbours& neighbours, Style style, Islands islands = Islands::Refuse)
      : WeightMatrixBase{neighbours, style, islands}, stored_{store()} {}

  /// From a dense or sparse matrix with a zero diagonal. Style::Raw takes it as it is.
  template <class Derived>
  WeightMatrix(const Eigen::EigenBase<Derived>& base, Style style, Islands islands = Islands::Refuse)
      : WeightMatrix{Neighbours{base.derived()}, style, islands} {}

  /// The same weights in this storage. To sparse storage it is implicit, and takes constant time.
  template <WeightStorage Other>
  explicit(!is_sparse) WeightMatrix(const WeightMatrix<Other>& other) : WeightMatrixBase{other}, stored_{store()} {}

  /// W.
  [[nodiscard]] const Storage& matrix() const {
    if constexpr (is_sparse) {
      return sparse_matrix();
    } else {
      return *stored_;
    }
  }

  /// W x, for a vector (giving an Eigen::VectorXd) or a matrix (an Eigen::MatrixXd).
  template <class Derived>
  [[nodiscard]] auto lag(const Eigen::MatrixBase<Derived>& x) const {
    detail::check_same_rows("Weights::lag", "x", x.rows(), "W", size());
    MatrixRef columns = x;
    std::conditional_t<Derived::ColsAtCompileTime == 1, Eigen::VectorXd, Eigen::MatrixXd> result(x.rows(), x.cols());
    for (Index j = 0; j < x.cols(); ++j) result.col(j).noalias() = matrix() * columns.col(j);
    return result;
  }

  /// The given units in the given order, styled again. Throws if that leaves islands, unless they are allowed.
  [[nodiscard]] WeightMatrix subset(const std::vector<Index>& rows) const {
    return {checked_subset(rows), style(), island_policy()};
  }

  /// The units reordered so that row i is the one with the id `order[i]`; see Neighbours::aligned_to.
  [[nodiscard]] WeightMatrix aligned_to(const std::vector<std::string>& order) const {
    if (has_ids() && order == ids()) return *this;
    return {neighbours().aligned_to(order), style(), island_policy()};
  }

 private:
  [[nodiscard]] std::shared_ptr<const Storage> store() const {
    if constexpr (is_sparse) return nullptr;
    if constexpr (requires { typename Storage::PlainArray; }) {
      detail::check_dense_fits("DenseWeights", size(), size(), 1, "use Weights, which is sparse");
    }
    return std::make_shared<const Storage>(sparse_matrix());
  }

  std::shared_ptr<const Storage> stored_;
};

/// Sparse weights: the usual choice.
using Weights = WeightMatrix<Eigen::SparseMatrix<double>>;
/// Dense weights, whose lags are faster when most units are linked.
using DenseWeights = WeightMatrix<Eigen::MatrixXd>;

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/weights/impl/weight_matrix.ipp>
#endif
