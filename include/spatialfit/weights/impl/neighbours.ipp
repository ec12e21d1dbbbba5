#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/weights/detail/id_index.hpp>
#include <spatialfit/weights/neighbours.hpp>

namespace spatialfit {
namespace detail {

/// Adds a caller's link to the current row, under their rule for self-links.
inline void add_link(LinkRows& rows, const Link& link, SelfLinks self_links) {
  if (link.from == link.to && link.value != 0.0 && self_links != SelfLinks::Keep) {
    if (self_links == SelfLinks::Drop) return;
    throw InvalidArgument(Message{"Neighbours: row ", link.from, " is linked to itself (the diagonal holds ",
                                  link.value, "); build the Neighbours with ",
                                  mention("SelfLinks::Drop", "self_links", "Drop"), " or ",
                                  mention("SelfLinks::Keep", "self_links", "Keep")});
  }
  rows.add(link.to, link.value);
}

inline void check_unit(std::string_view where, Index row, Index size) {
  if (row < 0 || row >= size) {
    throw InvalidArgument(message(where, ": there is no row ", row, " among ", size, " units; rows count from 0"));
  }
}

inline void check_square_links(Index rows, Index columns) {
  if (rows != columns) {
    throw InvalidArgument(message("Neighbours: the matrix is ", rows, " x ", columns, "; it must be square"));
  }
}

SPATIALFIT_INLINE bool nearly_symmetric(const Eigen::SparseMatrix<double>& matrix) {
  const double allowed = symmetry_tolerance * VectorView{matrix.valuePtr(), matrix.nonZeros()}.largest_abs();
  for (Index j = 0; j < matrix.cols(); ++j) {
    for (Eigen::SparseMatrix<double>::InnerIterator entry{matrix, j}; entry; ++entry) {
      if (!(std::abs(entry.value() - matrix.coeff(j, entry.row())) <= allowed)) return false;
    }
  }
  return true;
}

SPATIALFIT_INLINE std::string describe_units(const Neighbours& neighbours, const std::vector<Index>& rows) {
  constexpr Index most_shown = 20;
  const Index shown = std::min<Index>(std::ssize(rows), most_shown);
  std::string text;
  for (Index i = 0; i < shown; ++i) text += message(i > 0 ? ", " : "", neighbours.describe(rows[i]));
  return shown < std::ssize(rows) ? message(text, " and ", std::ssize(rows) - shown, " more") : text;
}

}  // namespace detail

SPATIALFIT_INLINE Neighbours::Neighbours(Index size, const std::vector<Link>& links, SelfLinks self_links) {
  detail::LinkRows rows{size, std::ssize(links)};
  std::vector<int> first(size, -1);  // The links of each row form a chain.
  std::vector<int> next(links.size());
  for (auto k = static_cast<int>(links.size()); k-- > 0;) {
    detail::check_unit("Neighbours", links[k].from, size);
    next[k] = std::exchange(first[links[k].from], k);
  }
  for (Index i = 0; i < size; ++i) {
    for (int k = first[i]; k >= 0; k = next[k]) detail::add_link(rows, links[k], self_links);
    rows.end_row();
  }
  links_ = rows.finish();
}

SPATIALFIT_INLINE Neighbours::Neighbours(const Eigen::SparseMatrix<double>& matrix, SelfLinks self_links) {
  detail::check_square_links(matrix.rows(), matrix.cols());
  const detail::SparseMatrix by_row = detail::transposed(matrix);
  detail::LinkRows rows{by_row.rows(), by_row.nonZeros()};
  for (Index i = 0; i < by_row.rows(); ++i) {
    for (detail::SparseMatrix::InnerIterator entry{by_row, i}; entry; ++entry) {
      detail::add_link(rows, {i, entry.index(), entry.value()}, self_links);
    }
    rows.end_row();
  }
  links_ = rows.finish();
}

SPATIALFIT_INLINE Neighbours Neighbours::from_dense(MatrixRef matrix, SelfLinks self_links) {
  detail::check_square_links(matrix.rows(), matrix.cols());
  Index links = 0;
  for (Index j = 0; j < matrix.cols(); ++j) {
    for (Index i = 0; i < matrix.rows(); ++i) links += matrix(i, j) != 0.0 ? 1 : 0;
  }
  detail::LinkRows rows{matrix.rows(), links};
  for (Index i = 0; i < matrix.rows(); ++i) {
    for (Index j = 0; j < matrix.cols(); ++j) {
      if (matrix(i, j) != 0.0) detail::add_link(rows, {i, j, matrix(i, j)}, self_links);
    }
    rows.end_row();
  }
  return Neighbours{rows};
}

SPATIALFIT_INLINE Neighbours Neighbours::from_lists(const std::vector<std::vector<Index>>& lists,
                                                    const std::vector<std::vector<double>>& values,
                                                    SelfLinks self_links) {
  constexpr std::string_view where = "Neighbours::from_lists";
  if (!values.empty()) detail::check_same_rows(where, "values", std::ssize(values), "lists", std::ssize(lists));
  detail::LinkRows rows{std::ssize(lists)};
  for (Index i = 0; i < std::ssize(lists); ++i) {
    if (!values.empty() && values[i].size() != lists[i].size()) {
      throw InvalidArgument(detail::message(where, ": row ", i, " has ", lists[i].size(), " neighbours but ",
                                            values[i].size(), " values"));
    }
    for (std::size_t k = 0; k < lists[i].size(); ++k) {
      detail::add_link(rows, {i, lists[i][k], values.empty() ? 1.0 : values[i][k]}, self_links);
    }
    rows.end_row();
  }
  return Neighbours{rows};
}

SPATIALFIT_INLINE std::span<const int> Neighbours::of(Index row) const {
  detail::check_unit("Neighbours", row, size());
  const int* start = links_->outerIndexPtr() + row;
  return {links_->innerIndexPtr() + start[0], links_->innerIndexPtr() + start[1]};
}

SPATIALFIT_INLINE std::span<const double> Neighbours::values(Index row) const {
  const std::size_t count = of(row).size();
  return {links_->valuePtr() + links_->outerIndexPtr()[row], count};
}

SPATIALFIT_INLINE std::vector<Index> Neighbours::islands() const {
  std::vector<Index> rows;
  for (Index i = 0; i < size(); ++i) {
    if (of(i).empty()) rows.push_back(i);
  }
  return rows;
}

SPATIALFIT_INLINE bool Neighbours::has_self_links() const {
  for (Index i = 0; i < size(); ++i) {
    if (links_->coeff(i, i) != 0.0) return true;
  }
  return false;
}

SPATIALFIT_INLINE bool Neighbours::is_symmetric() const { return detail::nearly_symmetric(*links_); }

SPATIALFIT_INLINE const std::vector<std::string>& Neighbours::ids() const {
  static const std::vector<std::string> none;
  return ids_ ? *ids_ : none;
}

SPATIALFIT_INLINE std::string Neighbours::describe(Index row) const {
  detail::check_unit("Neighbours", row, size());
  return ids_ ? "id " + detail::quote((*ids_)[row]) : detail::message("row ", row);
}

SPATIALFIT_INLINE Neighbours Neighbours::with_ids(std::vector<std::string> ids, std::string name) const {
  detail::check_same_rows("Neighbours::with_ids", "the id list", std::ssize(ids), "the graph", size());
  const detail::IdIndex distinct{ids, "Neighbours::with_ids"};
  Neighbours result = *this;
  result.ids_ = std::make_shared<const std::vector<std::string>>(std::move(ids));
  result.id_name_ = std::move(name);
  return result;
}

SPATIALFIT_INLINE Neighbours Neighbours::with_links_of(const Neighbours& other) const {
  detail::check_same_rows("Neighbours::with_links_of", "the other graph", other.size(), "this one", size());
  Neighbours result = *this;
  result.links_ = other.links_;
  return result;
}

SPATIALFIT_INLINE Neighbours Neighbours::with_warnings(std::vector<std::string> warnings) const {
  Neighbours result = *this;
  result.warnings_ = std::move(warnings);
  return result;
}

SPATIALFIT_INLINE std::vector<Index> Neighbours::rows_of(const std::vector<std::string>& ids) const {
  using detail::message;
  using detail::quote;
  constexpr std::string_view where = "matching ids to the weights";
  if (!has_ids()) throw InvalidArgument(message(where, ": the weights have no ids; give them some with with_ids()"));
  if (ids == *ids_) return detail::all_indices(size());
  std::vector<Index> rows(ids.size());
  detail::IdIndex index{*ids_, where};
  std::vector<Index> claimed_by(size(), -1);
  for (Index i = 0; i < std::ssize(ids); ++i) {
    const std::optional<Index> row = index.find(ids[i]);
    if (!row) {
      throw InvalidArgument(message(where, ": the id ", quote(ids[i]), " of row ", i, " is unknown to the weights",
                                    size() > 0 ? message(", whose ids look like ", quote(ids_->front())) : "",
                                    id_name_.empty() ? "" : message(" and come from the column ", quote(id_name_)),
                                    "; check that both sides use the same id column"));
    }
    if (const Index other = std::exchange(claimed_by[*row], i); other >= 0) {
      throw InvalidArgument(message(where, ": the id ", quote(ids[i]), " is repeated: rows ", other, " and ", i,
                                    " both name the unit with ", describe(*row)));
    }
    rows[i] = *row;
  }
  return rows;
}

SPATIALFIT_INLINE Neighbours Neighbours::aligned_to(const std::vector<std::string>& ids) const {
  if (has_ids() && ids == *ids_) return *this;
  const std::vector<Index> rows = rows_of(ids);
  if (std::ssize(rows) < size()) {
    std::vector<Index> left_out = detail::all_indices(size());
    for (const Index row : rows) left_out[row] = -1;
    std::erase(left_out, -1);
    throw InvalidArgument(detail::Message{
        "matching ids to the weights: there are ", ids.size(), " ids but ", size(), " units; nothing names ",
        detail::describe_units(*this, left_out), ". To drop those units, ",
        detail::mention("use subset(rows_of(ids)), or fit with Missing::Omit", "missing", "Omit", "give ")});
  }
  return subset(rows);
}

SPATIALFIT_INLINE Neighbours Neighbours::subset(const std::vector<Index>& rows) const {
  std::vector<Index> position(size(), -1);
  Index most_links = 0;
  for (Index i = 0; i < std::ssize(rows); ++i) {
    detail::check_unit("subset", rows[i], size());
    if (std::exchange(position[rows[i]], i) >= 0) {
      throw InvalidArgument(detail::message("subset: ", describe(rows[i]), " is repeated"));
    }
    most_links += std::ssize(of(rows[i]));
  }
  detail::LinkRows kept{std::ssize(rows), most_links};
  for (const Index row : rows) {
    for (detail::LinkMatrix::InnerIterator link{*links_, row}; link; ++link) {
      if (position[link.col()] >= 0) kept.add(position[link.col()], link.value());
    }
    kept.end_row();
  }
  Neighbours result = Neighbours{kept}.with_warnings(warnings_);
  if (has_ids()) {
    std::vector<std::string> kept_ids;
    kept_ids.reserve(rows.size());
    for (const Index row : rows) kept_ids.push_back((*ids_)[row]);
    result.ids_ = std::make_shared<const std::vector<std::string>>(std::move(kept_ids));
    result.id_name_ = id_name_;
  }
  std::vector<Index> still_omitted;
  for (const Index row : omitted_rows()) {
    if (position[row] >= 0) still_omitted.push_back(position[row]);
  }
  return result.omitting(still_omitted);
}

SPATIALFIT_INLINE Neighbours Neighbours::omitting(const std::vector<Index>& rows) const {
  if (rows.empty()) return *this;
  std::vector<bool> is_omitted(size());
  for (const Index row : omitted_rows()) is_omitted[row] = true;
  for (const Index row : rows) {
    detail::check_unit("Neighbours::omitting", row, size());
    is_omitted[row] = true;
  }
  std::vector<Index> omitted;
  detail::LinkRows kept{size(), link_count()};
  for (Index i = 0; i < size(); ++i) {
    if (is_omitted[i]) omitted.push_back(i);
    for (detail::LinkMatrix::InnerIterator link{*links_, i}; link && !is_omitted[i]; ++link) {
      if (!is_omitted[link.col()]) kept.add(link.col(), link.value());
    }
    kept.end_row();
  }
  Neighbours result = with_links_of(Neighbours{kept});
  result.omitted_ = std::make_shared<const std::vector<Index>>(std::move(omitted));
  return result;
}

SPATIALFIT_INLINE const std::vector<Index>& Neighbours::omitted_rows() const {
  static const std::vector<Index> none;
  return omitted_ ? *omitted_ : none;
}

}  // namespace spatialfit
