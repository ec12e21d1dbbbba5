/// The rules and files that --weights names become weights for the rows of the data here.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <spatialfit/io/gwt.hpp>
#include <spatialfit/weights/points.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

#include "input.hpp"
#include "output.hpp"

namespace cli {

struct WeightsArguments {
  /// It is a file, or a rule such as "queen" or "knn:6". Options may follow it that are for this matrix alone.
  std::string source;
  std::vector<std::string> further;  ///< These are the sources of any further matrices.
  std::string style = "row";
  sf::Islands islands = sf::Islands::Refuse;
  sf::SelfLinks self_links = sf::SelfLinks::Refuse;
  std::optional<sf::GwtValues> gwt_values;
  std::string sheet;
  std::optional<double> snap;
  bool edges = false;
  std::optional<double> power;
  std::optional<sf::Ties> ties;
  std::optional<sf::Index> order;
  bool exact_order = false;
  bool symmetric = false;
};

/// With `several`, --weights may be given more than once.
void add_weights_options(CLI::App& app, WeightsArguments& weights, bool required, bool several = false);

/// Returns a source without the options that follow it.
[[nodiscard]] std::string bare_source(const std::string& source);

/// It holds the links of each --weights, in the order of the input's rows.
class WeightsInput {
 public:
  /// If a column of the input matches it to a file, that column becomes its id. Unless `missing` is Missing::Fail, the
  /// input may cover a part of a file's units, and rows without a location are omitted.
  WeightsInput(const WeightsArguments& arguments, Input& input, sf::Missing missing, Report& report);

  [[nodiscard]] const std::vector<sf::Neighbours>& neighbours() const { return neighbours_; }
  [[nodiscard]] const std::vector<WeightsArguments>& sources() const { return sources_; }
  [[nodiscard]] bool uses_sites() const;

  /// Warns if the binary style discards link values that an option asked for.
  void check_styles(Report& report) const;

  /// Puts the links in their style. The `dropped` rows, which ascend, are not refused for being islands.
  [[nodiscard]] std::vector<sf::Weights> weights(const std::vector<sf::Index>& dropped, Report& report) const;

 private:
  std::vector<WeightsArguments> sources_;
  std::vector<sf::Neighbours> neighbours_;
};

}  // namespace cli
