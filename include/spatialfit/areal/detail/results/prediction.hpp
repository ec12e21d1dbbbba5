/// Prediction from an estimated model. areal/prediction.hpp has the formulas, and ArealFit describes each function.
#pragma once

#include <spatialfit/areal/detail/model/estimates.hpp>
#include <spatialfit/areal/prediction.hpp>

namespace spatialfit::detail {

/// `case_weights` covers all the rows of the data.
[[nodiscard]] ArealPrediction predict_omitted_rows(const EstimatedModel& model, const CaseWeights& case_weights);
[[nodiscard]] ArealPrediction predict_new_rows(const EstimatedModel& model, const Design& data, const Weights& weights);
[[nodiscard]] ArealPrediction predict_left_out(const EstimatedModel& model);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/results/prediction.ipp>
#endif
