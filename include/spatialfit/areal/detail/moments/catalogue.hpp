/// The public models that use instruments and moments reach their estimators through these functions.
#pragma once

#include <memory>
#include <vector>

#include <spatialfit/areal/moment_options.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit::detail {

class MomentProblem;
struct MomentSolution;

/// Checks and prepares TwoStage, which has one weights matrix or none.
[[nodiscard]] std::shared_ptr<const MomentProblem> two_stage_problem(const Design& design,
                                                                     const std::vector<Weights>& weights,
                                                                     const TwoStageOptions& options);
/// Checks and prepares Gmm, which has one weights matrix or two.
[[nodiscard]] std::shared_ptr<const MomentProblem> gmm_problem(const Design& design,
                                                               const std::vector<Weights>& weights,
                                                               const GmmOptions& options);

/// Fits the response of the design.
[[nodiscard]] std::shared_ptr<const MomentSolution> fit_moments(const std::shared_ptr<const MomentProblem>& problem);
/// Checks a new response, given for all rows or for the rows used, and fits it.
[[nodiscard]] std::shared_ptr<const MomentSolution> fit_moments(const std::shared_ptr<const MomentProblem>& problem,
                                                                VectorView y);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/moments/catalogue.ipp>
#endif
