#include <cmath>
#include <filesystem>
#include <string>
#include <vector>

#include <spatialfit/io/csv.hpp>
#include <spatialfit/io/geojson.hpp>
#include <spatialfit/io/read_data.hpp>
#include <spatialfit/io/shapefile.hpp>
#include <spatialfit/report/write_data.hpp>

#include "io/shapefile_bytes.hpp"
#include "support/links.hpp"

#ifdef __linux__
#include <csignal>

#include <sys/resource.h>
#endif

using test::says;
using test::square_ring;

namespace data_files {

using Labels = std::vector<std::string>;

sf::Features one_geometry(const std::string& geometry) {
  return sf::parse_geojson(R"({"features": [{"geometry": )" + geometry + "}]}");
}

sf::Features one_point(const std::string& crs) {
  sf::Features point{sf::Table{}, MatrixXd::Ones(1, 2)};
  return point.set_crs(crs);
}

}  // namespace data_files

TEST_CASE("a file is read by its content, and one that cannot be is named", "[io]") {
  using namespace std::string_literals;
  const test::ScratchFolder folder;
  const std::string json = R"( {"features": [{"properties": {"a": 7}}]})";
  for (const std::string& bytes : {json, test::as_utf16(json), esri::dbf({{"a", 'N', 1}}, {" 7"}), "a\n7\n"s})
    CHECK(sf::read_data(folder.write("data.txt", bytes)).table().numbers("a")[0] == 7.0);
  CHECK(sf::read_data(test::data_path("columbus.shp"), {.id = "POLYID"}).features().table().has_ids());

  const auto [start, name] =
      GENERATE(table<std::string, std::string>({{"SQLite format 3\0\x10"s, "GeoPackage"},
                                                {"fgb\x03", "FlatGeobuf"},
                                                {"PK\x03\x04" + std::string(26, 'x') + "xl/", "Excel"},
                                                {"II*\0"s, "GeoTIFF"},
                                                {"<stata_dta>", "Stata"},
                                                {"r\x02\x01\0"s, "Stata"},
                                                {"PAR1\x15", "Parquet"}}));
  CHECK_THROWS_WITH(sf::read_data(folder.write("data.csv", start)), says(name) && (says("CSV") || says("GeoJSON")));
  CHECK_THROWS_WITH(sf::parse_geojson(start), says(name));
}

TEST_CASE("missing values may be listed, for a file of any format", "[io]") {
  using data_files::Labels;
  const test::ScratchFolder folder;
  const std::string bytes = GENERATE(values<std::string>(
      {"x,z,t\n-9999,1,a\n2,n.v,-8888\n-8888.0,3,b\n",
       esri::dbf({{"x", 'N', 7}, {"z", 'N', 3}, {"t", 'C', 5}},
                 {"   -9999  1a    ", "       2n.v-8888", " -8888.0  3b    "}),
       R"({"features": [{"properties": {"x": -9999, "z": 1, "t": "a"}}, {"properties": {"x": 2, "z": "n.v", "t": "-8888"}},
                        {"properties": {"x": -8888.0, "z": 3, "t": "b"}}]})"}));
  const std::string path = folder.write("data", bytes);
  const sf::Table table = sf::read_data(path, {.missing = {"-9999, -8888", "n.v"}}).table();
  CHECK(table.labels("x") == Labels{"", "2", ""});
  CHECK(table.numbers("z")[2] == 3.0);
  CHECK(table.labels("t") == Labels{"a", "", "b"});
  CHECK(sf::read_data(path, {.text = {"x"}}).table().column("x").type() == sf::ColumnType::Text);
  CHECK_THROWS_WITH(sf::read_data(path, {.layer = "a"}), says("means nothing"));
}

TEST_CASE("a missing value with a decimal comma is not taken for a list", "[io]") {
  CHECK(sf::parse_csv("a;b\n-99,9;1\n9;2\n", {.missing = {"-99,9"}}).labels("a") == data_files::Labels{"", "9"});
  const sf::Table absent = sf::parse_csv("a;b\n0,5;1\n9;2\n", {.missing = {"-99,9"}});
  CHECK(absent.numbers("a")[1] == 9.0);
  CHECK_THAT(absent.warnings().at(0), says("one number"));
}

