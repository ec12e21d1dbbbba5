/// Who is linked to whom: the base matrix B of a weights matrix, before any style, and the ids of its units.
/// A link from i to j is a non-zero b_ij; links are directed. An island is a unit with no link from it.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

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
  double value = 1.0;  ///< It must be finite, and may have either sign. A value of 0 is no link.
};

/// What to do with a link from a unit to itself.
enum class SelfLinks {
  Refuse,  ///< It is an error, since the usual models take the diagonal of W to be 0.
  Drop,    ///< It is left out.
  Keep,    ///< It stays on the diagonal.
};

/// An immutable graph with link values and, optionally, ids. Copies take constant time.
class Neighbours {
 public:
  /// Takes links in any order. A repeated link is an error.
  Neighbours(Index size, const std::vector<Link>& links, SelfLinks self_links = SelfLinks::Refuse);
  /// Takes the non-zero entries of a square sparse matrix as links.
  explicit Neighbours(const Eigen::SparseMatrix<double>& matrix, SelfLinks self_links = SelfLinks::Refuse);
  /// Takes the non-zero entries of a square dense matrix as links.
  template <class Derived>
  explicit Neighbours(const Eigen::MatrixBase<Derived>& matrix, SelfLinks self_links = SelfLinks::Refuse)
      : Neighbours{from_dense(matrix, self_links)} {}
  /// This constructor serves the library's own builders.
  explicit Neighbours(detail::LinkRows& rows) : links_{rows.finish()} {}

  /// Takes each unit's list of neighbouring rows and, unless every link is 1, a matching list of values.
  [[nodiscard]] static Neighbours from_lists(const std::vector<std::vector<Index>>& lists,
                                             const std::vector<std::vector<double>>& values = {},
                                             SelfLinks self_links = SelfLinks::Refuse);

  [[nodiscard]] Index size() const { return links_->rows(); }
  [[nodiscard]] Index link_count() const { return links_->nonZeros(); }
  /// Returns the rows that `row` links to, ascending. The span is valid while this object or a copy lives.
  [[nodiscard]] std::span<const int> of(Index row) const;
  /// Returns the values of the links from `row`, in the order of of(row).
  [[nodiscard]] std::span<const double> values(Index row) const;
  /// Returns the base matrix B.
  [[nodiscard]] const Eigen::SparseMatrix<double, Eigen::RowMajor>& matrix() const { return *links_; }

  /// Returns the rows without links, ascending.
  [[nodiscard]] std::vector<Index> islands() const;
  [[nodiscard]] bool has_self_links() const;
  /// Tells whether max|B - B'| <= 1e-12 max|B|.
  [[nodiscard]] bool is_symmetric() const;

  [[nodiscard]] bool has_ids() const { return ids_ != nullptr; }
  /// Returns an id for each unit, or an empty list.
  [[nodiscard]] const std::vector<std::string>& ids() const;
  /// Returns the name of the column that the ids came from, such as the key in a GAL header, or "" if it is unknown.
  [[nodiscard]] const std::string& id_name() const { return id_name_; }
  /// Names a unit as messages do: "id '1004'", or "row 3" without ids.
  [[nodiscard]] std::string describe(Index row) const;
  /// Returns a copy with ids for the rows as they stand. Throws if an id is empty or repeated.
  [[nodiscard]] Neighbours with_ids(std::vector<std::string> ids, std::string name = {}) const;
  /// Returns these units, with their ids, omitted rows and warnings, and the links of `other`.
  [[nodiscard]] Neighbours with_links_of(const Neighbours& other) const;

  /// Returns the doubts about how the links were made. Fits repeat them.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  /// Returns a copy that has these warnings in place of its own.
  [[nodiscard]] Neighbours with_warnings(std::vector<std::string> warnings) const;

  /// Finds the row of each id. An id matches as spelt or, if only one unit is that number, as a number (01001, 1001.0).
  /// Throws, naming it, if an id is unknown or repeated.
  [[nodiscard]] std::vector<Index> rows_of(const std::vector<std::string>& ids) const;
  /// Reorders the units so that row i is the one with ids[i]. Throws unless every unit is named exactly once.
  [[nodiscard]] Neighbours aligned_to(const std::vector<std::string>& ids) const;
  /// Returns the given units in the given order, with their ids and the links among them.
  [[nodiscard]] Neighbours subset(const std::vector<Index>& rows) const;

  /// Returns a copy in which these units keep their rows but lose their links, both ways. Weights do not refuse them as
  /// islands, and a fit drops them as it drops incomplete rows.
  [[nodiscard]] Neighbours omitting(const std::vector<Index>& rows) const;
  /// Returns the rows that are omitted, ascending.
  [[nodiscard]] const std::vector<Index>& omitted_rows() const;

 private:
  [[nodiscard]] static Neighbours from_dense(MatrixRef matrix, SelfLinks self_links);

  std::shared_ptr<const detail::LinkMatrix> links_;
  std::shared_ptr<const std::vector<std::string>> ids_;
  std::shared_ptr<const std::vector<Index>> omitted_;
  std::string id_name_;
  std::vector<std::string> warnings_;
};

namespace detail {

/// A matrix counts as symmetric if it is so up to this share of its largest entry, which leaves room for rounding.
inline constexpr double symmetry_tolerance = 1e-12;

/// Tells whether max|M - M'| <= symmetry_tolerance x max|M|.
[[nodiscard]] bool nearly_symmetric(const Eigen::SparseMatrix<double>& matrix);

/// Names the first few of `rows` for a message: "id '4', id '9' and 12 more".
[[nodiscard]] std::string describe_units(const Neighbours& neighbours, const std::vector<Index>& rows);

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/weights/impl/neighbours.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
