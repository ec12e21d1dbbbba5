#include <string>
#include <vector>

#include <spatialfit/core/random.hpp>
#include <spatialfit/io/gal.hpp>
#include <spatialfit/io/gwt.hpp>
#include <spatialfit/io/matrix_market.hpp>
#include <spatialfit/weights/graph.hpp>
#include <spatialfit/weights/grid.hpp>
#include <spatialfit/weights/points.hpp>

#include "support/links.hpp"

using test::base_of;
using test::says;

namespace weights_files {

using Ids = std::vector<std::string>;

sf::Neighbours gwt(const std::string& text, const sf::GwtOptions& options = {}) {
  return sf::parse_gwt(text, sf::GwtValues::AsGiven, options);
}

sf::Neighbours market(const std::string& rest) { return sf::parse_matrix_market("%%MatrixMarket matrix " + rest); }

}  // namespace weights_files

TEST_CASE("weights files are read back as they were written", "[io]") {
  sf::RandomStream random{21};
  MatrixXd base =
      test::random_links(9, false, random).cwiseProduct((30.0 * random.normal_matrix(9, 9)).array().sinh().matrix());
  base.row(8).setZero();
  base.col(8).setZero();
  const weights_files::Ids ids{"01", "1", "b", "a", "Z\xC3\xBCrich", "1e+05", "%", "-3", "island"};
  const sf::Neighbours written = sf::Neighbours{base}.with_ids(ids, "KEY");
  const test::ScratchFolder folder;
  sf::write_gal(folder.path("w.gal"), sf::binary(written));
  sf::write_gwt(folder.path("w.gwt"), written);
  sf::write_matrix_market(folder.path("w.mtx"), written);
  const std::vector<sf::Neighbours> read{sf::read_gal(folder.path("w.gal")),
                                         sf::read_matrix_market(folder.path("w.mtx")),
                                         sf::read_gwt(folder.path("w.gwt"), sf::GwtValues::AsGiven, {ids})};
  CHECK(base_of(read[0]) == base_of(sf::binary(written)));
  CHECK(base_of(read[1]) == base);
  CHECK(base_of(read[2]) == base);
  for (const sf::Neighbours& back : read) CHECK((back.ids() == ids && back.id_name() == "KEY"));
  CHECK(base_of(weights_files::gwt(sf::to_gwt(sf::Neighbours{base}), {.numbered = true})) == base);

  CHECK_THROWS_WITH(sf::to_gal(written), says("binary(neighbours)"));
  CHECK_THROWS_WITH(sf::to_gwt(written.subset({0}).with_ids({"6\" pipe"})), says("pipe") && says("quote"));
  CHECK_THROWS_WITH(sf::read_gal(folder.path("absent.gal")), says("absent.gal"));
}

TEST_CASE("GAL files are read however they were saved", "[io]") {
  const std::string plain = "4\n7 2\n0 x\n9 0\n\n0 1\n7\nx 1\n0\n";
  const std::string text = GENERATE_COPY(
      std::string{plain}, test::as_utf16(plain), "\xEF\xBB\xBF" + plain, "Counties, 1980\n\n" + plain,
      std::string{"0 4 my layer KEY\r\n7\t2\r\n  0   x \r\n9 0\r\n0 1\r\n7\r\nx 1\r\n0"},
      std::string{"4\r7 2\r0\rx\r9 0\r\r0 1\r7.0\rx 1\r0\r\r"}, std::string{"4\n7 2 0 x\n9 0\n0 1 7\nx 1 0\n"},
      std::string{"4,\n7,2\n0,\"x\"\n9,0\n,\n0;1\n7;\n\"x\"\xC2\xA0"
                  "1\n0\n"});
  CAPTURE(text);
  const sf::Neighbours read = sf::parse_gal(text);
  CHECK(read.ids() == weights_files::Ids{"7", "9", "0", "x"});
  CHECK(base_of(read) == base_of(sf::Neighbours::from_lists({{2, 3}, {}, {0}, {2}})));
}

