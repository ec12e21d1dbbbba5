/// These structs hold what the command line asks for.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <spatialfit/areal/options.hpp>
#include <spatialfit/data/words.hpp>
#include <spatialfit/geostat/options.hpp>
#include <spatialfit/geostat/prediction.hpp>
#include <spatialfit/io/csv.hpp>
#include <spatialfit/io/gwt.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace cli {

namespace sf = spatialfit;

/// This is the exit status after a faulty command line. Any other failure gives 1.
inline constexpr int usage_status = 2;

[[nodiscard]] inline std::string quote(const std::string& word) { return '\'' + sf::printable(word) + '\''; }

enum class Format { Text, Json, Csv, Markdown, Latex };
enum class JacobianMethod { Automatic, Eigenvalues, Cholesky, Lu };

struct DataArguments {
  std::string path;
  std::string formula;
  sf::CsvOptions csv;  ///< Its id applies to every kind of file.
  std::vector<std::string> coordinates;
  std::optional<double> sphere;
};

struct WeightsArguments {
  std::string source;  ///< It is a file, or a rule such as "queen" or "knn:6".
  std::string style = "row";
  sf::Islands islands = sf::Islands::Refuse;
  sf::SelfLinks self_links = sf::SelfLinks::Refuse;
  std::optional<sf::GwtValues> gwt_values;
  std::optional<double> snap;
  std::optional<double> power;
  std::optional<sf::Index> order;
  bool symmetric = false;
};

struct ArealArguments {
  sf::ArealOptions options;
  JacobianMethod jacobian = JacobianMethod::Automatic;
  std::string precision_column;
  std::vector<std::string> models{"ols", "lag", "error"};  ///< These are compared.
  std::optional<sf::Index> permutations;
};

struct GeostatArguments {
  sf::GeostatOptions options;
  std::vector<std::string> covariances{"exponential"};
  std::string targets;  ///< This file has the rows to predict.
  std::vector<std::string> target_coordinates;
  sf::KrigingOptions kriging;
  bool cross_validate = false;
  std::optional<sf::Index> folds;
};

struct OutputArguments {
  Format format = Format::Text;
  int digits = 6;
  std::string file;
  std::string plot;
};

struct Arguments {
  std::string command;
  DataArguments data;
  WeightsArguments weights;
  ArealArguments areal;
  GeostatArguments geostat;
  OutputArguments output;
  bool predict_missing = false;
};

/// Fills `arguments`. Returns an exit status if the program should end at once, having printed help or an error.
[[nodiscard]] std::optional<int> parse_arguments(int argc, const char* const* argv, Arguments& arguments);

}  // namespace cli
