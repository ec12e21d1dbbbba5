#include <vector>

#include <spatialfit/report/geostat_text.hpp>

#include "targets.hpp"

namespace cli {

std::optional<Targets> read_targets(const TargetArguments& targets, bool predict_missing, const Input& input,
                                    const sf::Design& design, sf::Missing missing) {
  if (predict_missing) {
    const std::vector<sf::Index> rows = design.rows_without_response();
    if (rows.empty()) throw sf::InvalidArgument("--predict-missing: every row has a response");
    return Targets{input.table().select(rows), input.sites().select(rows), input};
  }
  if (targets.path.empty()) return std::nullopt;
  const Input file = input.targets(targets);
  const sf::Design encoded = design.encode(file.table());
  if (missing == sf::Missing::Fail) encoded.require_predictors("--predict", "fill it in or remove the row");
  return Targets{file.table(), file.sites(), file};
}

void report_cross_validation(const sf::CrossValidation& validation, Report& report) {
  report.text() << '\n' << validation;
  sf::Table table;
  table.add("bias", std::vector{validation.bias()}).add("rmspe", std::vector{validation.root_mean_squared_error()});
  table.add("squared_correlation", std::vector{validation.squared_correlation()});
  report.table("cross_validation", table.add("coverage", std::vector{validation.coverage()}));
}

}  // namespace cli
