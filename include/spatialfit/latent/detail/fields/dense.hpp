/// The exact field on sites, in dense matrices. With D = R J R, where R = |D|^1/2 and J holds the signs,
///
///     B = J + R S R = L J L',     G = R B^-1 R,     |A| = |L|^2.
///
/// The rows of negative curvature come last, so that L is made of two Cholesky factors, which exist just when H is
/// positive semi-definite. S is assembled once for all the Newton steps. A factorisation takes n^3/3 flops.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geostat/detail/solvers/dense.hpp>
#include <spatialfit/latent/detail/fields/field.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>

namespace spatialfit::detail {

class DensePosterior final : public LatentPosterior {
 public:
  /// `covariance` is S, and `assembly` gives its derivatives.
  DensePosterior(const CovarianceRows& rows, const CovarianceAssembly& assembly, MatrixView covariance,
                 VectorView curvatures)
      : rows_{rows},
        assembly_{assembly},
        covariance_{covariance},
        curvatures_{curvatures.copy()},
        lower_{rows.size(), rows.size()} {
    for (const bool negative : {false, true}) {
      positives_ = std::ssize(order_);
      for (Index i = 0; i < rows.size(); ++i) {
        if ((curvatures[i] < 0.0) == negative) order_.push_back(i);
      }
    }
    for (Index i = 0; i < rows.size(); ++i) {
      if (!(std::abs(curvatures[i]) * covariance(i, i) > least_information)) faint_.push_back(i);
    }
    roots_ = view(curvatures.gather(order_)).map([](double d) { return std::sqrt(std::abs(d)); });
    proper_ = factorise();
  }

  [[nodiscard]] bool is_proper() const { return proper_; }
  [[nodiscard]] double log_det() const override { return cholesky_log_det(lower_); }

  /// A^-1 M is G D^-1 M, in which nothing cancels. For the part of M in the faint rows it is M - G S M.
  [[nodiscard]] Displacement respond(MatrixView m) const override {
    Eigen::MatrixXd faint_part = Eigen::MatrixXd::Zero(m.rows(), m.cols());
    Eigen::MatrixXd working = m.copy();
    for (Index j = 0; j < m.cols(); ++j) view(working).col(j) /= curvatures_;
    for (const Index i : faint_) {
      view(faint_part).row(i).assign(m.row(i));
      view(working).row(i).fill(0.0);
    }
    if (!faint_.empty()) add_product(working, -1.0, covariance_, faint_part);
    Eigen::MatrixXd alpha = weigh(working) + faint_part;
    Eigen::MatrixXd u = multiply(covariance_, alpha);
    return {std::move(alpha), std::move(u)};
  }

  [[nodiscard]] PosteriorTerms terms(MatrixView m) const override {
    const AlignedMatrix g = weight_matrix();
    PosteriorTerms terms{.weights = g.diagonal().copy()};
    terms.variances = view(view(curvatures_ - g.diagonal()).over(curvatures_)).over(curvatures_);
    for (const Index i : faint_) {
      const VectorView c = covariance_.col(i);
      terms.variances[i] = c[i] > 0.0 ? c[i] - c.dot(multiply_vector(g, c)) : 0.0;
    }
    if (assembly_.wanted().empty()) return terms;
    Contraction sums = contract_derivatives(assembly_, rows_, g, m);
    terms.traces = std::move(sums.traces);
    terms.products = std::move(sums.products);
    return terms;
  }

  [[nodiscard]] TargetTerms krige(const CovarianceRows& targets, MatrixView m, bool variances) const override {
    const CovarianceAssembly assembly{assembly_.model()};
    TargetTerms terms{Eigen::MatrixXd(targets.size(), m.cols()), Eigen::VectorXd::Zero(targets.size())};
    parallel_chunks(targets.size(), targets_per_task, [&](Index first, Index end) {
      Eigen::MatrixXd c(rows_.size(), end - first);
      assembly.fill(rows_, targets, first, c);
      view(terms.sums).middle_rows(first, c.cols()).assign(cross(c, m));
      if (!variances) return;
      const Eigen::MatrixXd white = whiten(c);
      for (Index j = first; j < end; ++j) {
        const VectorView column = view(white).col(j - first);
        terms.unexplained[j] = assembly.model().variance(targets, j) - column.head(positives_).squared_norm() +
                               column.tail(negatives()).squared_norm();
      }
    });
    return terms;
  }

 private:
  /// A row is faint if |d| times its variance is below this. Formulas that divide by its d would lose too many digits.
  static constexpr double least_information = 1e-6;
  /// So many targets make a matrix product, and their covariances are still small beside S.
  static constexpr Index targets_per_task = 192;

  [[nodiscard]] Index negatives() const { return rows_.size() - positives_; }

