#include <algorithm>
#include <charconv>
#include <vector>

#include <spatialfit/weights/contiguity.hpp>
#include <spatialfit/weights/grid.hpp>

#include "weights_rules.hpp"

namespace cli {
namespace {

/// A rule is a name and its values, with colons between them.
class Rule {
 public:
  /// `forms` shows how the rule is written, for the message if it is not.
  Rule(const std::string& source, std::size_t most_values, std::string forms)
      : source_{source}, forms_{std::move(forms)} {
    const std::string text = lower_case(source);
    for (std::size_t colon = text.find(':'); colon != std::string::npos;) {
      const std::size_t start = colon + 1;
      colon = text.find(':', start);
      values_.push_back(text.substr(start, colon - start));
    }
    if (values_.size() > most_values) refuse();
  }

  [[nodiscard]] std::size_t size() const { return values_.size(); }
  [[nodiscard]] std::string value(std::size_t k) const { return k < size() ? values_[k] : ""; }

  [[nodiscard]] double number(const std::string& text) const {
    if (const std::optional<double> found = sf::to_number(text)) return *found;
    refuse();
  }

  [[nodiscard]] sf::Index integer(const std::string& text) const {
    sf::Index found = 0;
    const char* const end = text.data() + text.size();
    const auto [stop, failure] = std::from_chars(text.data() + (text.starts_with('+') ? 1 : 0), end, found);
    if (failure != std::errc{} || stop != end) refuse();
    return found;
  }

  /// Returns the position of a value among some words.
  [[nodiscard]] int choice(std::size_t k, const std::vector<std::string>& words) const {
    if (const std::optional<sf::Index> found = sf::match_name(value(k), words)) return static_cast<int>(*found);
    throw sf::InvalidArgument("--weights " + quote(source_) + ": " + quote(value(k)) + " is unknown; " +
                              sf::suggest_name(value(k), words));
  }

 private:
  [[noreturn]] void refuse() const {
    throw sf::InvalidArgument("--weights " + quote(source_) + " is not complete; write " + forms_);
  }

  std::string source_;
  std::string forms_;
  std::vector<std::string> values_;
};

sf::Neighbours touching_shapes(const WeightsArguments& arguments, const Input& input, sf::Missing missing) {
  const std::string name = rule_name(arguments.source);
  const std::optional<sf::Features>& shapes = input.features();
  if (!shapes)
    throw sf::InvalidArgument("--weights " + name + " needs polygons: a file of shapes as --data or --shapes");
  sf::Neighbours neighbours =
      sf::contiguity_neighbours(*shapes, name == "queen" ? sf::Contiguity::Queen : sf::Contiguity::Rook,
                                {arguments.snap.value_or(sf::ContiguityOptions{}.snap), arguments.edges});
  if (missing == sf::Missing::Fail || arguments.islands == sf::Islands::ZeroLag) return neighbours;
  return neighbours.omitting(shapes->sites().incomplete_rows());
}

sf::Neighbours grid_cells(const std::string& source) {
  const Rule rule{source, 3, "grid:20x30, or grid:20x30:queen:torus"};
  sf::GridOptions options;
  const std::vector<std::string> words{"rook", "queen", "rows", "columns", "torus"};  // They follow GridLinks.
  for (std::size_t k = 1; k < rule.size(); ++k) {
    const int word = rule.choice(k, words);
    if (words[word] == "torus") {
      options.torus = true;
    } else {
      options.links = static_cast<sf::GridLinks>(word);
    }
  }
  const std::string shape = rule.value(0);
  const std::size_t cross = std::min(shape.find('x'), shape.size());
  return sf::grid_neighbours(rule.integer(shape.substr(0, cross)),
                             rule.integer(shape.substr(std::min(cross + 1, shape.size()))), options);
}

sf::Neighbours sites_in_band(const std::string& source, const sf::Sites& sites, double power) {
  const Rule rule{source, 2, "band:2.5, band:auto, or band:1:2.5 for a ring"};
  const bool ring = rule.size() == 2;
  const std::string upper = rule.value(ring ? 1 : 0);
  return sf::band_neighbours(sites, upper == "auto" ? sf::connecting_distance(sites) : rule.number(upper),
                             {.lower = ring ? rule.number(rule.value(0)) : 0.0, .power = power});
}

sf::Neighbours sites_by_kernel(const std::string& source, const sf::Sites& sites) {
  const Rule rule{source, 2, "kernel:tricube:2.5 for a distance, or kernel:tricube:20% for a share of the sites"};
  const std::string width = rule.value(1);
  sf::Bandwidth bandwidth;
  if (width.ends_with('%')) {
    bandwidth.window = rule.number(width.substr(0, width.size() - 1)) / 100.0;
    require(bandwidth.window > 0.0 && bandwidth.window <= 1.0,
            "--weights " + quote(source) + ": the share must be above 0% and at most 100%");
  } else {
    bandwidth.distance = rule.number(width);
  }
  // The names follow WeightKernel.
  const int kernel = rule.choice(0, {"rectangular", "triangular", "epanechnikov", "bisquare", "tricube", "triweight"});
  return sf::kernel_neighbours(sites, static_cast<sf::WeightKernel>(kernel), bandwidth);
}

}  // namespace

std::string rule_name(const std::string& source) {
  const std::string text = lower_case(source);
  const std::string name = text.substr(0, text.find(':'));
  return text == "queen" || text == "rook" || name == "grid" || measures_distance(name) ? name : "";
}

bool measures_distance(const std::string& name) {
  return name == "knn" || name == "band" || name == "kernel" || name == "delaunay";
}

sf::Neighbours neighbours_by_rule(const WeightsArguments& arguments, const Input& input, sf::Missing missing) {
  const std::string& source = arguments.source;
  const std::string name = rule_name(source);
  if (name == "grid") return grid_cells(source);
  if (!measures_distance(name)) return touching_shapes(arguments, input, missing);
  const sf::Sites sites = input.sites().with_missing(missing);
  const double power = arguments.power.value_or(0.0);
  if (name == "band") return sites_in_band(source, sites, power);
  if (name == "kernel") return sites_by_kernel(source, sites);
  const Rule rule{source, name == "knn" ? 1U : 0U, name == "knn" ? "knn:6" : "delaunay"};
  if (name == "delaunay") return sf::delaunay_neighbours(sites, {.power = power});
  return sf::nearest_neighbours(sites, rule.integer(rule.value(0)),
                                {.power = power, .ties = arguments.ties.value_or(sf::Ties::LowerRow)});
}

}  // namespace cli
