#include <algorithm>
#include <cmath>
#include <filesystem>
#include <string>
#include <vector>

#include <spatialfit/io/csv.hpp>
#include <spatialfit/io/detail/code_pages.hpp>
#include <spatialfit/io/gdal.hpp>
#include <spatialfit/io/read_data.hpp>
#include <spatialfit/io/weights_files.hpp>
#include <spatialfit/report/write_data.hpp>

#include "io/shapefile_bytes.hpp"
#include "support/links.hpp"

using test::says;
using test::square_ring;

namespace through_gdal {

using Labels = std::vector<std::string>;

sf::Features districts() {
  sf::Polygons shapes;
  shapes.add({square_ring(9, 9)})
      .add({square_ring(0, 0, 3), square_ring(1, 1), square_ring(5, 5)})
      .add({square_ring(-4, 0, 2)});
  const sf::Table table =
      sf::parse_csv("code,x,n,flag,name\n007,0.1,1,TRUE,\"a, b\"\n010,NA,NA,NA,NA\n123,-2.5,3,FALSE,Łódź\n");
  return sf::Features{table, shapes}.set_crs("EPSG:32633");
}

/// The cells are 1 km wide and 500 m high. One of the six has no point.
sf::Features surface() {
  const MatrixXd points{{502000, 5402000}, {503000, 5402000}, {504000, 5402000}, {502000, 5402500}, {504000, 5402500}};
  return sf::Features{sf::parse_csv("height,wet\n1,0.1\n2,NA\n3,0.3\n4,0.4\n6,0.6\n"), points}.set_crs("EPSG:32633");
}

}  // namespace through_gdal

TEST_CASE("each format gives back the table and the shapes, in their order", "[gdal]") {
  const test::ScratchFolder folder;
  const std::string name = GENERATE("a.gpkg", "a.fgb", "a.shp", "a.zip", "a.shp.zip", "a.dbf", "a.xlsx", "a.ods");
  CAPTURE(name);
  const sf::Features written = through_gdal::districts();
  CHECK(sf::write_data(folder.path(name), written.select({2}), {}, sf::Gdal{}).empty());
  CHECK(sf::write_data(folder.path(name), written, {}, sf::Gdal{}).empty());
  const sf::Dataset read = sf::read_data(folder.path(name), {}, sf::Gdal{});
  CHECK(sf::to_csv(read.table()) == sf::to_csv(written.table()));
  CHECK(read.warnings().empty());
  REQUIRE(read.has_features() == (name != "a.dbf" && name != "a.xlsx" && name != "a.ods"));
  if (!read.has_features()) return;
  CHECK(read.features().polygons().areas() == Eigen::Vector3d{1, 9, 4});
  CHECK(read.features().crs() == "EPSG:32633");
}

TEST_CASE("a format is known without its extension, and a file cut short is refused", "[gdal]") {
  const test::ScratchFolder folder;
  const std::string name = GENERATE("a.gpkg", "a.fgb", "a.zip", "a.xlsx", "a.ods", "a.tif");
  CAPTURE(name);
  sf::write_data(folder.path(name), through_gdal::surface(), {}, sf::Gdal{});
  const std::string bytes = test::read_bytes(folder.path(name));
  CHECK(sf::read_data(folder.write("download", bytes), {}, sf::Gdal{}).table().numbers("height").sum() == 16.0);
  CHECK_THROWS_AS(sf::read_data(folder.write("cut" + name, bytes.substr(0, bytes.size() * 9 / 10)), {}, sf::Gdal{}),
                  sf::FileError);
}

TEST_CASE("a GeoPackage keeps its other layers, among which the caller chooses", "[gdal]") {
  const test::ScratchFolder folder;
  const std::string path = folder.path("a.gpkg");
  sf::write_data(path, through_gdal::districts(), {.layer = "districts"}, sf::Gdal{});
  sf::write_data(path, sf::parse_csv("fid,geom\n1.5,a\n"), {.layer = "notes"}, sf::Gdal{});
  CHECK(sf::read_data(path, {}, sf::Gdal{}).table().rows() == 3);
  sf::write_data(path, sf::Features{sf::Table{}, MatrixXd{{1, 2}, {NAN, NAN}}}, {.layer = "wells"}, sf::Gdal{});
  CHECK_THROWS_WITH(sf::read_data(path, {}, sf::Gdal{}), says("'districts'") && says("'wells'"));
  CHECK_THROWS_WITH(sf::read_data(path, {.layer = "wels"}, sf::Gdal{}), says("did you mean 'wells'"));
  CHECK(sf::to_csv(sf::read_data(path, {.layer = "Notes"}, sf::Gdal{}).table()) == "fid,geom\n1.5,a\n");
  const sf::Features wells = sf::read_data(path, {.layer = "wells"}, sf::Gdal{}).features();
  CHECK(wells.size() == 2);
  CHECK(wells.crs().empty());
  CHECK(sf::read_data(path, {.layer = "1", .missing = {"-2.5"}}, sf::Gdal{}).table().column("x").is_missing(2));
}