  [[nodiscard]] bool factorise() {
    const Index n = rows_.size();
    for (Index j = 0; j < n; ++j) {  // The block of the negative rows is negated, ready for its own factorisation.
      const double scale = j < positives_ ? roots_[j] : -roots_[j];
      const double* const from = &covariance_(0, order_[j]);
      double* const to = &lower_(0, j);
      for (Index i = j; i < n; ++i) to[i] = scale * roots_.data()[i] * from[order_[i]];
      to[j] += 1.0;
    }
    const Eigen::VectorXd diagonal = lower_.diagonal().copy();
    if (cholesky_in_place(lower_.leading(positives_)) < positives_) return false;
    for (Index i = 0; i < positives_; ++i) {
      if (square(lower_(i, i)) < least_pivot_share * diagonal[i]) return false;
    }
    if (negatives() == 0) return true;
    const MatrixSpan below = lower_.block(positives_, 0, negatives(), positives_);
    solve_right(lower_.leading(positives_), Triangle::Lower, Op::Transposed, below);
    add_product_lower(lower_.trailing(negatives()), 1.0, below, below.transposed());
    return cholesky_in_place(lower_.trailing(negatives())) == negatives();
  }

  /// Returns L^-1 R M, with the rows in the order of the factor.
  [[nodiscard]] Eigen::MatrixXd whiten(MatrixView m) const {
    Eigen::MatrixXd white = m.gather_rows(order_);
    view(white).scale_rows(roots_);
    solve_left(lower_, Triangle::Lower, Op::Plain, white);
    return white;
  }

  /// Returns G M.
  [[nodiscard]] Eigen::MatrixXd weigh(MatrixView m) const {
    Eigen::MatrixXd white = whiten(m);
    view(white).bottom_rows(negatives()) *= -1.0;
    solve_left(lower_, Triangle::Lower, Op::Transposed, white);
    view(white).scale_rows(roots_);
    Eigen::MatrixXd weighed(m.rows(), m.cols());
    view(weighed).scatter_rows(order_, white);
    return weighed;
  }

  /// Returns G, from B^-1 = (L L')^-1 - 2 Y Y', where Y holds the columns of L'^-1 for the negative rows.
  [[nodiscard]] AlignedMatrix weight_matrix() const {
    const Index n = rows_.size();
    AlignedMatrix g{n, n};
    for (Index j = 0; j < n; ++j) g.col(j).tail(n - j).assign(lower_.col(j).tail(n - j));
    cholesky_invert(g);
    if (negatives() > 0) {
      Eigen::MatrixXd y = Eigen::MatrixXd::Zero(n, negatives());
      view(y).bottom_rows(negatives()).diagonal().fill(1.0);
      solve_left(lower_, Triangle::Lower, Op::Transposed, y);
      add_product(g, -2.0, y, view(y).transposed());
    }
    g.scale_rows(roots_);
    g.scale_cols(roots_);
    if (negatives() > 0) {
      g.scatter_rows(order_, g.copy());
      g.transposed().scatter_rows(order_, g.transposed().copy());
    }
    return g;
  }

  const CovarianceRows& rows_;
  const CovarianceAssembly& assembly_;
  MatrixView covariance_;
  Eigen::VectorXd curvatures_;
  std::vector<Index> order_;  // It holds the row at each position of the factor.
  std::vector<Index> faint_;
  Index positives_ = 0;
  Eigen::VectorXd roots_;  // It is the diagonal of R, in the order of the factor.
  AlignedMatrix lower_;
  bool proper_ = false;
};

class DensePrior final : public LatentPrior {
 public:
  DensePrior(const CovarianceRows& rows, const CovarianceModel& model, ParameterList wanted)
      : rows_{rows}, assembly_{model, wanted}, covariance_{rows.size(), rows.size()} {
    CovarianceAssembly{model}.fill_lower(rows, 0, covariance_);
    mirror_lower(covariance_);
  }

  [[nodiscard]] std::unique_ptr<const LatentPosterior> given(VectorView curvatures) const override {
    DensePosterior posterior{rows_, assembly_, covariance_, curvatures};
    return std::unique_ptr<const LatentPosterior>{posterior.is_proper() ? new DensePosterior{std::move(posterior)}
                                                                        : nullptr};
  }

 private:
  const CovarianceRows& rows_;
  CovarianceAssembly assembly_;
  AlignedMatrix covariance_;
};

class DenseField final : public LatentField {
 public:
  /// Throws LimitExceeded if S, L, G and the workspace of the inverse would not fit in memory.
  explicit DenseField(SharedRows rows) : rows_{std::move(rows)} {
    check_dense_fits("SpatialGlm", rows_->size(), rows_->size(), 4, "use .approximation = Vecchia{}");
  }

  [[nodiscard]] std::unique_ptr<const LatentPrior> at(const CovarianceModel& model, ParameterList wanted,
                                                      const DataScales& /*scales*/) const override {
    return std::unique_ptr<const LatentPrior>{new DensePrior{*rows_, model, wanted}};
  }

 private:
  SharedRows rows_;
};

}  // namespace spatialfit::detail
