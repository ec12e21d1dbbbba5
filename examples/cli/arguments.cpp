#include <algorithm>
#include <initializer_list>
#include <iostream>
#include <utility>

#include <CLI/CLI.hpp>

#include "arguments.hpp"

namespace cli {
namespace {

/// Adds an option whose value is one of some words.
template <std::copyable Value>
CLI::Option* add_choice(CLI::App& app, const std::string& name, Value& target,
                        const std::vector<std::pair<std::string, Value>>& choices, const std::string& help) {
  std::vector<std::string> words;
  words.reserve(choices.size());
  std::string list;
  for (const auto& choice : choices) {
    list += (words.empty() ? ": " : ", ") + choice.first;
    words.push_back(choice.first);
  }
  const auto choose = [&target, name, choices, words](const std::string& word) {
    const std::optional<sf::Index> found = sf::match_name(word, words);
    if (!found) throw CLI::ValidationError(name, quote(word) + " is unknown; " + sf::suggest_name(word, words));
    target = choices[*found].second;
  };
  return app.add_option_function<std::string>(name, choose, help + list)->type_name("WORD");
}

/// Adds an option such as --known nugget=0,range=5.
void add_parameters(CLI::App& app, const std::string& name, sf::CovarianceValues& values, const std::string& help) {
  const auto assign = [&values, name](const std::vector<std::string>& items) {
    const std::vector<std::string> names{"partial_sill", "nugget", "range", "shape", "rotation", "axis_ratio"};
    const std::vector fields{&values.partial_sill, &values.nugget,   &values.range,
                             &values.shape,        &values.rotation, &values.axis_ratio};
    for (const std::string& item : items) {
      const std::string key = item.substr(0, item.find('='));
      const std::optional<double> value = sf::to_number(item.substr(std::min(key.size() + 1, item.size())));
      const std::optional<sf::Index> found = sf::match_name(key, names);
      if (!value) throw CLI::ValidationError(name, quote(item) + " is not NAME=NUMBER");
      if (found) {
        *fields[*found] = value;
      } else if (key.find('|') != std::string::npos) {
        values.random[key] = *value;
      } else {
        throw CLI::ValidationError(name, quote(key) + " is no parameter; " + sf::suggest_name(key, names));
      }
    }
  };
  app.add_option_function<std::vector<std::string>>(name, assign, help)->delimiter(',')->type_name("NAME=NUMBER");
}

void add_data_options(CLI::App& app, DataArguments& data, bool with_formula) {
  app.option_defaults()->group("Data");
  app.add_option("--data", data.path, "A CSV, .shp, .geojson or .dbf file")->type_name("FILE")->required(with_formula);
  if (with_formula) app.add_option("--formula", data.formula, "As in R: \"log(price) ~ rooms + district\"")->required();
  app.add_option("--id", data.csv.id, "The column that identifies the rows")->type_name("COLUMN");
  app.add_option("--coords", data.coordinates, "The coordinate columns, as x,y")->delimiter(',')->type_name("COLUMNS");
  app.add_option("--sphere", data.sphere, "Coordinates are longitude and latitude; 6371 gives km")->type_name("RADIUS");
  app.option_defaults()->group("CSV files (detected unless given)");
  add_choice(app, "--separator", data.csv.separator,
             {{"comma", ','}, {"semicolon", ';'}, {"tab", '\t'}, {"bar", '|'}, {"space", ' '}}, "Between fields");
  add_choice(app, "--decimal", data.csv.decimal, {{"point", '.'}, {"comma", ','}}, "The decimal mark");
  app.add_option("--skip", data.csv.skip, "Lines above the header");
  app.add_option("--na", data.csv.missing, "Further spellings of a missing value, as --na=-9999");
  app.add_option("--text", data.csv.text, "Columns to keep as text")->delimiter(',')->type_name("COLUMNS");
}

void add_weights_options(CLI::App& app, WeightsArguments& weights, bool required) {
  app.option_defaults()->group("Weights");
  app.add_option("--weights", weights.source, "A .gal, .gwt or .mtx file, or queen, rook, knn:6, band:2.5, grid:20x30")
      ->type_name("SOURCE")
      ->required(required);
  app.add_option("--style", weights.style, "row (default), binary, raw, global, unit-sum, variance-stabilising, minmax")
      ->type_name("WORD");
  add_choice(app, "--islands", weights.islands, {{"refuse", sf::Islands::Refuse}, {"zero-lag", sf::Islands::ZeroLag}},
             "Units without neighbours");
  add_choice(app, "--self-links", weights.self_links,
             {{"refuse", sf::SelfLinks::Refuse}, {"drop", sf::SelfLinks::Drop}, {"keep", sf::SelfLinks::Keep}},
             "Links from a unit to itself");
  add_choice(
      app, "--gwt-values", weights.gwt_values,
      {{"as-given", sf::GwtValues::AsGiven}, {"inverse", sf::GwtValues::Inverse}, {"binary", sf::GwtValues::Binary}},
      "The weight that a GWT value gives");
  app.add_option("--snap", weights.snap, "queen, rook: vertices this close count as one");
  app.add_option("--power", weights.power, "knn, band: weight links by distance to the minus this");
  app.add_option("--order", weights.order, "Link the units within this many steps");
  app.add_flag("--symmetric", weights.symmetric, "Add each absent reverse link");
}

/// `rows` and `plot` say what --output and --plot write; the command has no such option if that is empty.
void add_output_options(CLI::App& app, OutputArguments& output, const std::string& rows, const std::string& plot) {
  app.option_defaults()->group("Output");
  CLI::Option* format = add_choice(app, "--format", output.format,
                                   {{"text", Format::Text},
                                    {"json", Format::Json},
                                    {"csv", Format::Csv},
                                    {"markdown", Format::Markdown},
                                    {"latex", Format::Latex}},
                                   "Of the result");
  app.add_flag_callback(
         "--json", [&output] { output.format = Format::Json; }, "Short for --format json")
      ->excludes(format);
  app.add_option("--digits", output.digits, "Significant digits; JSON and CSV have all")
      ->check(CLI::Range(1, 17).description(""));
  if (!rows.empty()) app.add_option("--output", output.file, "Write " + rows)->type_name("FILE");
  if (!plot.empty()) app.add_option("--plot", output.plot, "Draw " + plot + " as SVG")->type_name("FILE");
}

void add_missing_option(CLI::App& app, sf::Missing& missing) {
  app.option_defaults()->group("Model");
  add_choice(app, "--missing", missing,
             {{"fail", sf::Missing::Fail}, {"omit", sf::Missing::Omit}, {"exclude", sf::Missing::Exclude}},
             "Incomplete rows");
}

void add_areal_options(CLI::App& app, ArealArguments& areal) {
  add_missing_option(app, areal.options.missing);
  const auto durbin = [&areal](std::vector<std::string> terms) {
    std::erase(terms, "");
    areal.options.durbin = terms.empty() ? sf::Durbin{true} : sf::Durbin{terms};
  };
  app.add_option_function<std::vector<std::string>>("--durbin", durbin, "Add the lags of these terms, or of all")
      ->expected(0, -1)
      ->delimiter(',')
      ->type_name("[TERMS]");
  add_choice(app, "--method", areal.jacobian,
             {{"auto", JacobianMethod::Automatic},
              {"eigen", JacobianMethod::Eigenvalues},
              {"cholesky", JacobianMethod::Cholesky},
              {"lu", JacobianMethod::Lu}},
             "For the log-determinant");
  app.add_option("--precision", areal.precision_column, "Case weights: a row's variance is sigma^2 over this")
      ->type_name("COLUMN");
}

void add_areal_commands(CLI::App& app, Arguments& arguments) {
  const auto add_command = [&](const std::string& name, const std::string& help) -> CLI::App& {
    CLI::App& command = *app.add_subcommand(name, help)->group("Areal data");
    add_data_options(command, arguments.data, name != "weights");
    add_weights_options(command, arguments.weights, name != "ols");
    return command;
  };
  for (const auto& [name, help] : std::initializer_list<std::pair<std::string, std::string>>{
           {"lag", "Spatial lag model: y = rho W y + X beta + e"},
           {"error", "Spatial error model: y = X beta + u, u = lambda W u + e"},
           {"sac", "Both a lag and autoregressive errors"},
           {"car", "Conditional autoregressive errors"},
           {"sma", "Moving-average errors"},
           {"slx", "Least squares with the lags of the regressors"},
           {"ols", "Least squares"}}) {
    CLI::App& model = add_command(name, help);
    add_areal_options(model, arguments.areal);
    model.add_flag("--predict-missing", arguments.predict_missing, "Predict the rows that lack only the response");
    add_output_options(model, arguments.output, "fitted values and residuals, or the predictions", "diagnostics");
  }
  CLI::App& compare = add_command("compare", "Several of those models side by side");
  add_areal_options(compare, arguments.areal);
  compare.add_option("--models", arguments.areal.models, "Default: ols,lag,error")
      ->delimiter(',')
      ->check(CLI::IsMember({"lag", "error", "sac", "car", "sma", "slx", "ols"}));
  add_output_options(compare, arguments.output, "", "");

  CLI::App& tests = add_command("tests", "Moran, Geary and score tests of spatial dependence");
  add_missing_option(tests, arguments.areal.options.missing);
  tests.add_option("--permutations", arguments.areal.permutations, "Also rank Moran's I among this many permutations");
  add_output_options(tests, arguments.output, "", "the Moran scatterplot");

  add_output_options(add_command("weights", "Summarise or convert spatial weights"), arguments.output,
                     "the links, before any style, as .gal, .gwt or .mtx", "a map of the links");
}

void add_semivariogram_options(CLI::App& app, sf::GeostatOptions& options) {
  app.add_option("--partition", options.partition, "Rows that differ in this column are independent")
      ->type_name("COLUMN");
  app.option_defaults()->group("Semivariogram");
  app.add_option("--bins", options.semivariogram.bins, "The number of distance classes")->capture_default_str();
  app.add_option("--cutoff", options.semivariogram.cutoff, "The largest distance");
  app.add_flag("--robust", options.semivariogram.robust, "Cressie and Hawkins' estimator");
}

void add_covariance_options(CLI::App& app, GeostatArguments& geostat) {
  sf::GeostatOptions& options = geostat.options;
  app.option_defaults()->group("Model");
  app.add_option("--covariance", geostat.covariances,
                 "exponential (default), matern, spherical, ...; of several, the best")
      ->delimiter(',')
      ->type_name("NAMES");
  add_choice(app, "--method", options.method,
             {{"reml", sf::Estimation::Reml},
              {"ml", sf::Estimation::Ml},
              {"sv-wls", sf::Estimation::SemivariogramWls},
              {"sv-cl", sf::Estimation::CompositeLikelihood}},
             "Of estimation");
  app.add_flag("--anisotropy", options.anisotropy, "Estimate a rotation and an axis ratio");
  add_parameters(app, "--known", options.known, "Parameters to hold fixed, as nugget=0,shape=1.5");
  add_parameters(app, "--start", options.start, "Starting values");
  app.add_option("--random", options.random, "Random effects, as \"~ farm/plot + (depth | crew)\"");
  const auto vecchia = [&options](sf::Index m) { options.approximation = sf::Vecchia{.neighbours = m}; };
  const auto blocks = [&options](sf::Index size) { options.approximation = sf::LocalBlocks{.size = size}; };
  const auto exact = [&options] { options.approximation = sf::Exact{}; };
  CLI::Option* first =
      app.add_flag_callback("--exact", exact, "Exact even above " + std::to_string(sf::exact_limit) + " rows");
  CLI::Option* second =
      app.add_option_function<sf::Index>("--vecchia", vecchia, "Approximate by this many neighbours")->excludes(first);
  app.add_option_function<sf::Index>("--blocks", blocks, "Approximate by local blocks of this size")
      ->excludes(first)
      ->excludes(second);
  add_semivariogram_options(app, options);
}

void add_point_commands(CLI::App& app, Arguments& arguments) {
  GeostatArguments& geostat = arguments.geostat;
  CLI::App& model = *app.add_subcommand("geostat", "Spatial linear model, with kriging")->group("Point data");
  add_data_options(model, arguments.data, true);
  add_covariance_options(model, geostat);
  model.option_defaults()->group("Prediction");
  CLI::Option* predict =
      model.add_option("--predict", geostat.targets, "Krige the rows of this file")->type_name("FILE");
  model.add_option("--predict-coords", geostat.target_coordinates, "Its coordinate columns, if not those of --coords")
      ->delimiter(',')
      ->type_name("COLUMNS")
      ->needs(predict);
  model.add_flag("--predict-missing", arguments.predict_missing, "Krige the rows that have no response")
      ->excludes(predict);
  const auto nearest = [&geostat](sf::Index size) {
    geostat.kriging.neighbourhood = {sf::NeighbourRule::Distance, size};
  };
  model.add_option_function<sf::Index>("--neighbours", nearest, "Krige from this many nearest rows");
  CLI::Option* validate = model.add_flag("--cross-validate", geostat.cross_validate, "Krige each row from the others");
  model.add_option("--folds", geostat.folds, "In this many folds, not one row at a time")->needs(validate);
  add_output_options(model, arguments.output, "the predictions, or else each row's diagnostics",
                     "the kriged map, or else diagnostics");

  CLI::App& variogram =
      *app.add_subcommand("semivariogram", "Empirical semivariogram of the residuals")->group("Point data");
  add_data_options(variogram, arguments.data, true);
  variogram.option_defaults()->group("Semivariogram");
  add_semivariogram_options(variogram, geostat.options);
  add_output_options(variogram, arguments.output, "the table", "it");
}

void check_command(CLI::App& app, const std::string& word) {
  std::vector<std::string> commands;
  for (const CLI::App* command : app.get_subcommands({})) commands.push_back(command->get_name());
  if (word.starts_with('-') || std::find(commands.begin(), commands.end(), word) != commands.end()) return;
  throw CLI::ValidationError(quote(word) + " is no command; " + sf::suggest_name(word, commands));
}

}  // namespace

std::optional<int> parse_arguments(int argc, const char* const* argv, Arguments& arguments) {
  CLI::App app{"Spatial regression on your own files.", "spatialfit"};
  app.set_version_flag("--version", "spatialfit " + std::to_string(SPATIALFIT_VERSION_MAJOR) + '.' +
                                        std::to_string(SPATIALFIT_VERSION_MINOR) + '.' +
                                        std::to_string(SPATIALFIT_VERSION_PATCH));
  app.require_subcommand(0, 1);
  app.failure_message([](const CLI::App*, const CLI::Error& error) {
    return std::string{"spatialfit: "} + error.what() + "\nSee --help.\n";
  });
  add_areal_commands(app, arguments);
  add_point_commands(app, arguments);
  app.footer(R"(Examples:
  spatialfit lag --data columbus.csv --weights columbus.gal --formula "CRIME ~ INC + HOVAL"
  spatialfit error --data tracts.shp --weights queen --formula "log(price) ~ rooms" --plot fit.svg
  spatialfit geostat --data wells.csv --coords x,y --formula "z ~ depth" --predict grid.csv --output kriged.csv

spatialfit COMMAND --help lists the options of a command.)");
  try {
    if (argc > 1) check_command(app, argv[1]);
    app.parse(argc, argv);
    if (app.get_subcommands().empty()) {
      std::cerr << app.help();
      return usage_status;
    }
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : usage_status;
  }
  arguments.command = app.get_subcommands().front()->get_name();
  return std::nullopt;
}

}  // namespace cli
