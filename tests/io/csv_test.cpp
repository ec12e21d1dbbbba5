#include <bit>

#include <spatialfit/core/error.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/data/design.hpp>
#include <spatialfit/io/csv.hpp>

#include "support/test.hpp"

using test::says;

namespace csv_test {

using Labels = std::vector<std::string>;

const std::string clean = "town,price,rate\nKöln,1234.5,-0.25\nOslo,20500,NA\n";

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8U : unit & 0xFFU);
    bytes += static_cast<char>(big_endian ? unit & 0xFFU : unit >> 8U);
  }
  return bytes;
}

TEST_CASE("a CSV file reads the same however it was saved", "[csv]") {
  const std::string saved = GENERATE(values<std::string>({
      "\xEF\xBB\xBF" + clean,
      utf16(u"\uFEFFtown\tprice\trate\r\nKöln\t1234.5\t-0.25\r\nOslo\t20500\t\r\n", false),
      utf16(u"town,price,rate\nKöln,1234.5,-0.25\nOslo,20500,\n", true),
      "town,price,rate\r\nK\xF6ln,1234.5,-0.25\r\nOslo,20500,NaN\r\n\x1A",
      "town,price,rate\rKöln,1234.5,-0.25\rOslo,20500,.",
      "town;price;rate\nKöln;1234,5;-0,25\nOslo;20500;#N/A\n",
      "town;price;rate\nKöln;1.234,5;−0,25\nOslo;20.500;-\n",
      "town;price;rate\nKöln;1\u202F234,50;-2,5E−1\nOslo;20 500;n/a\n",
      "town,price,rate\nKöln,\"1,234.5\",-.25\nOslo,\"20,500\",NULL\n",
      "town,price,rate\nKöln,\"1234,5\",\"-0,25\"\nOslo,20500,None\n",
      "sep=:\ntown:price:rate\nKöln:1'234.5:-0.25\nOslo:20'500:\n",
      "town|price|rate\nKöln|+1234.5|-0.25\nOslo|2.05e4|?\n",
      "town   price  rate\nKöln  1234.5 -0.25\nOslo   20500    NA \n",
      "\"town\",\"price\",\"rate\"\n\"Köln\",\"1234.5\",\"-0.25\"\n\"Oslo\",\"20500\",\"NA\"\n",
      " town , price ,\trate\n \"Köln\" ,\u00A01234.5 , -0.25\nOslo ,20500 , \n",
      "\ntown,price,rate,,\n\nKöln,1234.5,-0.25,,\n,,,,\nOslo,20500,,,\n  \n",
      "House prices, 1980\n\n" + clean,
      "Prices in 1980\n" + clean,
      "Prices;;\n1980;;\n;;\ntown;price;rate\nKöln;1234,5;-0,25\nOslo;20500;\n",
  }));
  CAPTURE(saved);
  CHECK(sf::to_csv(sf::parse_csv(saved)) == clean);
}

TEST_CASE("quoted fields hold separators, quotes and line breaks", "[csv]") {
  const sf::Table table =
      sf::parse_csv("\"\",\"a, b\",n\n\"1\",\"say \"\"hi\"\"\r\nthere\",1\n\"2\",\"NA\",2\n3,NA,3\n");
  CHECK(table.names() == Labels{"column1", "a, b", "n"});
  CHECK(table.labels("a, b") == Labels{"say \"hi\"\nthere", "NA", ""});
  CHECK(sf::parse_csv("a,b\n1,\"x;y\nz;u\nv;w\"\n").names() == Labels{"a", "b"});
  CHECK(sf::parse_csv("\"a\" \"b\"\n1 \"x,y\"\n2 \"z,u\"\n").names() == Labels{"a", "b"});
  CHECK(sf::parse_csv("a;b\n2\" pipe;1,5\nrod \"x\";2\n").numbers("b")[0] == 1.5);
  CHECK(table.describe_row(1) == "row 1 (line 4 of CSV text)");
  CHECK(sf::parse_csv("\"a\" \"b\"\n\"1\" 5 6\n\"2\" 7 8\n").numbers("a")[1] == 7.0);  // R's write.table
}

TEST_CASE("ids keep leading zeros and digits beyond a double", "[csv]") {
  const sf::Table table =
      sf::parse_csv("fips,key,tract\n01001,9007199254740993,1.10\n=\"01003\",9007199254740992,1.1\n",
                    {.id = "key", .text = {"tract"}});
  CHECK(table.labels("fips") == Labels{"01001", "01003"});
  CHECK(table.numbers("fips")[0] == 1001.0);
  CHECK(table.ids() == Labels{"9007199254740993", "9007199254740992"});
  CHECK(table.labels("tract") == Labels{"1.10", "1.1"});
}

TEST_CASE("a decimal mark is taken from the file, or asked for", "[csv]") {
  CHECK(sf::parse_csv("x\n1,5\n2\n").numbers("x")[0] == 1.5);
  CHECK(sf::parse_csv("x;y\n1,234;2\n").numbers("x")[0] == 1.234);
  CHECK(sf::parse_csv("x;y\n1.234;2,5\n").numbers("x")[0] == 1234.0);
  CHECK(sf::parse_csv("x;y\n1.234;2.5\n").numbers("x")[0] == 1.234);
  CHECK(sf::parse_csv("x;y\n1.234;2\n", {.decimal = ','}).numbers("x")[0] == 1234.0);
  for (const char* text : {"x;y\n1.234;2\n", "x,y\n\"1,234\",2\n", "x\ty\n1,234\t2\n"}) {
    CHECK_THROWS_WITH(sf::parse_csv(text).numbers("x"), says("line 2") && says("ambiguous") && says("decimal"));
  }
  CHECK_THROWS_WITH(sf::parse_csv("x;y\n1,5;2\n", {.decimal = '.'}).numbers("x"), says("'1,5'"));
  CHECK_THROWS_WITH(sf::parse_csv("x;y\n1,5;2\n2.5;3\n").numbers("x"), says("line 3: '2.5'"));
}

