#include <algorithm>
#include <cmath>
#include <sstream>

#include <spatialfit/areal/models.hpp>
#include <spatialfit/geostat/geostat.hpp>
#include <spatialfit/io/csv.hpp>
#include <spatialfit/io/gal.hpp>
#include <spatialfit/report/areal_text.hpp>
#include <spatialfit/report/dependence_text.hpp>
#include <spatialfit/report/diagnostic_plots.hpp>
#include <spatialfit/report/geostat_text.hpp>
#include <spatialfit/report/side_by_side.hpp>
#include <spatialfit/report/study_text.hpp>
#include <spatialfit/report/weights_text.hpp>
#include <spatialfit/weights/points.hpp>

#include "support/test.hpp"

namespace summaries_test {

using test::says;

/// What `<<` prints, with single spaces.
template <class Result>
requires requires(std::ostream& out, const Result& result) { out << result; }
std::string printed(const Result& result) {
  std::ostringstream out;
  out << result;
  std::string text = out.str();
  text.erase(std::unique(text.begin(), text.end(), [](char a, char b) { return a == ' ' && b == ' '; }), text.end());
  return text;
}

struct Columbus {
  sf::Table data = sf::read_csv(test::data_path("columbus.csv"));
  sf::Weights w{sf::read_gal(test::data_path("columbus.gal")), sf::Style::Row};
  sf::Design design{"CRIME ~ INC + HOVAL", data};
};

TEST_CASE_METHOD(Columbus, "the lag model's summary holds the numbers of R's", "[summary]") {
  const sf::SarLagFit fit = sf::SarLag{design, w}.fit();
  for (const char* part :
       {"CRIME ~ INC + HOVAL", "row-standardised, 49 units, 230 links", "converged",
        "-37.44971 -5.45656 0.00164 6.71596 24.71080", "(Intercept) 46.85143 7.314754 6.405 1.503e-10 ***",
        "HOVAL -0.27000 0.090128 -2.996 0.002738 **", "rho 0.40389 0.120713 3.346 0.0008203 ***",
        "-183.168 (5 parameters)", "AIC: 376.337", "1 0.003715 **", "1 0.6614"}) {
    CHECK_THAT(printed(fit), says(part));
  }
  CHECK_THAT(printed(fit.impacts()), says("Direct") && says("Indirect") && says("Total impacts:\n Estimate"));
  CHECK_THAT(printed(fit.ols()), says("Pr(>|t|)") && !says("rho"));
}

TEST_CASE_METHOD(Columbus, "a summary says where its standard errors come from", "[summary]") {
  const auto summary = [&](sf::Information kind) {
    return printed(sf::SarLag{design, w, {.information = kind}}.fit());
  };
  CHECK_THAT(summary(sf::Information::Expected), says("from the expected information"));
  CHECK_THAT(summary(sf::Information::Observed), says("from the observed information") && !says("fixed"));
  CHECK_THAT(summary(sf::Information::ObservedFixedVariance), says("observed information, with sigma^2 fixed"));
}

TEST_CASE_METHOD(Columbus, "a doubt about the coordinates reaches the summary of each kind of fit", "[summary]") {
  const sf::Sites sites = sf::Sites{data, "X", "Y"}.with_warning("these are degrees");
  CHECK_THAT(printed(sf::Geostat{design, sites}.fit()), says("these are degrees"));
  const sf::Weights nearest{sf::nearest_neighbours(sites, 4), sf::Style::Row};
  CHECK_THAT(printed(sf::SarLag{design, nearest}.fit()), says("these are degrees"));
}

TEST_CASE_METHOD(Columbus, "a summary keeps its digits in any units", "[summary]") {
  const std::string text =
      printed(sf::SarError{sf::Design{"I(CRIME * 1e8) ~ I(INC * 1e-8) + I(HOVAL * 1e16)", data}, w}.fit());
  CHECK_THAT(text, says("6.10536e+09") && says("-9.95473e+15") && says("-3.07979e-09") && says("lambda 0.520888"));
}

TEST_CASE_METHOD(Columbus, "a summary says what is absent, on a bound or approximate", "[summary]") {
  const sf::SarLagFit bare =
      sf::SarLag{design, w, {.search = {.interval = sf::Interval{0, 0.2}}, .covariance = false}}.fit();
  CHECK_THAT(printed(bare), says("not computed") && says("rho is on a bound") && says("Warning: ") && !says("NA"));

  const sf::Sites sites{data, "X", "Y"};
  const sf::GeostatFit vecchia =
      sf::Geostat{design, sites, {.known = {.nugget = 10}, .approximation = sf::Vecchia{5}}}.fit();
  CHECK_THAT(printed(vecchia), says("by REML") && says("exponential") && says("Vecchia") && says("nugget 10 known"));
  CHECK_THAT(printed(vecchia.cross_validate({.folds = 7})), says("49 rows, in 7 folds"));
  CHECK_THAT(printed(vecchia.predict(data)), says("mean standard_error lower upper\n"));
  CHECK_THAT(printed(sf::Geostat{design, sites, {.method = sf::Estimation::SemivariogramWls}}.fit()),
             says("Loss") && !says("AIC"));
}

TEST_CASE_METHOD(Columbus, "weights and tests of dependence print", "[summary]") {
  CHECK_THAT(printed(w), says("Links: 230") && says("Islands: none") && says("similar to a symmetric"));
  CHECK_THAT(printed(sf::Neighbours{3, {{0, 1}, {1, 0}}}.with_ids({"a", "b", "c"})), says("Islands: 1 (ids c)"));
  CHECK_THAT(printed(sf::moran_test(design.response(), w)),
             says("0.485771 (expected -0.0208333, variance 0.00899112)"));
}

TEST_CASE_METHOD(Columbus, "fits stand side by side, with their rows matched by name", "[summary]") {
  const sf::Table table = sf::side_by_side({{"Lag", sf::SarLag{sf::Design{"CRIME ~ HOVAL", data}, w}.fit()},
                                            {"Error", sf::SarError{design, w}.fit()},
                                            {"Field", sf::Geostat{design, sf::Sites{data, "X", "Y"}}.fit()}});
  const std::vector<std::string> terms = table.labels("term");
  const auto row = [&terms](const char* term) { return std::find(terms.begin(), terms.end(), term) - terms.begin(); };
  CHECK(row("INC") < row("rho"));
  CHECK(table.column("Lag").is_missing(row("INC")));
  CHECK(table.column("Error").label(row("INC")) == "-0.9955**");
  CHECK(table.column("Error").label(row("INC") + 1) == "(0.3370)");
  CHECK(table.column("Error").label(row("Log-likelihood")) == "-184.16");
  CHECK(table.column("Field").is_missing(row("Log-likelihood")));  // REML has a row of its own
  CHECK_FALSE(table.column("Field").is_missing(row("range")));
}

TEST_CASE_METHOD(Columbus, "a fit keeps its own tests when it is printed as an ArealFit", "[summary]") {
  const auto as_base = [](const sf::ArealFit& fit) { return printed(fit); };
  CHECK_THAT(as_base(sf::SarLag{design, w}.fit()), says("LM residual autocorrelation 0.1918 1 0.6614"));
  CHECK_THAT(as_base(sf::SarError{design, w}.fit()), says("Hausman") && !says("LM residual"));
  CHECK_THAT(as_base(sf::Sac{design, w}.fit()), says("Wald") && !says("Hausman") && !says("LM residual"));
  CHECK_THAT(as_base(sf::Sma{design, w}.fit()), says("Wald") && !says("Hausman") && !says("Not tested"));
}

/// This estimator of a mean, for noise of variance 1, has no likelihood and is unknown to the library.
struct MeanFit {
  VectorXd y;

