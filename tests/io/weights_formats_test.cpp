#include <string>
#include <vector>

#include <spatialfit/io/csv.hpp>
#include <spatialfit/io/gal.hpp>
#include <spatialfit/io/weights_files.hpp>
#include <spatialfit/weights/graph.hpp>

#include "io/shapefile_bytes.hpp"
#include "support/links.hpp"

using test::says;

namespace weights_formats {

using Labels = std::vector<std::string>;

/// The files below hold these links. No two rows or columns are alike, so a transposed or permuted reading shows.
MatrixXd five_units() {
  return MatrixXd{{0, 1, 0, 0, 2}, {1, 0, 3, 0, 0}, {0, 0.5, 0, 1, 0}, {0, 0, 4, 0, 0}, {1, 0, 0, 1, 0}};
}

}  // namespace weights_formats

TEST_CASE("every form of a square table gives the same links", "[io]") {
  using namespace weights_formats;
  const Labels codes{"31", "12", "25", "47", "58"};
  const auto [text, ids] = GENERATE_COPY(table<std::string, Labels>({
      {",31,12,25,47,58\n31,0,1,0,0,2\n12,1,0,3,0,0\n25,0,.5,0,1,0\n47,0,0,4,0,0\n58,1,0,0,1,0\n", codes},
      {",31.0,12.0,25.0,47.0,5.8e+01\n31,0,1,0,0,2\n12,1,0,3,0,0\n25,0,.5,0,1,0\n47,0,0,4,0,0\n58,1,0,0,1,0\n", codes},
      {"id,X58,X12,X25,X47,X31\n31,2,1,0,0,0\n12,0,0,3,0,1\n25,0,.5,0,1,0\n47,0,0,4,0,0\n58,0,0,0,1,1\n", codes},
      {"\"31\" \"12\" \"25\" \"47\" \"58\"\n31 0 1 0 0 2\n12 1 0 3 0 0\n25 0 .5 0 1 0\n47 0 0 4 0 0\n58 1 0 0 1 0",
       codes},
      {"Links;;;;;\n;31;12;25;47;58\n31;NA;1;;;2\n12;1;NA;3;;\n25;;0,5;NA;1;\n47;;;4;NA;\n58;1;;;1;NA\n", codes},
      {"5\n31 0 1 0 0 2\n12 1 0 3 0 0\n25 0 .5 0 1 0\n47 0 0 4 0 0\n58 1 0 0 1 0\n", codes},
      {"31,12,25,47,58\n0,1,0,0,2\n1,0,3,0,0\n0,.5,0,1,0\n0,0,4,0,0\n1,0,0,1,0\n", codes},
      {",31,12,25,47,58\n0,0,1,0,0,2\n1,1,0,3,0,0\n2,0,.5,0,1,0\n3,0,0,4,0,0\n4,1,0,0,1,0\n", codes},
      {",V1,V2,V3,V4,V5\n31,0,1,0,0,2\n12,1,0,3,0,0\n25,0,.5,0,1,0\n47,0,0,4,0,0\n58,1,0,0,1,0\n", codes},
      {",A.b,C,D,E,F\nA b,0,1,0,0,2\nC,1,0,3,0,0\nD,0,.5,0,1,0\nE,0,0,4,0,0\nF,1,0,0,1,0\n",
       {"A b", "C", "D", "E", "F"}},
      {"V1,V2,V3,V4,V5\n0,1,0,0,2\n1,0,3,0,0\n0,.5,0,1,0\n0,0,4,0,0\n1,0,0,1,0\n", {}},
      {"0\t1\t0\t0\t2\n1\t0\t3\t0\t0\n0\t.5\t0\t1\t0\n0\t0\t4\t0\t0\n1\t0\t0\t1\t0\n", {}},
      {",1,0,0,2\n1,,3,0,0\n0,.5,,1,0\n0,0,4,,0\n1,0,0,1,\n", {}},
      {"5\n0 1 0 0 2\n1 0 3 0 0\n0 .5 0 1 0\n0 0 4 0 0\n1 0 0 1 0\n", {}},
      {"list(num = c(2L, 2L, 2L, 1L, 2L), y = c(NA, 1), # data\n adj = c(2, 5, 1, 3, 2, 4, 3,\n 1, 4),\n"
       "weights = c(1:2, 1, 3, 0.5, 1, 4, 1, 1), sumNumNeigh = 9)",
       {}},
      {"list(c(2, 5, 1, 3, 2, 4, 3, 1, 4), c(1, 2, 1, 3, 0.5, 1, 4, 1, 1), c(2, 2, 2, 1, 2))", {}},
  }));
  CAPTURE(text);
  for (const std::string& bytes : {text, test::as_from_windows(text), test::as_utf16(text)}) {
    const sf::Neighbours read = sf::parse_weights(bytes);
    CHECK(test::max_error(test::base_of(read), five_units()) == 0.0);
    CHECK(read.ids() == ids);
  }
}