TEST_CASE("a faulty GAL file is refused with the line and the cause", "[io]") {
  const auto gal = [](const char* text) { return sf::parse_gal(text, {}, "w.gal"); };
  CHECK_THROWS_WITH(gal(""), says("w.gal") && says("no header"));
  CHECK_THROWS_WITH(gal("2\na 1\nb\nb 1\nc\n"), says("w.gal, line 5") && says("'c'") && says("no record"));
  CHECK_THROWS_WITH(gal("2\na 1\nb\na 1\nb\n"), says("line 4") && says("repeated") && says("line 2"));
  CHECK_THROWS_WITH(gal("2\na 2\nb b\nb 1\na\n"), says("line 3") && says("repeated"));
  CHECK_THROWS_WITH(gal("3\na 1\nb c\nb 0\nc 0\n"), says("line 3") && says("count 1 but lists 2"));
  CHECK_THROWS_WITH(gal("3\na 2\nb\nb 1\na\nc 0\n"), says("line 3 lists only 1"));
  CHECK_THROWS_WITH(gal("3\na 3\nb\nb 1\na\nc 0\n"), says("line 3 lists only 1"));
  CHECK_THROWS_WITH(gal("2\na 1\nb\nb 1\n"), says("truncated"));
  CHECK_THROWS_WITH(gal("3\na 1\nb\nb 1\na\n"), says("truncated") && says("2 of 3"));
  CHECK_THROWS_WITH(gal("1\na 0\nb 0\n"), says("line 3") && says("goes on"));
  CHECK_THROWS_WITH(gal("1\na -1\n"), says("line 2") && says("'-1'"));
  CHECK_THROWS_WITH(gal("2000000000\na 0\n"), says("line 1") && says("cannot hold"));
  CHECK_THROWS_WITH(gal("1\na 1\na\n"), says("itself") && says("self_links"));
  CHECK(sf::parse_gal("1\na 1\na\n", {sf::SelfLinks::Drop}).link_count() == 0);
}

TEST_CASE("GWT values, order and islands are the caller's to settle", "[io]") {
  using weights_files::gwt;
  const std::string text = "1 3 layer ID\n3 1 4\n1 2 0.5\n";
  CHECK(base_of(gwt(text)) == base_of({3, {{2, 0, 4.0}, {0, 1, 0.5}}}));
  CHECK(base_of(sf::parse_gwt(text, sf::GwtValues::Inverse)) == base_of({3, {{2, 0, 0.25}, {0, 1, 2.0}}}));
  CHECK(base_of(sf::parse_gwt("2\n1 2 0\n", sf::GwtValues::Binary)) == base_of({2, {{0, 1, 1.0}}}));
  CHECK(base_of(gwt(text, {{"2", "3.0", "01"}})) == base_of({3, {{1, 2, 4.0}, {2, 0, 0.5}}}));
  CHECK(gwt("3\n30 10 1\n20 30 1\n").ids() == weights_files::Ids{"30", "20", "10"});
  CHECK(gwt("2\n1 0 1\n").ids() == weights_files::Ids{"0", "1"});
  for (const char* saved :
       {"3\n3;1;4\n1;2;0,5\n", "3\n3,1,4\n1,2,0.5\n", "3\n3, 1, 4\n1, 2, 5e-1\n", "3\n3\t1\t4,000\n1 2 0,500"}) {
    CHECK(base_of(gwt(saved)) == base_of(gwt(text)));
  }

  CHECK_THROWS_WITH(gwt("3\n1 2 1\n"), says("only 2") && says("ids"));
  CHECK_THROWS_WITH(gwt("2\n1 2 1\n1 3 1\n"), says("line 3") && says("'3'"));
  CHECK_THROWS_WITH(gwt(text, {{"1", "2", "4"}}), says("line 2") && says("'3'"));
  CHECK_THROWS_WITH(gwt(text, {{"1", "2"}}), says("3 units") && says("2 ids"));
  CHECK_THROWS_WITH(gwt("2\n1 2 1\n2 1 1\n1 2 3\n"), says("line 4") && says("repeated") && says("line 2"));
  CHECK_THROWS_WITH(gwt("2\n1 2 1\n2 1"), says("line 3") && says("truncated"));
  CHECK_THROWS_WITH(gwt("2\n1 2 NA\n"), says("line 2") && says("'NA'"));
  CHECK_THROWS_WITH(gwt("2\n1 2 1,234\n"), says("line 2") && says("thousands"));
  CHECK_THROWS_WITH(gwt("1 2 0.5\n2 1 0.5\n"), says("header"));
  CHECK_THROWS_WITH(gwt("2000000000\n1 2 1\n", {.numbered = true}), says("header declares"));
  CHECK_THROWS_WITH(sf::parse_gwt("2\n1 2 0\n", sf::GwtValues::Inverse), says("line 2") && says("no inverse"));

  const std::string kernel = "2\n1 1 1\n1 2 0.5\n2 2 1\n";
  CHECK_THROWS_WITH(gwt(kernel), says("line 2") && says("itself"));
  CHECK(gwt(kernel, {.self_links = sf::SelfLinks::Drop}).link_count() == 1);
  CHECK(gwt(kernel, {.self_links = sf::SelfLinks::Keep}).link_count() == 3);
}

