#include "areal_input.hpp"

namespace cli {

void add_regressor_options(CLI::App& app, ArealArguments& areal) {
  add_missing_option(app, areal.options.missing);
  const auto durbin = [&areal](std::vector<std::string> terms) {
    std::erase(terms, "");
    areal.options.durbin = terms.empty() ? sf::Durbin{true} : sf::Durbin{terms};
  };
  app.add_option_function<std::vector<std::string>>("--durbin", durbin,
                                                    "Add the lags of these terms, as in 'x + log(z)', or of all")
      ->expected(0, -1)
      ->type_name("[TERMS]");
}

void add_areal_options(CLI::App& app, ArealArguments& areal) {
  add_regressor_options(app, areal);
  app.add_option("--absorb", areal.options.absorb, "Give each value of this column an effect, without dummies")
      ->type_name("COLUMN");
  add_choice(app, "--method", areal.jacobian,
             {{"auto", JacobianMethod::Automatic},
              {"eigen", JacobianMethod::Eigenvalues},
              {"cholesky", JacobianMethod::Cholesky},
              {"lu", JacobianMethod::Lu}},
             "For the log-determinant");
  app.add_option("--precision", areal.precision_column, "Case weights: a row's variance is sigma^2 over this")
      ->type_name("COLUMN");
}

ArealInput::ArealInput(const Arguments& arguments, const ArealArguments& areal, Report& report)
    : input{arguments.data.path, arguments.data},
      weights{arguments.weights.source.empty() ? std::nullopt
                                               : std::optional{build_weights(arguments.weights, input, report)}},
      design{arguments.data.formula, input.table()},
      options{areal.options},
      method{areal.jacobian} {
  report.warn(input.warnings(), false);
  options.inference = build_inference(areal.inference, input);
  const std::string& precision = areal.precision_column;
  if (!precision.empty()) options.precision_weights = input.table().numbers(precision);
  if (areal.predict_missing && options.missing == sf::Missing::Fail) options.missing = sf::Missing::Omit;
}

}  // namespace cli