TEST_CASE("every form of a list gives the same links, and the data supply its islands", "[io]") {
  const sf::Table data = sf::parse_csv("x,code,name\n0.5,30,New York\n1.5,10,Ely\n2.5,40,Isle\n3.5,20,Ash\n");
  const MatrixXd expected{{0, 1, 0, 0}, {1, 0, 0, 1}, {0, 0, 0, 0}, {1, 1, 0, 0}};
  const std::string numbered_by_r =
      "\"\",\"a\",\"b\",\"c\"\n\"1\",30,10,1\n\"2\",10,30,1\n\"3\",10,20,1\n\"4\",20,30,1\n\"5\",20,10,1\n\"6\",30,20,"
      "0";
  const std::string text = GENERATE_COPY(values<std::string>({
      "from,to,weight\n30,10,1\n10,30,1\n10,20,1\n20,30,1\n20,10,1\n",
      "weight;neighbor;focal\n1;10;30\n1;30;10\n1;20;10\n1;30;20\n1;10;20\n0;20;20\n",
      numbered_by_r,
      "code\n30 10 1\n10 30 1\n10 20 1\n20 30 1\n20 10 1\n",
      "town,beside\nNew York,Ely\nEly,New York\nEly,Ash\nAsh,New York\nAsh,Ely\n",
      "New York,Ely\nEly,New York\nEly,Ash\nAsh,New York\nAsh,Ely\n",
      " 1.0e+00 2.0e+00 1\n 2.0e+00 1.0e+00 1\n 2.0e+00 4.0e+00 1\n 4.0e+00 1.0e+00 1\n 4.0e+00 2.0e+00 1\n",
      "from,to\n30,10.0\n10,3.0e+01\n10,20.0\n20,30.0\n20,10.0\n",
      "0 1\n1 0\n1 3\n3 0\n3 1\n",
      "4\n30 10\n10 30 20\n40\n20 30 10\n",
      esri::dbf({{"Field1", 'N', 1}, {"CODE", 'N', 2}, {"NID", 'N', 2}, {"WEIGHT", 'N', 1}},
                {" 030101", " 010301", " 010201", " 020301", " 020101"}),
  }));
  CAPTURE(text);
  CHECK(test::max_error(test::base_of(sf::parse_weights(text, {data})), expected) == 0.0);
}

TEST_CASE("row numbers are not matched to the data's other ids", "[io]") {
  const sf::Table data = sf::parse_csv("code\n30\n10\n20\n", {.id = "code"});
  CHECK_FALSE(sf::parse_weights("1 2 1\n2 1 1\n2 3 1\n3 2 1\n", {data}).has_ids());
  CHECK_FALSE(sf::parse_weights(",V1,V2,V3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n", {data}).has_ids());
  CHECK(sf::parse_weights("10 20 1\n20 10 1\n", {data}).islands() == std::vector<Index>{0});
}