TEST_CASE("a GWT file that has lost its last lines says so", "[io]") {
  sf::RandomStream random{5};
  const sf::Sites sites{random.normal_vector(80).reshaped(40, 2).eval()};
  for (const sf::Neighbours& graph : {sf::grid_neighbours(5, 8), sf::nearest_neighbours(sites, 4)}) {
    std::string text = sf::to_gwt(graph);
    CHECK(weights_files::gwt(text).warnings().empty());
    for (int lost = 1; lost <= 12; ++lost) {
      text.erase(text.rfind('\n', text.size() - 2) + 1);
      CAPTURE(lost);
      CHECK_THAT(weights_files::gwt(text, {.numbered = true}).warnings().at(0), says("cut short"));
    }
  }
  CHECK(weights_files::gwt("4\n1 2 1\n2 3 1\n3 4 1\n").warnings().empty());               // a river
  CHECK(weights_files::gwt("4\n1 2 1\n2 1 1\n", {.numbered = true}).warnings().empty());  // islands
}

TEST_CASE("every real form of Matrix Market is read", "[io]") {
  using weights_files::market;
  const MatrixXd lower{{0, 0, 0}, {2, 0, 0}, {0, -3, 0}};
  CHECK(base_of(market("coordinate real general\n% note\n\n3 3 2\n3 2 \xE2\x88\x92"
                       "3\n2 1 2e0\n")) == lower);
  CHECK(base_of(market("Coordinate Integer Symmetric\n3 3 2\n2 1 2\n3 2 -3\n")) == lower + lower.transpose());
  CHECK(base_of(market("coordinate pattern general\n3 3 2\n2 1\n3 2\n")) == lower.cwiseSign().cwiseAbs());
  CHECK(base_of(market("array real general\n3 3\n0\n2\n0\n0\n0\n-3\n0\n0\n0\n")) == lower);
  CHECK(base_of(market("array real symmetric\n3 3\n0\n2\n0\n0\n-3\n0\n")) == lower + lower.transpose());
  CHECK(base_of(market("array real skew-symmetric\n3 3\n2\n0\n-3\n")) == lower - lower.transpose());

  CHECK_THROWS_WITH(sf::parse_matrix_market("3 3 0\n"), says("banner"));
  CHECK_THROWS_WITH(market("coordinate complex general\n"), says("'complex'"));
  CHECK_THROWS_WITH(market("coordinate real general\n2 3 0\n"), says("line 2") && says("square"));
  CHECK_THROWS_WITH(market("coordinate real general\n2 2 2\n1 2 1\n"), says("truncated") && says("1 of 2"));
  CHECK_THROWS_WITH(market("coordinate real general\n2 2 0\n1 2 1\n"), says("line 3") && says("goes on"));
  CHECK_THROWS_WITH(market("coordinate real general\n2 2 1\n0 1 1\n"), says("line 3") && says("from 1 to 2"));
  CHECK_THROWS_WITH(market("coordinate real general\n2 2 1\n1 1 1\n"), says("itself"));
  CHECK_THROWS_WITH(market("coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n"), says("line 4") && says("repeated"));
  CHECK_THROWS_WITH(market("coordinate real general\n2000000000 2000000000 0\n"), says("header declares"));
}

TEST_CASE("weights files may have Fortran's exponents, and an unknown key in any case", "[io]") {
  CHECK(base_of(weights_files::market("coordinate real general\n2 2 2\n1 2 1.5D+01\n2 1 25d-2\n")) ==
        MatrixXd{{0, 15}, {0.25, 0}});
  CHECK(base_of(weights_files::gwt("2\n1 2 1.0D+00\n2 1 2.0D0\n")) == MatrixXd{{0, 1}, {2, 0}});
  CHECK_THROWS_WITH(weights_files::gwt("2\n1 2 1D\n2 1 1\n"), says("'1D'"));
  for (const std::string key : {"unknown", "Unknown", "UNKNOWN"}) {
    CHECK(sf::parse_gal("0 2 layer " + key + "\n1 1\n2\n2 1\n1\n").id_name().empty());
  }
}
