#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include <spatialfit/geometry/detail/tiles.hpp>
#include <spatialfit/geostat/detail/inference/quadratic_form.hpp>
#include <spatialfit/geostat/detail/solvers/gaussian_terms.hpp>
#include <spatialfit/geostat/detail/solvers/vecchia_factor.hpp>

namespace spatialfit::detail {
namespace quadratic_form {

/// The part of one field, which is the only term of `model` whose variance is not 0.
inline Eigen::MatrixXd field_part(const CovarianceRows& rows, const CovarianceModel& model, const FieldTerm& field,
                                  MatrixView u, const ProgressCallback& progress) {
  const CovarianceAssembly assembly{model};
  const Tiles tiles{field.metric().isotropic_coordinates(rows.coordinates, model.theta()), rows.partition};
  const CovarianceRows sorted{.coordinates = view(rows.coordinates).gather_rows(tiles.order())};
  const Eigen::MatrixXd columns = u.gather_rows(tiles.order());

  struct Task {
    std::optional<PairBatch> batch;
    Eigen::MatrixXd product;
    Eigen::MatrixXd sum;  // Only its symmetric part counts.
  };
  const auto make = [&] {
    return Task{PairBatch{sorted, Tiles::most_points * Tiles::most_points},
                Eigen::MatrixXd(Tiles::most_points, u.cols()), Eigen::MatrixXd::Zero(u.cols(), u.cols())};
  };
  const auto visit = [&](Task& task, const Tile& a, const Tile& b) {
    task.batch->clear();
    for (Index j = b.first; j < b.first + b.size; ++j) task.batch->add_run(sorted, a.first, a.size, sorted, j);
    assembly.evaluate(*task.batch);
    const MatrixSpan product = view(task.product).top_rows(a.size);
    product.fill(0.0);
    add_product(product, a.first == b.first ? 1.0 : 2.0, task.batch->as_matrix(0, a.size),
                view(columns).middle_rows(b.first, b.size));
    add_product(task.sum, 1.0, view(columns).middle_rows(a.first, a.size).transposed(), product);
  };
  Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(u.cols(), u.cols());
  for (const Task& task :
       tiles.for_pairs(field.negligible_distance(model.theta()), progress, "adjusting the covariance", make, visit))
    sum += task.sum;
  return average_with_transpose(sum);
}

inline Eigen::MatrixXd fields_and_noise(const CovarianceRows& rows, const CovarianceModel& model, MatrixView u,
                                        const ProgressCallback& progress) {
  Eigen::VectorXd deviations(rows.size());
  for (Index i = 0; i < rows.size(); ++i) deviations[i] = std::sqrt(model.noise(rows, i));
  Eigen::MatrixXd scaled = u.copy();
  view(scaled).scale_rows(deviations);
  Eigen::MatrixXd sum = gram(scaled);
  for (const FieldTerm* field : model.fields()) {
    Theta alone = model.scale_variances(model.theta(), 0.0);
    alone[field->variance()] = model.theta()[field->variance()];
    if (alone[field->variance()] > 0.0) sum += field_part(rows, model.at(alone), *field, u, progress);
  }
  return sum;
}

}  // namespace quadratic_form

SPATIALFIT_INLINE Eigen::MatrixXd covariance_quadratic_form(const CovarianceRows& rows, const CovarianceModel& model,
                                                            MatrixView u, bool exact,
                                                            const ProgressCallback& progress) {
  Eigen::MatrixXd sum;
  if (exact || model.total(TermKind::Field) == 0.0) {
    sum = quadratic_form::fields_and_noise(rows, model, u, progress);
  } else {
    const auto plan = plan_vecchia({.coordinates = rows.coordinates, .partition = rows.partition}, model, {}, progress);
    sum = gram(VecchiaFactor{plan, model.without(TermKind::Random)}.half_product_transposed(u.copy()));
  }
  const std::vector<Index> random = model.variances(TermKind::Random);
  for (Index k = 0; k < std::ssize(random); ++k)
    sum += model.theta()[random[k]] * gram(GroupEffects{rows, k}.collect(u));
  return sum;
}

}  // namespace spatialfit::detail