  [[nodiscard]] Index observations() const { return y.size(); }
  [[nodiscard]] VectorXd response_from_noise(const VectorXd& noise) const { return noise.array() + y.mean(); }
  [[nodiscard]] MeanFit with_response(const VectorXd& other) const { return {other}; }
};

sf::FitSummary summarise(const MeanFit& fit, sf::SummaryDepth /*depth*/) {
  const VectorXd residuals = fit.y.array() - fit.y.mean();
  const double error = 1 / std::sqrt(static_cast<double>(fit.y.size()));
  return {.coefficients = {{"mean"}, VectorXd::Constant(1, fit.y.mean()), VectorXd::Constant(1, error)},
          .title = "Mean, by moments",
          .description = {{"Noise", "known"}},
          .observations = fit.y.size(),
          .fitted = fit.y - residuals,
          .residuals = residuals,
          .loss = residuals.squaredNorm(),
          .measures = {{"Greatest", "greatest", fit.y.maxCoeff()}}};
}

TEST_CASE_METHOD(Columbus, "a new estimator gets every report from its summary", "[summary]") {
  using sf::operator<<;
  const MeanFit fit{VectorXd{{1.0, 2.0, 3.0, 6.0}}};
  std::ostringstream out;
  out << fit;
  CHECK_THAT(printed(out.str()), says("Mean, by moments\n\nNoise: known") && says("mean 3 0.5 6") &&
                                     says("Loss: 14\nGreatest: 6") && !says("AIC"));
  CHECK(sf::to_csv(summarise(fit, sf::SummaryDepth::Tests).to_table()) == "loss,greatest\n14,6\n");
  CHECK_THAT(printed(sf::side_by_side({{"Mean", fit}, {"Lag", sf::SarLag{design, w}.fit()}})),
             says("mean 3***") && says("Observations 4 49") && says("Loss 14"));
  CHECK_THAT(sf::diagnostic_plots(fit).svg, says("Normal Q-Q") && !says("Moran"));
  CHECK_THAT(sf::bootstrap(fit, {.replicates = 2000}).standard_errors()[0], WithinRel(0.5, 0.05));  // 3 / sqrt(4000)
}

TEST_CASE("a study prints its failures beside its figures", "[summary]") {
  int calls = 0;
  const auto replicate = [&calls](sf::RandomStream&) -> std::vector<sf::Estimate> {
    if (++calls == 5) throw sf::NumericalError("no luck");
    return {{.value = calls % 2 == 0 ? 1.0 : 3.0, .standard_error = 1.0}};
  };
  const test::Threads serial{1};
  const sf::StudyResult study = sf::Study{{{"mu", 1.0}}, replicate, {.replicates = 5}}.run();
  CHECK_THAT(printed(study), says("4 succeeded, 1 failed") && says("replicate 4: no luck") &&
                                 says("mu 1 2 1 (0.58) 1.155 1 1.414 (0.41) 0.5 (0.25) 0.5 (0.25)"));
  CHECK_THAT(printed(sf::Bootstrap{study}), says("percentile") && says("1 failed") && says("standard_error"));
}

}  // namespace summaries_test