TEST_CASE("notes below a table are left out with a warning, and a damaged row is not", "[io]") {
  const std::string rows = "town,x,y\nAsh,1,2\nNew York,3,4\n";
  for (const char* notes : {"\nSource: an office\nUpdated in May\n", "Source: an office, 2020\n", "\nPreliminary\n",
                            ",Source: an office,\n", ",,\nAll figures are estimates,,\n1) In euros,,\n",
                            "* estimated,,\nNote: a, b, c\n"}) {
    CAPTURE(notes);
    const sf::Table table = sf::parse_csv(rows + notes);
    CHECK(table.labels("y") == data_files::Labels{"2", "4"});
    CHECK_THAT(table.warnings().at(0), says("notes"));
  }
  for (const char* damage : {"Ely\n", "Ely,5\n", "\nEly,5\n", "\n7\n", "\nSource: x\nEly,5,6\n"})
    CHECK_THROWS_WITH(sf::parse_csv(rows + damage), says("fields"));
  CHECK(sf::parse_csv(rows + "\nSan Jose,,\n").rows() == 3);
}

TEST_CASE("collections give their polygons, and a multi-point its one point", "[io]") {
  using data_files::one_geometry;
  const sf::Features repaired = one_geometry(R"({"geometries": [{"type": "LineString", "coordinates": [[0,0],[9,9]]},
      {"type": "Polygon", "coordinates": [[[0,0],[2,0],[0,2]]]}, {"type": "GeometryCollection", "geometries": [
      {"type": "MultiPolygon", "coordinates": [[[[5,5],[6,5],[6,7]]]]}]}], "type": "GeometryCollection"})");
  CHECK(repaired.polygons().areas()[0] == 3.0);
  CHECK_THAT(repaired.warnings().at(0), says("left out"));
  CHECK_THAT(one_geometry(R"({"type": "GeometryCollection", "geometries": []})").warnings().at(0), says("no geometry"));
  CHECK(one_geometry(R"({"type": "MultiPoint", "coordinates": [[3, 4]]})").points() == MatrixXd{{3, 4}});
  CHECK_THROWS_WITH(one_geometry(R"({"type": "MultiPoint", "coordinates": [[3, 4], [5, 6]]})"), says("2 points"));
  const std::string record =
      esri::little(GENERATE(8U, 18U, 28U)) + std::string(32, '\0') + esri::little(1) + esri::real(3) + esri::real(4);
  CHECK(sf::parse_shapefile({esri::Shapes{{record}}.shp}).points() == MatrixXd{{3, 4}});
}

TEST_CASE("GeoJSON is written with each hole in its own part, and reads back exactly", "[io]") {
  sf::Polygons shapes;
  shapes.add({square_ring(3, 3), square_ring(2, 2, 3), square_ring(0, 0, 7), square_ring(1, 1, 5)})
      .add({})
      .add({square_ring(0.1, 1e6 / 3)});
  const sf::Table table = sf::parse_csv("code,x,flag,name\n007,0.1,TRUE,\"a\"\"b\"\n010,NA,NA,c\n123,1e-300,FALSE,é\n");
  const std::string text = sf::to_geojson(sf::Features{table, shapes}.set_crs("epsg:32633"));
  CHECK_THAT(
      text,
      says(R"({"code":"007","x":0.1,"flag":true,"name":"a\"b"})") && says("EPSG::32633") &&
          says(R"("MultiPolygon","coordinates":[[[[2,2],[5,2],[5,5],[2,5],[2,2]],[[3,3],[3,4],[4,4],[4,3],[3,3]]],)"
               "[[[0,0],[7,0],[7,7],[0,7],[0,0]],[[1,1],[1,6],[6,6],[6,1],[1,1]]]]"));
  const sf::Features read = sf::parse_geojson(text);
  CHECK(sf::to_csv(read.table()) == sf::to_csv(table));
  CHECK(read.polygons().areas() == shapes.areas());
  CHECK(read.crs() == "EPSG:32633");

  const sf::Features plane = sf::parse_geojson(sf::to_geojson(sf::read_shapefile(test::data_path("columbus.shp"))));
  CHECK_FALSE(plane.in_degrees());
  CHECK(plane.warnings().empty());
  CHECK_THAT(sf::to_geojson(data_files::one_point("urn:ogc:def:crs:OGC:1.3:CRS84")), !says("crs"));
}

