/// The commands that predict at sites share this way of reading their targets and of reporting a cross-validation.
#pragma once

#include <optional>

#include <spatialfit/geostat/prediction.hpp>

#include "command.hpp"

namespace cli {

/// Targets are the rows to predict, with their sites.
struct Targets {
  sf::Table table;
  sf::Sites sites;
  Input source;  ///< The rows are those of this input.
};

/// Targets are read and checked before the fit, which may take long. They may lack values unless `missing` is Fail.
[[nodiscard]] std::optional<Targets> read_targets(const TargetArguments& targets, bool predict_missing,
                                                  const Input& input, const sf::Design& design,
                                                  sf::Missing missing = sf::Missing::Fail);

void report_cross_validation(const sf::CrossValidation& validation, Report& report);

}  // namespace cli