TEST_CASE("stray text never turns numbers into a factor unnoticed", "[csv]") {
  for (const std::string stray : {"abc", "<0.5", "#DIV/0!", "1e999", "3 kg"}) {
    const sf::Table table = sf::parse_csv("y,x,z\n1,2,5\n2," + stray + ",6\n3,4,8\n", {}, "f.csv");
    CHECK_THROWS_WITH(sf::Design("y ~ x", table), says("f.csv, line 3: '" + stray + "' in column 'x'"));
    CHECK(sf::Design{"y ~ factor(x)", table}.cols() == 3);
    CHECK(sf::Design{"y ~ z", table}.cols() == 2);
  }
  CHECK_THROWS_WITH(sf::Design("y ~ x", sf::parse_csv("y,x\n1,5%\n2,7%\n")), says("'5%'"));
  CHECK_THROWS_WITH(sf::Design("y ~ x", sf::parse_csv("y,x\n1,5\n2,Inf\n")), says("infinite") && says("line 3"));
  CHECK(sf::Design{"y ~ x", sf::parse_csv("y,x\n1,18-25\n2,None\n3,-\n")}.cols() == 3);
}

TEST_CASE("a code is missing only when the caller says so", "[csv]") {
  const std::string text = "x,y\n-9999,1\n-9999.0,2\nunknown,3\n4,-9999\n";
  CHECK(sf::parse_csv(text).numbers("y")[3] == -9999.0);
  CHECK(sf::parse_csv(text, {.missing = {"-9999", "unknown"}}).labels("x") == Labels{"", "", "", "4"});
}

TEST_CASE("a faulty CSV file is refused with the place and the cause", "[csv]") {
  using namespace std::string_literals;
  const auto [text, cause] = GENERATE(table<std::string, std::string>({
      {"", "is empty"},
      {"a,b\n1,2\n3\n", "line 3: the row has 1 fields but the header, on line 1, has 2"},
      {"a,b\n1,5,2\n3,5,4\n", "line 2: the row has 3 fields"},
      {"a,b,a\n1,2,3\n", "'a' is repeated"},
      {"1,2\n3,4\n", "the header holds only numbers"},
      {"a,b\n1,2\n3,\"x\n5,6\n", "line 3: the quoted field"},
      {"a,b\n1,2\n3,\"x\"y\n", "line 3: text follows the closing quote"},
      {"a,b\n1,2\n3,\0 4\n"s, "line 3: there is a zero byte"},
      {"a,b\n1,\xCC\xEE\xF1\xEA\xE2\xE0\n", "save the file as UTF-8"},
      {"\xFF\xFEx\0y"s, "cut short"},
      {"PK\x03\x04", "workbook"},
  }));
  CHECK_THROWS_AS(sf::parse_csv(text), sf::FileError);
  CHECK_THROWS_WITH(sf::parse_csv(text, {}, "f.csv"), says("f.csv") && says(cause));
}

TEST_CASE("options override what is detected", "[csv]") {
  CHECK(sf::parse_csv("1990,2000\n3,4\n", {.skip = 0}).numbers("2000")[0] == 4.0);
  CHECK(sf::parse_csv("by,me\na,b\n1,2\n", {.skip = 1}).names() == Labels{"a", "b"});
  CHECK(sf::parse_csv("a;b,c\nx;y,1\n", {.separator = ','}).names() == Labels{"a;b", "c"});
  CHECK_THROWS_WITH(sf::parse_csv(clean, {.decimal = 'x'}), says("decimal"));
  CHECK_THROWS_WITH(sf::parse_csv(clean, {.text = {"twon"}}), says("did you mean 'town'"));
}

TEST_CASE("what write_csv writes is read back the same, and runs nothing in a spreadsheet", "[csv]") {
  const Labels labels{"=1+1", "+x", "-x", "@x", "'=x", "'x", "a;b", "a,\"b\"\nc", "NA", "", "sep=;", "日本"};
  sf::RandomStream random{3};
  VectorXd numbers(std::ssize(labels));
  for (double& x : numbers) x = std::bit_cast<double>(random() & ~(std::uint64_t{1} << 52U));
  numbers.head(4) << 5e-324, -sf::detail::infinity, 0.1, 1.234;
  sf::Table table;
  table.add("=name", labels).add("2020", numbers);

  const test::ScratchFolder folder;
  sf::write_csv(folder.path("t.csv"), table);
  const sf::Table back = sf::read_csv(folder.path("t.csv"));
  CHECK(back.names() == table.names());
  CHECK(back.labels("=name") == labels);
  CHECK(back.numbers("2020") == numbers);
  for (const char* start : {"\n=", "\n+", "\n-", "\n@"}) CHECK_THAT("\n" + sf::to_csv(table), !says(start));

  CHECK_THROWS_WITH(sf::read_csv(folder.path("absent.csv")), says("absent.csv") && says("No such file"));
  CHECK_THROWS_WITH(sf::read_csv(folder.path("")), says("folder"));
  CHECK_THROWS_WITH(sf::write_csv(folder.path("absent/t.csv"), table), says("cannot write"));
}

}  // namespace csv_test