TEST_CASE("what a format cannot hold is reported, and a refusal leaves the older file", "[gdal]") {
  const test::ScratchFolder folder;
  sf::Features wide = through_gdal::districts();
  wide.add("standard_error", VectorXd::Ones(3)).add("standard_ERROR", VectorXd::Zero(3));
  CHECK_THAT(sf::write_data(folder.path("a.shp"), wide, {}, sf::Gdal{}).at(0),
             says("'standard_e'") && says("'standard_2'"));
  CHECK_THROWS_WITH(sf::write_data(folder.path("a.dbf"), wide, {}, sf::Gdal{}), says("a.shp"));
  const sf::Features gap{sf::Table{}, MatrixXd{{1, 2}, {NAN, NAN}}};
  sf::write_data(folder.path("a.shp"), gap, {}, sf::Gdal{});
  CHECK_FALSE(std::filesystem::exists(folder.path("a.prj")));
  CHECK_THROWS_WITH(sf::write_data(folder.write("a.fgb", "old"), gap, {}, sf::Gdal{}), says("no geometry"));
  CHECK(test::read_bytes(folder.path("a.fgb")) == "old");
  CHECK_THROWS_WITH(sf::write_data(folder.path("a.tif"), wide, {}, sf::Gdal{}), says("regular grid"));
}

TEST_CASE("only files on the local disk are opened", "[gdal]") {
  const test::ScratchFolder folder;
  sf::write_data(folder.path("a.zip"), through_gdal::districts(), {}, sf::Gdal{});
  CHECK_THROWS_WITH(sf::Gdal{}.read_layer("/vsizip/" + folder.path("a.zip") + "/a.shp", ""), says("cannot open"));
  CHECK_THROWS_WITH(sf::Gdal{}.sample(folder.write("a.tif", "<VRTDataset/>"), through_gdal::surface()),
                    says("not a GeoTIFF"));
}

TEST_CASE("a workbook holds weights as a CSV file does", "[gdal]") {
  const test::ScratchFolder folder;
  sf::write_data(folder.path("w.xlsx"), sf::parse_csv("id,a b,c,d\na b,0,1,0\nc,0.25,0,2\nd,0,1,0\n"), {}, sf::Gdal{});
  const sf::Neighbours read = sf::read_weights(folder.path("w.xlsx"), {}, sf::Gdal{});
  CHECK(test::base_of(read) == MatrixXd{{0, 1, 0}, {0.25, 0, 2}, {0, 1, 0}});
  CHECK(read.ids() == through_gdal::Labels{"a b", "c", "d"});
}

TEST_CASE("reprojection puts the longitude first, and a raster is sampled in its own system", "[gdal]") {
  // UTM has its central meridian at 500 km, and there scales the meridian's arc, 4,984,944.378 m to 45 degrees, by
  // 0.9996.
  const sf::Features degrees = sf::Features{sf::Table{}, MatrixXd{{15, 45}}}.set_crs("EPSG:4326");
  const sf::Features metres = sf::Gdal{}.reproject(degrees, "EPSG:32633");
  CHECK(test::max_error(metres.points(), MatrixXd{{500000, 0.9996 * 4984944.378}}) < 1e-3);
  CHECK_FALSE(metres.in_degrees());
  CHECK(test::max_error(
            sf::Gdal{}.reproject(sf::Gdal{}.reproject(through_gdal::districts(), "4326"), "32633").polygons().areas(),
            Eigen::Vector3d{1, 9, 4}) < 1e-6);
  CHECK_THROWS_WITH(sf::Gdal{}.reproject(sf::Features{metres}.set_crs("4326"), "32633"), says("cannot be moved"));

  const test::ScratchFolder folder;
  const std::string path = folder.path("land.tif");
  sf::write_data(path, through_gdal::surface(), {}, sf::Gdal{});
  const MatrixXd sites{{502400, 5402240}, {502400, 5402260}, {502600, 5402000}, {503000, 5402500}, {509000, 5402000}};
  const sf::Features there = sf::Gdal{}.reproject(sf::Features{sf::Table{}, sites}.set_crs("32633"), "4326");
  const sf::Table sampled = sf::Gdal{}.sample(path, there);
  CHECK(sf::to_csv(sampled) == "height,wet\n1,0.1\n4,0.4\n2,NA\nNA,NA\nNA,NA\n");
  CHECK_THAT(sampled.warnings().at(0), says("1 of 5"));
  CHECK(sf::Gdal{}.sample(path, there, "b").names() == through_gdal::Labels{"b_1", "b_2"});
  CHECK_THROWS_WITH(sf::Gdal{}.sample(path, degrees), says("no site"));
}

