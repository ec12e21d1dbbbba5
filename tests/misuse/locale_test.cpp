// Nothing that is read or written depends on the locale of the process, or on the system that saved the file.
#include <locale>
#include <sstream>
#include <string>
#include <vector>

#include <spatialfit/spatialfit.hpp>

#include "support/links.hpp"

namespace locale_test {

/// Writes 12345.5 as 1.2.3.4.5,5 while it lives.
class ForeignLocale {
 public:
  ForeignLocale() = default;
  ForeignLocale(const ForeignLocale&) = delete;
  ForeignLocale& operator=(const ForeignLocale&) = delete;
  ~ForeignLocale() { std::locale::global(before_); }

 private:
  struct Marks : std::numpunct<char> {
    [[nodiscard]] char do_decimal_point() const override { return ','; }
    [[nodiscard]] char do_thousands_sep() const override { return '.'; }
    [[nodiscard]] std::string do_grouping() const override { return "\1"; }
  };
  std::locale before_ = std::locale::global(std::locale{std::locale::classic(), new Marks});
};

const std::string geojson = R"({"type": "FeatureCollection", "features": [
{"type": "Feature", "properties": {"v": 1234.5}, "geometry": {"type": "Point", "coordinates": [10.25, -3.5e1]}}
]}
)";

std::vector<std::string> everything_as_text() {
  const test::ScratchFolder folder;
  const sf::Features shapes = sf::read_shapefile(test::data_path("columbus.shp"));
  const sf::Table table = sf::read_csv(test::data_path("columbus.csv"));
  const sf::Neighbours gal = sf::read_gal(test::data_path("columbus.gal"));
  const sf::Neighbours valued = sf::nearest_neighbours(shapes.sites(), 12, {.power = 1.0});
  const sf::Design design{"CRIME ~ I(INC * 1.5) + HOVAL", table};
  const sf::SarLagFit lag = sf::SarLag{design, {gal, sf::Style::Row}}.fit();
  const sf::GeostatFit field = sf::Geostat{design, shapes.sites()}.fit();
  const sf::StudyOptions options{.replicates = 12, .parallel = false, .checkpoint = folder.path("study")};
  std::ostringstream printed;
  printed << lag << lag.impacts() << field << lag.weights()[0] << sf::moran_test(design.response(), lag.weights()[0])
          << sf::bootstrap(lag, options) << sf::bootstrap(lag, options);
  try {
    printed << sf::AutoJacobian{lag.weights()[0]}.log_det(12.5);
  } catch (const sf::Error& error) {
    printed << error.what();
  }
  return {printed.str(),
          test::read_bytes(folder.path("study")),
          sf::to_csv(table),
          sf::to_csv(shapes.table()),
          sf::to_csv(sf::parse_geojson(geojson).table()),
          sf::to_gal(gal),
          sf::to_gwt(sf::parse_gwt(sf::to_gwt(valued), sf::GwtValues::AsGiven)),
          sf::to_matrix_market(sf::parse_matrix_market(sf::to_matrix_market(valued))),
          sf::to_json(table),
          sf::to_markdown(table),
          sf::to_latex(table),
          sf::diagnostic_plots(lag).svg,
          sf::semivariogram_plot(field).svg,
          sf::map_plot(shapes, design.response()).svg};
}

TEST_CASE("the process locale changes no reader, writer, summary or message", "[misuse]") {
  const std::vector<std::string> expected = everything_as_text();
  const std::vector<std::string> found = (ForeignLocale{}, everything_as_text());
  for (std::size_t i = 0; i < expected.size(); ++i) CHECK(found[i] == expected[i]);
}

TEST_CASE("spatial text files read the same from Windows and in UTF-16", "[misuse]") {
  const auto saved = GENERATE(&test::as_from_windows, &test::as_utf16);
  sf::RandomStream random{1};
  const MatrixXd base = test::random_links(7, false, random);
  const sf::Neighbours graph{base};
  CHECK(test::base_of(sf::parse_matrix_market(saved(sf::to_matrix_market(graph)))) == base);
  CHECK(test::base_of(sf::parse_gwt(saved(sf::to_gwt(graph)), sf::GwtValues::AsGiven)) == base);
  const sf::Features point = sf::parse_geojson(saved(geojson));
  CHECK(point.points() == MatrixXd{{10.25, -35.0}});
  CHECK(point.table().numbers("v")[0] == 1234.5);
}

}  // namespace locale_test
