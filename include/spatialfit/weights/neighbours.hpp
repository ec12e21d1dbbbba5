/// Who is linked to whom: the base matrix B of a weights matrix, before any style, and the ids of its units.
/// A link from i to j is a non-zero b_ij; links are directed. An island is a unit with no link from it.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <Eigen/SparseCore>

#include <spatialfit/core/types.hpp>
#include <spatialfit/weights/detail/link_rows.hpp>

namespace spatialfit {

/// A link between two rows, which count from 0.
struct Link {
  Index from = 0;
  Index to = 0;
  double value = 1.0;  ///< Finite, of either sign. 0 is no link.
};

/// What to do with a link from a unit to itself.
enum class SelfLinks {
  Refuse,  ///< Throw. The usual models take the diagonal of W to be 0.
  Drop,
  Keep,
};

/// An immutable graph with link values and, optionally, ids. Copies take constant time.
class Neighbours {
 public:
  /// From links in any order. A repeated link is an error.
  Neighbours(Index size, const std::vector<Link>& links, SelfLinks self_links = SelfLinks::Refuse);
  /// From the non-zero entries of a square matrix.
  explicit Neighbours(const Eigen::SparseMatrix<double>& matrix, SelfLinks self_links = SelfLinks::Refuse);
  /// From the non-zero entries of a square matrix.
  template <class Derived>
  explicit Neighbours(const Eigen::MatrixBase<Derived>& matrix, SelfLinks self_links = SelfLinks::Refuse)
      : Neighbours{from_dense(matrix, self_links)} {}
  /// For the library's own builders.
  explicit Neighbours(detail::LinkRows& rows) : links_{rows.finish()} {}

  /// From each unit's list of neighbouring rows and, unless every link is 1, a matching list of values.
  [[nodiscard]] static Neighbours from_lists(const std::vector<std::vector<Index>>& lists,
                                             const std::vector<std::vector<double>>& values = {},
                                             SelfLinks self_links = SelfLinks::Refuse);

  [[nodiscard]] Index size() const { return links_->rows(); }
  [[nodiscard]] Index link_count() const { return links_->nonZeros(); }
  /// The rows that `row` links to, ascending. Valid while this object or a copy lives.
  [[nodiscard]] std::span<const int> of(Index row) const;
  /// The values of those links.
  [[nodiscard]] std::span<const double> values(Index row) const;
  /// B.
  [[nodiscard]] const Eigen::SparseMatrix<double, Eigen::RowMajor>& matrix() const { return *links_; }

  /// The rows without links, ascending.
  [[nodiscard]] std::vector<Index> islands() const;
  [[nodiscard]] bool has_self_links() const;
  /// Whether max|B - B'| <= 1e-12 max|B|.
  [[nodiscard]] bool is_symmetric() const;

  [[nodiscard]] bool has_ids() const { return ids_ != nullptr; }
  /// One for each unit, or none.
  [[nodiscard]] const std::vector<std::string>& ids() const;
  /// The name of the column that the ids came from, such as the key in a GAL header; "" if unknown.
  [[nodiscard]] const std::string& id_name() const { return id_name_; }
  /// A unit as messages name it: "id '1004'", or "row 3" without ids.
  [[nodiscard]] std::string describe(Index row) const;
  /// The same links, with ids for the rows as they stand. Throws if an id is empty or repeated.
  [[nodiscard]] Neighbours with_ids(std::vector<std::string> ids, std::string name = {}) const;
  /// The same units, ids and warnings, with the links of `other`.
  [[nodiscard]] Neighbours with_links_of(const Neighbours& other) const;

  /// Doubts about how the links were made. Fits repeat them.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  /// The same, with these warnings.
  [[nodiscard]] Neighbours with_warnings(std::vector<std::string> warnings) const;

  /// The row of each id. An id matches as spelt or, if only one unit is that number, as a number (01001, 1001.0).
  /// Throws, naming it, if an id is unknown or repeated.
  [[nodiscard]] std::vector<Index> rows_of(const std::vector<std::string>& ids) const;
  /// The units reordered so that row i is the one with ids[i]. Throws unless every unit is named exactly once.
  [[nodiscard]] Neighbours aligned_to(const std::vector<std::string>& ids) const;
  /// The given units in the given order, with their ids and the links among them.
  [[nodiscard]] Neighbours subset(const std::vector<Index>& rows) const;

 private:
  [[nodiscard]] static Neighbours from_dense(MatrixRef matrix, SelfLinks self_links);

  std::shared_ptr<const detail::LinkMatrix> links_;
  std::shared_ptr<const std::vector<std::string>> ids_;
  std::string id_name_;
  std::vector<std::string> warnings_;
};

namespace detail {

/// Whether max|M - M'| <= tolerance x max|M|.
[[nodiscard]] bool nearly_symmetric(const Eigen::SparseMatrix<double>& matrix, double tolerance = 1e-12);

/// The first few of `rows`, for a message: "id '4', id '9' and 12 more".
[[nodiscard]] std::string describe_units(const Neighbours& neighbours, const std::vector<Index>& rows);

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/weights/impl/neighbours.ipp>
#endif