TEST_CASE("the cells of a raster are targets, whose results go back on its grid", "[gdal]") {
  const test::ScratchFolder folder;
  sf::write_data(folder.path("a.tif"), through_gdal::surface(), {}, sf::Gdal{});
  const sf::Dataset cells = sf::read_data(folder.path("a.tif"), {}, sf::Gdal{});
  CHECK(cells.features().points() == through_gdal::surface().select({3, 4, 0, 1, 2}).points());
  const sf::Dataset result = cells.select({1}).with_columns(sf::parse_csv("mean\n9\n"));
  sf::write_data(folder.path("b.tif"), result, {.bands = {"mean"}}, sf::Gdal{});
  const sf::Dataset read = sf::read_data(folder.path("b.tif"), {}, sf::Gdal{});
  CHECK(sf::to_csv(read.to_table()) == "mean,x,y\n9,504000,5402500\n");
  CHECK(read.grid().value_or(sf::RasterGrid{}).transform == std::array<double, 6>{501500, 1000, 0, 5402750, 0, -500});
  CHECK(read.features().crs() == "EPSG:32633");
}

TEST_CASE("the table of systems in degrees agrees with GDAL's database", "[gdal]") {
  constexpr int last_checked = 9700;  // Later versions of the database fill gaps above this code.
  const std::vector<int> in_grads{4807, 4810, 4811, 4816, 4819, 4821, 4901, 4902};
  int count = 0;
  OSRCRSInfo** list = OSRGetCRSInfoListFromDatabase("EPSG", nullptr, &count);
  std::vector<int> wrong;
  for (int k = 0; k < count; ++k) {
    const int code = std::stoi(list[k]->pszCode);
    const bool geographic =
        list[k]->eType == OSR_CRS_TYPE_GEOGRAPHIC_2D || list[k]->eType == OSR_CRS_TYPE_GEOGRAPHIC_3D;
    if (code > last_checked || !(geographic || list[k]->eType == OSR_CRS_TYPE_PROJECTED)) continue;
    const bool degrees = geographic && std::find(in_grads.begin(), in_grads.end(), code) == in_grads.end();
    if (sf::detail::crs::has_degrees("EPSG:" + std::to_string(code)) != degrees) wrong.push_back(code);
  }
  OSRDestroyCRSInfoList(list);
  CHECK(count > 5000);
  CAPTURE(wrong);
  CHECK(wrong.empty());
}

TEST_CASE("the language bytes and the code pages of DBF tables agree with GDAL's", "[gdal]") {
  const sf::detail::gdal::Session quiet{""};
  const test::ScratchFolder folder;
  std::string bytes = esri::dbf({{"A", 'C', 1}}, {" a"});
  for (int language = 1; language < 256; ++language) {
    if (language == 9) continue;  // It is the Dutch page 437, which GDAL lacks.
    bytes[29] = static_cast<char>(language);
    const sf::detail::gdal::File file{
        GDALOpenEx(folder.write("a.dbf", bytes).c_str(), GDAL_OF_VECTOR, nullptr, nullptr, nullptr)};
    const std::string theirs = sf::detail::gdal::text_of(
        GDALGetMetadataItem(GDALDatasetGetLayer(file.get(), 0), "ENCODING_FROM_LDID", "SHAPEFILE"));
    for (const sf::detail::CodePage& page : sf::detail::code_pages) {
      CAPTURE(language, theirs, page.number);
      const bool declared =
          theirs == "CP" + std::string{page.number} || (theirs == "ISO-8859-1" && page.number == "1252");
      CHECK((page.language_bytes.find(bytes[29]) != std::string_view::npos) == declared);
    }
  }
  for (const sf::detail::CodePage& page : sf::detail::code_pages) {
    const std::string name = page.number.starts_with("8859") ? "ISO-8859-" + std::string{page.number.substr(4)}
                                                             : "CP" + std::string{page.number};
    int defined = 0;
    for (int byte = 0x80; byte <= 0xFF; ++byte) {
      const std::string letter(1, static_cast<char>(byte));
      const sf::detail::gdal::Owned<char*, VSIFree> theirs{CPLRecode(letter.c_str(), name.c_str(), "UTF-8")};
      if (*theirs == '\0') continue;  // The page leaves this byte undefined.
      std::string ours;
      sf::detail::append_utf8(ours, page.decode(letter[0]));
      CAPTURE(name, byte);
      CHECK(ours == theirs.get());
      ++defined;
    }
    CHECK(defined > 100);
  }
}
