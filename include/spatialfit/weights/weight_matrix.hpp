/// A spatial weights matrix W: neighbours in a style. The spatial lag of x is W x.
/// It is immutable, and copies share their state, so it is passed by value and used from many threads.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <concepts>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

#include <Eigen/SparseCore>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/types.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/weights/neighbours.hpp>
#include <spatialfit/weights/style.hpp>
#include <spatialfit/weights/symmetric_form.hpp>

namespace spatialfit {

/// What to do with units that have no neighbours. The choice stays with the weights, through subsets and fits.
enum class Islands {
  Refuse,   ///< They are an error, which lists them.
  ZeroLag,  ///< Their rows of W are zero.
  Drop,     ///< A fit or a test drops their rows, and those of the units that incomplete rows leave without neighbours.
};

/// All of a WeightMatrix that does not depend on its storage.
class WeightMatrixBase {
 public:
  [[nodiscard]] Index size() const { return neighbours().size(); }
  /// Returns the links, link values and ids that W was made from.
  [[nodiscard]] const Neighbours& neighbours() const;
  [[nodiscard]] Style style() const;
  [[nodiscard]] Islands island_policy() const;
  /// Returns the rows without neighbours, ascending.
  [[nodiscard]] const std::vector<Index>& islands() const;
  [[nodiscard]] bool has_ids() const { return neighbours().has_ids(); }
  [[nodiscard]] const std::vector<std::string>& ids() const { return neighbours().ids(); }

  /// Returns W in compressed sparse columns, whatever the storage.
  [[nodiscard]] const Eigen::SparseMatrix<double>& sparse_matrix() const;
  /// Returns the sum of each row of W.
  [[nodiscard]] const Eigen::VectorXd& row_sums() const;
  /// Tells whether max|W - W'| <= 1e-12 max|W|.
  [[nodiscard]] bool is_symmetric() const;
  /// Tells whether W has a SymmetricForm, as every style of a symmetric base with positive values does.
  [[nodiscard]] bool is_similar_to_symmetric() const;
  /// Returns S and d with W = diag(d)^-1/2 S diag(d)^1/2, computed on first use. Throws if there are none.
  [[nodiscard]] const SymmetricForm& symmetric_form() const;

 protected:
  WeightMatrixBase(const Neighbours& neighbours, Style style, Islands islands);

  /// Returns neighbours().subset(rows). An error about new islands names them by their present rows.
  [[nodiscard]] Neighbours checked_subset(const std::vector<Index>& rows) const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

/// A matrix type that can hold W: it is made from a sparse matrix, and multiplies a vector. The two built-in
/// types are named first, which spares the compiler the types of their products.
template <class Storage>
concept WeightStorage = std::same_as<Storage, Eigen::SparseMatrix<double>> || std::same_as<Storage, Eigen::MatrixXd> ||
    requires(const Eigen::SparseMatrix<double>& sparse, const Storage& w, VectorRef x) {
  Storage(sparse);
  { w* x } -> std::convertible_to<Eigen::VectorXd>;
};

/// A weights matrix that computes its lags in the given storage. Models always work on the sparse form.
template <WeightStorage Storage = Eigen::SparseMatrix<double>>
class WeightMatrix : public WeightMatrixBase {
  static constexpr bool is_sparse = std::same_as<Storage, Eigen::SparseMatrix<double>>;

 public:
  /// Throws if there are islands, unless `islands` allows them.
  WeightMatrix(const Neighbours& neighbours, Style style, Islands islands = Islands::Refuse)
      : WeightMatrixBase{neighbours, style, islands}, stored_{store()} {}

  /// Takes a dense or sparse base matrix with a zero diagonal. Style::Raw leaves it as it is.
  template <class Derived>
  WeightMatrix(const Eigen::EigenBase<Derived>& base, Style style, Islands islands = Islands::Refuse)
      : WeightMatrix{Neighbours{base.derived()}, style, islands} {}

  /// Converts weights to this storage. The conversion to sparse storage is implicit, and takes constant time.
  template <WeightStorage Other>
  explicit(!is_sparse) WeightMatrix(const WeightMatrix<Other>& other) : WeightMatrixBase{other}, stored_{store()} {}

  /// Returns W in its storage.
  [[nodiscard]] const Storage& matrix() const {
    if constexpr (is_sparse) {
      return sparse_matrix();
    } else {
      return *stored_;
    }
  }

  /// Returns W x, which is an Eigen::VectorXd for a vector and an Eigen::MatrixXd for a matrix.
  template <class Derived>
  [[nodiscard]] auto lag(const Eigen::MatrixBase<Derived>& x) const {
    detail::check_same_rows("Weights::lag", "x", x.rows(), "W", size());
    MatrixRef columns = x;
    std::conditional_t<Derived::ColsAtCompileTime == 1, Eigen::VectorXd, Eigen::MatrixXd> result(x.rows(), x.cols());
    for (Index j = 0; j < x.cols(); ++j) {
      if constexpr (is_sparse) {
        const detail::VectorSpan lagged = detail::MatrixSpan{result}.col(j);
        lagged.fill(0.0);
        detail::add_product(lagged, 1.0, matrix(), detail::view(columns).col(j));
      } else {
        result.col(j).noalias() = matrix() * columns.col(j);
      }
    }
    return result;
  }

  /// Returns the given units in the given order, with the style applied to their links alone. Throws if that leaves
  /// islands, unless they are allowed.
  [[nodiscard]] WeightMatrix subset(const std::vector<Index>& rows) const {
    return {checked_subset(rows), style(), island_policy()};
  }

  /// Reorders the units so that row i is the one with the id `order[i]`, as Neighbours::aligned_to does.
  [[nodiscard]] WeightMatrix aligned_to(const std::vector<std::string>& order) const {
    if (has_ids() && order == ids()) return *this;
    return {neighbours().aligned_to(order), style(), island_policy()};
  }

 private:
  [[nodiscard]] std::shared_ptr<const Storage> store() const {
    if constexpr (is_sparse) {
      return nullptr;
    } else {
      if constexpr (requires { typename Storage::PlainArray; }) {
        detail::check_dense_fits("DenseWeights", size(), size(), 1, "use Weights, which is sparse");
      }
      return std::make_shared<const Storage>(sparse_matrix());
    }
  }

  std::shared_ptr<const Storage> stored_;
};

/// Sparse weights are the usual choice.
using Weights = WeightMatrix<Eigen::SparseMatrix<double>>;
/// Dense weights have faster lags when most units are linked.
using DenseWeights = WeightMatrix<Eigen::MatrixXd>;

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/weights/impl/weight_matrix.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