TEST_CASE("GAL and GWT are known by their content, and keep ids that have blanks", "[io]") {
  const weights_formats::Labels ids{"Ash Vale", "Birch, East", "a;b", "7", "x\ty"};
  const sf::Neighbours graph = sf::Neighbours{weights_formats::five_units()}.with_ids(ids, "Town name");
  const sf::Neighbours gwt = sf::parse_weights(sf::to_gwt(graph), {.values = sf::GwtValues::AsGiven}, "a.txt");
  CHECK(test::base_of(gwt) == weights_formats::five_units());
  const sf::Neighbours gal = sf::parse_weights(sf::to_gal(sf::binary(graph)), {}, "a.txt");
  CHECK(gal.link_count() == 9);
  for (const sf::Neighbours& read : {gwt, gal}) {
    CHECK(read.ids() == ids);
    CHECK(read.id_name() == "Town name");
  }
  CHECK(sf::parse_weights(test::read_bytes(test::data_path("columbus.gal"))).link_count() == 230);
  CHECK_THROWS_WITH(sf::parse_weights(sf::to_gwt(graph)), says("weights or distances"));
  CHECK_THROWS_WITH(sf::write_weights("links.xlsx", graph), says(".gal"));
}

TEST_CASE("an ArcGIS file gives its weights as they were before standardising", "[io]") {
  const int width = GENERATE(4, 8);
  const bool fixed = GENERATE(false, true);
  const auto whole = [&](std::initializer_list<unsigned> numbers) {
    std::string bytes;
    for (const unsigned number : numbers) bytes += esri::little(number, width);
    return bytes;
  };
  const std::string file = std::string{"VERSION@10.1;UNIQUEID@TRACT;FIXEDWEIGHTS@"} + (fixed ? "True" : "False") +
                           (width == 8 ? ";HASID64@True\n" : "\n") + whole({3, 1, 9, 2, 4, 7}) +
                           (fixed ? esri::real(0.5) : esri::real(0.25) + esri::real(0.75)) + esri::real(8) +
                           whole({7, 0, 4, 1, 9}) + esri::real(1) + esri::real(3);
  const sf::Neighbours read = sf::parse_weights(file);
  CHECK(test::base_of(read) == MatrixXd{{0, fixed ? 4.0 : 6.0, fixed ? 4.0 : 2.0}, {0, 0, 0}, {3, 0, 0}});
  CHECK(read.ids() == weights_formats::Labels{"9", "7", "4"});
  CHECK(read.id_name() == "TRACT");
  CHECK_THROWS_WITH(sf::parse_weights('\0' + file, {}, "a.swm"), says("not text"));
  for (std::size_t size = 0; size < file.size(); ++size)
    CHECK_THROWS_WITH(sf::parse_weights(file.substr(0, size), {}, "a.swm"), says("truncated"));
}

TEST_CASE("faulty weights are refused with the cause", "[io]") {
  const auto [text, cause] = GENERATE(table<std::string, std::string>({
      {"", "no weights"},
      {"from,to,weight\n", "no links"},
      {"from,to,weight\na,b,1\nb,a\n", "line 3"},
      {"from,to,weight\na,b,1\nb,a,1\na,b,2\n", "repeated"},
      {"from,to,weight\na,b,1\nb,b,1\n", "linked to itself"},
      {"from,to\n1,2\n2,NA\n", "id is missing"},
      {"from,to,distance\na,b,4\nb,a,4\n", "distances"},
      {",a,b,c,d\na,0,1,0,0\nb,1,0,1,0\nc,0,1,0,1\ne,0,0,1,0\n", "both margins"},
      {",a,b,c,d\na,0,1,0,0\nb,1,0,NA,0\nc,0,1,0,1\nd,0,0,1,0\n", "line 3"},
      {",a,b,c,d\na,0,1,0,0\nb,1,0,1,0\nc,0,1,0,1\n", "lost"},
      {"4\n7 0 1 0 0\n8 1 0 1 0\n9 0 1 0 1\n", "neither"},
      {"list(num = c(1, 1), adj = c(2))", "adds up to 2"},
      {"list(num = c(1, 1), adj = c(2, 3))", "from 1 to 2"},
      {"list(num = c(1, 1), adj = c(2, 1", "truncated"},
      {"fgb\x03", "FlatGeobuf"},
  }));
  CAPTURE(text);
  CHECK_THROWS_WITH(sf::parse_weights(text, {}, "w.txt"), says("w.txt") && says(cause));
  CHECK(sf::parse_weights("from,to,distance\na,b,4\n", {.values = sf::GwtValues::Inverse}).values(0)[0] == 0.25);
}