TEST_CASE("without GDAL, features in another coordinate system are refused", "[io]") {
  using data_files::one_point;
  const sf::FormatDriver plain;
  const auto grid = [](const std::string& name, int meridian) {
    return "PROJCS[\"" + name + R"(",GEOGCS["G",AUTHORITY["EPSG","4269"]],PARAMETER["m",)" + std::to_string(meridian) +
           "]]";
  };
  CHECK_THROWS_WITH(plain.reproject(one_point("CRS84"), "EPSG:32633"), says("EPSG:4326") && says("EPSG:32633"));
  CHECK_THROWS_WITH(plain.reproject(one_point("32632"), grid("WGS_1984_UTM_Zone_33N", 15)), says("EPSG:32633"));
  CHECK_THROWS_WITH(plain.reproject(one_point(grid("East", 9)), grid("West", 3)), says("'East'") && says("'West'"));
  CHECK(plain.reproject(one_point("32633"), grid("WGS_1984_UTM_Zone_33N", 15)).warnings().empty());
  CHECK(plain.reproject(one_point("32633"), "").warnings().empty());
  CHECK_THAT(plain.reproject(one_point("4326"), "EPSG:4267").warnings().at(0), says("datums"));
  CHECK_THAT(plain.reproject(one_point("2263"), grid("East", 9)).warnings().at(0), says("taken to be one"));
  CHECK_THROWS_WITH(one_point("utm"), says("no coordinate system"));
}

TEST_CASE("the content of a written file matches its name", "[io]") {
  const test::ScratchFolder folder;
  const sf::Features points{sf::parse_csv("x,name\n1,a\n"), MatrixXd{{5, 6}}};
  const auto written = [&](const std::string& name, const sf::Dataset& data) {
    sf::write_data(folder.path(name), data);
    return test::read_bytes(folder.path(name));
  };
  CHECK(written("a.csv", points) == "x,name,x_,y\n1,a,5,6\n");
  CHECK(written("a.TSV", points.table()) == "x\tname\n1\ta\n");
  CHECK(written("a.txt", sf::Features{sf::parse_csv("e,n\n5,6\n"), points.points()}) == "e,n\n5,6\n");
  CHECK(sf::parse_geojson(written("a.geojson", points)).points() == points.points());
  CHECK_THROWS_WITH(written("a.geojson", points.table()), says("no shapes"));
  for (const char* name : {"b.gpkg", "b.shp", "b.dbf", "b.xlsx", "b.tif"})
    CHECK_THROWS_WITH(written(name, points), says("GDAL"));
  for (const char* name : {"b.dta", "b.csv.gz", "b.xls"}) CHECK_THROWS_WITH(written(name, points), says("not written"));
  CHECK(std::distance(std::filesystem::directory_iterator{folder.path("")}, {}) == 4);
}

#ifdef __linux__
TEST_CASE("a write that fails leaves the older file, and one that succeeds keeps its link and its mode", "[io]") {
  namespace fs = std::filesystem;
  const test::ScratchFolder folder;
  const std::string path = folder.write("a.csv", "old\n");
  fs::permissions(path, fs::perms::owner_read | fs::perms::owner_write);
  fs::create_symlink("a.csv", folder.path("link.csv"));
  const sf::Table table = sf::Table{}.add("x", VectorXd::Ones(1000));

  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit full_disk{100, before.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &full_disk);
  std::string error;
  try {
    sf::write_csv(path, table);
  } catch (const sf::FileError& thrown) {
    error = thrown.what();
  }
  setrlimit(RLIMIT_FSIZE, &before);
  std::signal(SIGXFSZ, handler);
  CHECK_THAT(error, says("cannot write " + path));
  CHECK(test::read_bytes(path) == "old\n");

  sf::write_csv(folder.path("link.csv"), table);
  CHECK(sf::read_csv(path).rows() == 1000);
  CHECK(fs::status(path).permissions() == (fs::perms::owner_read | fs::perms::owner_write));
  CHECK(std::distance(fs::directory_iterator{folder.path("")}, {}) == 2);
}
#endif
