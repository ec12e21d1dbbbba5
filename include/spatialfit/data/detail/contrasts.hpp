/// A variable gives columns to a term here. For the levels i = 0, ..., L - 1 of a factor, contrast j = 0, ..., L - 2 is
///
///     treatment:   1 if i = j + 1
///     sum:         1 if i = j, and -1 for the last level
///     Helmert:     -1 if i <= j, and j + 1 if i = j + 1
///     polynomial:  the orthonormal polynomial of degree j + 1 on L evenly spaced points
///
/// and is otherwise 0. Chambers and Hastie (1992), Statistical Models in S.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include <spatialfit/data/detail/polynomials.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/data/detail/value.hpp>

namespace spatialfit::detail::contrasts {

/// A part is a variable as one term codes it. The value must outlive it.
class Part {
 public:
  /// A factor that is not `contrasted` has a column for every level.
  Part(const Value& value, bool contrasted)
      : value_{&value},
        skipped_{contrasted ? 1 : 0},
        kind_{contrasted ? value.contrasts : Contrasts::Treatment},
        width_{value.has_labels() ? std::ssize(value.labels) - skipped_ : value.width()} {
    if (contrasted) width_ = std::min(width_, value.most_contrasts);
    if (kind_ != Contrasts::Polynomial) return;
    if (width_ > polynomial_degree_limit) {
      throw LimitExceeded(message("formula: an ordered factor has ", value.labels.size(),
                                  " levels, but polynomial contrasts end at the degree ", polynomial_degree_limit,
                                  "; take fewer, as C(x, poly, 3) does"));
    }
    Eigen::VectorXd scores(std::ssize(value.labels));
    for (Index i = 0; i < scores.size(); ++i) scores[i] = static_cast<double>(i);
    polynomials_ = orthonormal_polynomials(scores, polynomial_recurrence(scores, width_));
  }

  [[nodiscard]] Index width() const { return width_; }

  /// Returns what follows the variable's label in the name of column j.
  [[nodiscard]] std::string ending(Index j) const {
    if (kind_ == Contrasts::Polynomial) return j < 3 ? message('.', "LQC"[j]) : message('^', j + 1);
    if (kind_ != Contrasts::Treatment) return message(j + 1);
    return value_->labels.empty() ? "" : value_->labels[j + skipped_];
  }

  [[nodiscard]] bool is_missing(Index row) const {
    for (Index j = 0; j < value_->width(); ++j) {
      if (std::isnan(value_->matrix()(row, j))) return true;
    }
    return false;
  }

  /// Columns from `first` up to `last` hold all that a row has but zeros.
  struct Run {
    Index first;
    Index last;
  };
  [[nodiscard]] Run run(Index row) const {
    if (!value_->has_labels() || kind_ != Contrasts::Treatment) return {0, width_};
    const Index j = level(row) - skipped_;
    return j < 0 || j >= width_ ? Run{0, 0} : Run{j, j + 1};
  }

  /// Returns the entry of a row that is not missing, in a column of its run.
  [[nodiscard]] double operator()(Index row, Index j) const {
    if (!value_->has_labels()) return value_->matrix()(row, j);
    const Index i = level(row);
    if (kind_ == Contrasts::Sum) return i == j ? 1.0 : i + 1 == std::ssize(value_->labels) ? -1.0 : 0.0;
    if (kind_ == Contrasts::Helmert) return i <= j ? -1.0 : i == j + 1 ? static_cast<double>(i) : 0.0;
    return kind_ == Contrasts::Polynomial ? polynomials_(i, j) : 1.0;
  }

 private:
  [[nodiscard]] Index level(Index row) const { return static_cast<Index>(value_->numbers[row]); }

  const Value* value_;
  Index skipped_;
  Contrasts kind_;
  Index width_;
  Eigen::MatrixXd polynomials_;
};

}  // namespace spatialfit::detail::contrasts
