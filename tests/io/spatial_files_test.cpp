#include <cmath>
#include <string>
#include <tuple>
#include <vector>

#include <spatialfit/io/csv.hpp>
#include <spatialfit/io/dbf.hpp>
#include <spatialfit/io/detail/code_pages.hpp>
#include <spatialfit/io/geojson.hpp>
#include <spatialfit/io/shapefile.hpp>
#include <spatialfit/weights/contiguity.hpp>
#include <spatialfit/weights/points.hpp>

#include "io/shapefile_bytes.hpp"
#include "support/links.hpp"

using test::says;
using test::square_ring;

namespace spatial_files {

using Labels = std::vector<std::string>;

sf::Features collection(const std::string& features) {
  return sf::parse_geojson(R"({"type": "FeatureCollection", "features": [)" + features + "]}", "a.json");
}

}  // namespace spatial_files

TEST_CASE("the Columbus shapefile gives the table, areas and neighbours that R does", "[io]") {
  const test::ScratchFolder folder;
  for (const auto& [from, to] : {std::pair{".shp", "C.SHP"}, {".shx", "C.SHX"}, {".dbf", "C.DBF"}}) {
    folder.write(to, test::read_bytes(test::data_path("columbus") + from));
  }
  sf::Features columbus = sf::read_shapefile(folder.path("C.SHP"));
  CHECK(columbus.table().numbers("CRIME") == sf::read_csv(test::data_path("columbus.csv")).numbers("CRIME"));
  CHECK(columbus.warnings().empty());
  // st_area, st_centroid and poly2nb in sf 1.0 and spdep 1.2-7
  CHECK_THAT(columbus.polygons().areas().sum(), WithinRel(9.137979963483, 1e-11));
  CHECK_THAT(columbus.points().sum(), WithinRel(1041.082522611, 1e-11));
  CHECK(sf::contiguity_neighbours(columbus, sf::Contiguity::Queen).link_count() == 236);
  CHECK(sf::contiguity_neighbours(columbus, sf::Contiguity::Rook).link_count() == 200);
  CHECK(sf::contiguity_neighbours(columbus.set_id("NEIGNO"), sf::Contiguity::Rook).ids().front() == "1005");
}

TEST_CASE("null shapes keep their place, and deleted records go with their shapes", "[io]") {
  const unsigned type = GENERATE(5U, 15U, 25U);
  const std::string heights(type == 5 ? 0 : 56, '\x7F');
  const std::size_t gap = GENERATE(0, 6);
  const esri::Shapes shapes{
      {esri::polygon({square_ring(0, 0)}, type) + heights, esri::little(0), esri::polygon({square_ring(0, 0, 2)}, type),
       esri::polygon({square_ring(0, 0, 3), square_ring(1, 1)}, type)},
      gap};
  const std::string table = esri::dbf({{"ID", 'C', 1}}, {" a", " b", "*c", " d"});
  const sf::Features read = sf::parse_shapefile({shapes.shp, gap > 0 ? shapes.shx : "", table});
  CHECK(read.table().labels("ID") == spatial_files::Labels{"a", "b", "d"});
  CHECK(read.polygons().areas() == Eigen::Vector3d{1, 0, 8});
  REQUIRE(read.warnings().size() == 2);
  CHECK_THAT(read.warnings()[0], says("1 deleted"));
  CHECK_THAT(read.warnings()[1], says("no geometry") && says("row 1"));
}

TEST_CASE("points in degrees warn when they are used in the plane", "[io]") {
  const esri::Shapes shapes{
      {esri::point(1, 2), esri::point(3, 4, 11) + esri::real(9), esri::point(5, 7, 21) + esri::real(9)}};
  const sf::Features degrees = sf::parse_shapefile({.shp = shapes.shp, .prj = R"(GEOGCS["WGS 84"])"});
  CHECK(degrees.points() == MatrixXd{{1, 2}, {3, 4}, {5, 7}});
  CHECK_THAT(sf::nearest_neighbours(degrees.sites(), 1).warnings().at(0), says("degrees") && says("Sphere"));
  CHECK(sf::nearest_neighbours(degrees.sites(sf::Sphere{}), 1).warnings().empty());
  CHECK_FALSE(sf::parse_shapefile({.shp = shapes.shp, .prj = R"(PROJCS["UTM",GEOGCS["WGS 84"]])"}).in_degrees());
  CHECK_THROWS_WITH(degrees.polygons(), says("points"));
}

