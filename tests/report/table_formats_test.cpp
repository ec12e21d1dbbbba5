#include <iomanip>
#include <sstream>

#include <nlohmann/json.hpp>

#include <spatialfit/core/random.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/report/detail/text_layout.hpp>
#include <spatialfit/report/inference_text.hpp>

#include "support/test.hpp"

namespace table_formats_test {

using test::says;
using Labels = std::vector<std::string>;

sf::Table estimates() {
  sf::Table table;
  table.add("term", Labels{"größe", "x_1"}).add("estimate", std::vector{-12.5, 0.25});
  return table.add("p_value", std::vector{1e-30, sf::detail::nan});
}

TEST_CASE("a table comes as text, Markdown, LaTeX and JSON", "[formats]") {
  CHECK(sf::to_text(estimates()) ==
        "term   estimate    p_value\n"
        "größe    -12.50  < 2.2e-16\n"
        "x_1        0.25         NA\n");
  CHECK(sf::to_markdown(estimates()) ==
        "| term  | estimate |     p\\_value |\n"
        "| ----- | -------: | -----------: |\n"
        "| größe |   -12.50 | &lt; 2.2e-16 |\n"
        "| x\\_1  |     0.25 |           NA |\n");
  CHECK(sf::to_latex(estimates()) ==
        "\\begin{tabular}{lrr}\n\\hline\n"
        "term  & estimate &      p\\_value \\\\\n\\hline\n"
        "größe & $-$12.50 & $<$ 2.2e$-$16 \\\\\n"
        "x\\_1  &     0.25 &            NA \\\\\n"
        "\\hline\n\\end{tabular}\n");
  CHECK(nlohmann::json::parse(sf::to_json(estimates())) == R"([{"term": "größe", "estimate": -12.5, "p_value": 1e-30},
                                                              {"term": "x_1", "estimate": 0.25, "p_value": null}])"_json);
  CHECK(sf::to_json(estimates().select({})) == "[]\n");
  CHECK(sf::to_text({}).empty());
}

TEST_CASE("a user's text stays text in every format", "[formats]") {
  const std::string text = "[a](b) </script> |*x*| \\input{f} 5% & $\"\n\x1B[31m";
  sf::Table table;
  table.add(text, Labels{text, "bad \xFF byte"});
  const nlohmann::json json = nlohmann::json::parse(sf::to_json(table));
  CHECK(json[0][text] == text);
  CHECK(json[1][text] == "bad \uFFFD byte");
  CHECK_THAT(sf::to_json(table), !says("</"));
  CHECK_THAT(sf::to_text(table), says("$\"  [31m\n") && !says("\x1B"));
  CHECK_THAT(sf::to_markdown(table), says(R"(\[a\](b) &lt;/script&gt; \|\*x\*\| \\input{f} 5% &amp; \$"  \[31m)"));
  CHECK_THAT(sf::to_latex(table), says(R"({}[a](b) $<$/script$>$ $|$*x*$|$ \textbackslash{}input\{f\} 5\% \& \$)"));
}

TEST_CASE("numbers are in line, and keep their digits at any scale", "[formats]") {
  using sf::detail::format_numbers;
  CHECK(format_numbers(VectorXd{{46.8514310, -1.0735335, -0.2699971}}, 6) ==
        Labels{"46.85143", "-1.07353", "-0.27000"});
  CHECK(format_numbers(VectorXd{{1, 20, 123456789012}}, 6) == Labels{"1", "20", "123456789012"});
  CHECK(format_numbers(VectorXd{{1.5e7, -2.25e-9}}, 6) == Labels{"1.50e+07", "-2.25e-09"});
  CHECK(format_numbers(VectorXd{{-0.0, sf::detail::nan, -sf::detail::infinity}}, 6) == Labels{"0", "NA", "-Inf"});
  CHECK(sf::detail::format_criterion(-1234567.891, 4) == "-1234567.89");
  CHECK_THROWS_WITH(sf::to_text(estimates(), {.digits = 0}), says("digits"));

  sf::RandomStream random{5};
  for (int exponent = -300; exponent <= 300; exponent += std::abs(exponent) > 20 ? 40 : 1) {
    const VectorXd values =
        random.normal_vector(4).array() * (3 * random.normal_vector(4)).array().exp() * std::pow(10, exponent);
    const Labels cells = format_numbers(values, 6);
    for (Index i = 0; i < values.size(); ++i) {
      CHECK_THAT(sf::detail::parse_number(cells[i]).value(), WithinRel(values[i], 5e-3));  // three digits at least
      CHECK(cells[i].size() <= 16);
    }
  }
}

TEST_CASE("results print with the stream's precision, and leave its state alone", "[formats]") {
  std::ostringstream out;
  out << std::setprecision(3) << std::hex << sf::CoefficientTable{{"x"}, VectorXd{{1.23456}}, VectorXd{{0.5}}}
      << sf::TestResult{"Wald", 12.3456, 17, 0.5} << 255;
  CHECK(out.str() ==
        "   Estimate  Std. Error  z value  Pr(>|z|)\n"
        "x      1.23         0.5     2.47    0.0135  *\n"
        "Wald: chi-squared 12.3 on 17 df, p-value 0.5\nff");
}

}  // namespace table_formats_test