TEST_CASE("a damaged shapefile is refused with the record and the cause", "[io]") {
  const std::string square = esri::polygon({square_ring(0, 0)});
  const esri::Shapes shapes{{square, square}};
  const std::string table = esri::dbf({{"ID", 'N', 2}}, {"  1", "  2"});
  for (std::size_t size = 0; size < shapes.shp.size(); ++size) {
    CAPTURE(size);
    CHECK_THROWS_WITH(sf::parse_shapefile({shapes.shp.substr(0, size), size % 2 == 0 ? shapes.shx : "", table}, "a"),
                      says("a.shp") && says("truncated"));
  }
  for (std::size_t size = 1; size < shapes.shx.size(); ++size) {
    CHECK_THROWS_WITH(sf::parse_shapefile({shapes.shp, shapes.shx.substr(0, size)}, "a"),
                      says("a.shx") && says("truncated"));
  }
  for (std::size_t size = 0; size < table.size(); ++size)
    CHECK_THROWS_WITH(sf::parse_dbf(table.substr(0, size)), says("truncated"));

  const auto second = [&](const std::string& record) {
    return sf::parse_shapefile({esri::Shapes{{square, record}}.shp});
  };
  CHECK_THROWS_WITH(second(esri::polygon({square_ring(0, 0)}, 3)), says("record 2") && says("PolyLine"));
  CHECK_THROWS_WITH(second(esri::point(0, 0)), says("record 2") && says("mixed"));
  CHECK_THROWS_WITH(second(esri::polygon({square_ring(NAN, 0)})), says("record 2") && says("finite"));
  CHECK_THROWS_WITH(second(std::string{square}.replace(40, 4, esri::little(2'000'000'000))), says("record 2"));
  CHECK_THROWS_WITH(second(std::string{square}.replace(44, 4, esri::little(9))), says("record 2") && says("ring 1"));
  CHECK_THROWS_WITH(sf::parse_shapefile({shapes.shp, "", esri::dbf({{"ID", 'N', 1}}, {" 1"})}),
                    says("has 2") && says("has 1"));
  CHECK_THROWS_WITH(sf::parse_shapefile({table}), says("9994"));
}

TEST_CASE("DBF text is read in the code page that is declared", "[io]") {
  using Case = std::tuple<std::string, char, std::string, std::string>;
  const auto [cpg, language, bytes, text] = GENERATE(values<Case>({
      {"ANSI 1250\r\n", 0, "\xA3\xF3\x64\x9F", "Łódź"},
      {"ISO-8859-2", '\xC9', "\xA3\xF3\x64\xBC", "Łódź"},
      {"", '\x64', "\x9D\xA2\x64\xAB", "Łódź"},
      {"", '\xC9', "\xCE\xEC\xF1\xEA", "Омск"},
      {"CP866", 0, "\x8E\xAC\xE1\xAA", "Омск"},
      {"", '\x02', "K\x94ln", "Köln"},
      {"", '\x1B', "K\x94ln", "Köln"},
      {"", '\x37', "S\xC6o ", "São"},
      {"", '\x57', "K\xF6ln", "Köln"},
      {"88591", 0, "K\xF6ln", "Köln"},
      {"1251", '\x01', "\xC3\xB6\xC3\xB6", "öö"},
  }));
  const test::ScratchFolder folder;
  std::string file = esri::dbf({{"TOWN", 'C', 4}}, {" " + bytes});
  file[29] = language;
  folder.write("a.CPG", cpg);
  const sf::Table table = sf::read_dbf(folder.write("a.dbf", file));
  CHECK(table.labels("TOWN") == spatial_files::Labels{text});
  CHECK(table.warnings().empty());
  const esri::Shapes shapes{{esri::point(0, 0)}};
  CHECK(sf::parse_shapefile({.shp = shapes.shp, .dbf = file, .cpg = cpg}).table().labels("TOWN").at(0) == text);
}

TEST_CASE("no code page merges two labels, and an unknown one is reported", "[io]") {
  std::vector<std::string> records;
  for (int byte = 0x80; byte <= 0xFF; ++byte) records.push_back({' ', 'a', static_cast<char>(byte), 'z'});
  const std::string file = esri::dbf({{"ID", 'C', 3}}, records);
  const auto read = [&](std::string_view cpg) { return sf::detail::parse_dbf_content(file, cpg, "a.dbf").table; };
  for (const sf::detail::CodePage& page : sf::detail::code_pages) CHECK_NOTHROW(read(page.number).set_id("ID"));
  CHECK_THAT(read("").warnings().at(0), says("a.dbf") && says("Windows-1252"));
  CHECK_THAT(read("GBK").set_id("ID").warnings().at(0), says("'GBK'"));
}

TEST_CASE("a DBF table says what was left out or renamed", "[io]") {
  const sf::Table table = sf::parse_dbf(esri::dbf({{"A", 'N', 1}, {"A", 'N', 1}, {"NOTE", 'M', 1}}, {" 123", "*456"}));
  REQUIRE(table.warnings().size() == 3);
  CHECK_THAT(table.warnings()[0], says("1 deleted"));
  CHECK_THAT(table.warnings()[1], says("'A_2'"));
  CHECK_THAT(table.warnings()[2], says("'NOTE'") && says("not read"));
}

TEST_CASE("DBF fields keep their meaning", "[io]") {
  using spatial_files::Labels;
  const std::string bytes = esri::dbf({{"POPULATION", 'N', 5},
                                       {"POPULATION", 'F', 4},
                                       {"FIPS", 'C', 5},
                                       {"NAME", 'C', 3},
                                       {"DAY", 'D', 8},
                                       {"OK", 'L', 1},
                                       {"ODD", 'N', 3}},
                                      {" "
                                       " 1.50"
                                       "2e-1"
                                       "01001"
                                       "\xE9t\xE9"
                                       "20240131"
                                       "t"
                                       "  1",
                                       " "
                                       "*****"
                                       "    "
                                       "37009"
                                       "\xC3\xA9 "
                                       "        "
                                       "?"
                                       "n.v",
                                       " "
                                       "  2,5"
                                       "  -3"
                                       "     "
                                       "a  "
                                       "00000000"
                                       "N"
                                       "  3"});
  const sf::Table table = sf::parse_dbf(GENERATE(true, false) ? bytes : bytes + "\x1A", "t.dbf");
  CHECK(table.labels("POPULATION") == Labels{"1.5", "", "2.5"});
  CHECK(table.labels("POPULATION_2") == Labels{"0.2", "", "-3"});
  CHECK(table.labels("FIPS") == Labels{"01001", "37009", ""});
  CHECK(table.labels("NAME") == Labels{"\xC3\xA9t\xC3\xA9", "\xC3\xA9", "a"});
  CHECK(table.labels("DAY") == Labels{"2024-01-31", "", ""});
  CHECK(table.labels("OK") == Labels{"TRUE", "", "FALSE"});
  CHECK_THROWS_WITH(table.numbers("ODD"), says("t.dbf, record 2") && says("'n.v'"));
  CHECK_THROWS_WITH(sf::parse_dbf(esri::dbf({{"A", 'N', 9}}, {" 1"})), says("'A'") && says("does not fit"));
  CHECK(sf::parse_dbf(esri::dbf({{"LONG", 'C', 300}, {"N", 'N', 1}}, {" " + std::string(300, 'x') + "7"}))
            .numbers("N")[0] == 7);
}

TEST_CASE("GeoJSON features become rows, whatever the order of their members", "[io]") {
  using spatial_files::Labels;
  const sf::Features read = spatial_files::collection(R"(
    {"type": "Feature", "id": "k1", "properties": {"v": 1.5, "name": "\u00e9\"\ud83d\ude00", "fips": "01001", "odd": 1},
     "geometry": {"type": "Polygon", "coordinates": [[[0,0,9],[3,0,9],[3,3,9],[0,3,9],[0,0,9]], [[1,1],[2,1],[2,2],[1,2],[1,1]]]}},
    {"geometry": {"coordinates": [[[[3,0],[4,0],[3,3],[3,0]]], [[[7,7],[8,7],[7,8],[7,7]]]], "bbox": [3,0,8,8], "type": "MultiPolygon"},
     "properties": {"big": 90071992547409931, "v": null, "ok": true, "list": [1, {}], "odd": "x"}, "id": "k2"},
    {"geometry": null, "properties": {"v": -2E3, "big": NaN}})");
  CHECK(read.polygons().areas() == Eigen::Vector3d{8, 2, 0});
  CHECK(read.in_degrees());
  const sf::Table& table = read.table();
  CHECK(table.names() == Labels{"v", "name", "fips", "odd", "big", "ok", "list", "id"});
  CHECK(table.labels("v") == Labels{"1.5", "", "-2000"});
  CHECK(table.labels("name")[0] == "\xC3\xA9\"\xF0\x9F\x98\x80");
  CHECK(table.labels("fips")[0] == "01001");
  CHECK(table.labels("big") == Labels{"", "90071992547409931", ""});
  CHECK(table.labels("id") == Labels{"k1", "k2", ""});
  CHECK_THROWS_WITH(table.numbers("odd"), says("feature 2") && says("'x'"));

  const sf::Features projected =
      spatial_files::collection(R"({"geometry": {"type": "Point", "coordinates": [5e5, "4e6"]}})");
  CHECK(projected.points() == MatrixXd{{5e5, 4e6}});
  CHECK_FALSE(projected.in_degrees());
}

TEST_CASE("faulty GeoJSON is refused with the place and the cause", "[io]") {
  using spatial_files::collection;
  const std::string whole =
      R"({"features":[{"properties":{"a":"\u00e9","b":true},"geometry":{"type":"Point","coordinates":[1,2]}}]})";
  for (std::size_t size = 0; size < whole.size(); ++size)
    CHECK_THROWS_AS(sf::parse_geojson(whole.substr(0, size)), sf::FileError);
  CHECK_THROWS_WITH(sf::parse_geojson(whole.substr(0, whole.size() - 1)), says("truncated"));
  CHECK_THROWS_WITH(sf::parse_geojson(whole + whole), says("end of the file"));
  CHECK_THROWS_WITH(sf::parse_geojson(R"({"type": "Topology"})"), says("FeatureCollection"));
  CHECK_THROWS_WITH(collection("\n{\"properties\": {\"a\": tru}}"), says("a.json, line 2, column 22") && says("tru"));
  CHECK_THROWS_WITH(collection(R"({}, {"geometry": {"type": "LineString", "coordinates": []}})"),
                    says("feature 2") && says("LineString"));
  CHECK_THROWS_WITH(collection(R"({"geometry": {"type": "GeometryCollection", "geometries": [
                                   {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}]}})"),
                    says("LineString"));
  CHECK_THROWS_WITH(collection(R"({"geometry": {"type": "Point", "coordinates": [1]}})"), says("position"));
  CHECK_THROWS_WITH(collection(R"({"geometry": {"type": "Point", "coordinates": [8,62, 14,23]}})"),
                    says("decimal points"));
  CHECK_THROWS_WITH(collection(R"({"properties": {"a": 1, "a": 2}})"), says("'a'") && says("repeated"));
  CHECK_THROWS_WITH(collection(R"({"x": )" + std::string(100'000, '[')), says("nesting") && says("200"));

  std::string new_names;
  for (int k = 0; k < 3000; ++k) new_names += R"({"properties": {"c)" + std::to_string(k) + R"(": 1}},)";
  CHECK_THROWS_WITH(collection(new_names), says("limit") && says("cells"));
}

TEST_CASE("the byte after a text field's width is a high byte only if the record has room for it", "[io]") {
  const std::string text(254, 'x');
  const sf::Table formatted = sf::parse_dbf(
      esri::dbf({{"A", 'C', 10 + 256}, {"B", 'C', 254}, {"N", 'N', 10}}, {" abcdefghij" + text + "         7"}));
  CHECK(formatted.labels("A").at(0) == "abcdefghij");
  CHECK(formatted.labels("B").at(0) == text);
  CHECK(formatted.numbers("N")[0] == 7);
  const sf::Table both =
      sf::parse_dbf(esri::dbf({{"LONG", 'C', 508}, {"A", 'C', 2 + 256}}, {" " + text + text + "ab"}));
  CHECK(both.labels("LONG").at(0) == text + text);
  CHECK(both.labels("A").at(0) == "ab");
}

TEST_CASE("GeoJSON in the degrees of any datum is not silently taken as planar", "[io]") {
  const auto read = [](const std::string& code, const std::string& position) {
    return sf::parse_geojson(R"({"crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::)" + code +
                             R"("}}, "features": [{"geometry": {"type": "Point", "coordinates": )" + position + "}}]}");
  };
  for (const char* code : {"4326", "4283", "4674", "6668", "4490", "7844"}) {
    CAPTURE(code);
    CHECK(read(code, "[151.2, -33.9]").in_degrees());
    CHECK(read(code, "[151.2, -33.9]").warnings().empty());
  }
  CHECK_FALSE(read("9999", "[151.2, -33.9]").in_degrees());
  CHECK_THAT(read("9999", "[151.2, -33.9]").warnings().at(0), says("degrees") && says("Sphere"));
  for (const char* code : {"4647", "28356"}) {
    CHECK_FALSE(read(code, "[3e5, 6e6]").in_degrees());
    CHECK(read(code, "[3e5, 6e6]").warnings().empty());
  }
}

TEST_CASE("a GeoJSON position may have further numbers, unless they read as decimal commas", "[io]") {
  const auto point = [](const std::string& position) {
    return spatial_files::collection(R"({"geometry": {"type": "Point", "coordinates": )" + position + "}}").points();
  };
  for (const char* position : {"[151, -33, 0, 5]", "[151,-33,0,5]", "[151, -33, 0, 5, 6]", "[151.0,-33,0,5,6,7]"}) {
    CHECK(point(position) == MatrixXd{{151, -33}});
  }
  CHECK(point("[8, 62, 14, 23]") == MatrixXd{{8, 62}});
  for (const char* position : {"[8,62,14,23]", "[8,62, -14,23, 0,5]"})
    CHECK_THROWS_WITH(point(position), says("decimal points"));
}

TEST_CASE("messages name a file in UTF-8", "[io]") {
  const std::filesystem::path path{u8"absent/\u6771\u4EAC.shp"};
  CHECK_THROWS_WITH(sf::read_shapefile(path), says("東京.shp"));
  CHECK_THROWS_WITH(sf::read_csv(path), says("東京.shp"));
  CHECK_THROWS_WITH(sf::write_csv(path, {}), says("東京.shp"));
}

TEST_CASE("a CSV column in doubt remembers the option that settles it", "[io]") {
  const sf::Table table = sf::parse_csv("a\tb\n1,234\tx\n2,345\ty\n").select({1});
  try {
    CAPTURE(table.numbers("a"));
    FAIL("the column was read");
  } catch (const sf::InvalidArgument& error) {
    CHECK(error.option() == "CsvOptions::decimal");
  }
}
