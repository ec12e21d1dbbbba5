#include <cstdint>
#include <limits>
#include <type_traits>

#include <spatialfit/core/error.hpp>

#include "support/test.hpp"

TEST_CASE("a message joins text and numbers of every type", "[core]") {
  const std::string name = "y";
  CHECK(sf::detail::message(name, std::string_view{" has "}, Index{-48}, ' ', 0.1 + 0.2, " ", 2.5F) ==
        "y has -48 0.3 2.5");
  CHECK(sf::detail::message(std::numeric_limits<std::uint64_t>::max(), ' ', std::numeric_limits<std::int64_t>::min()) ==
        "18446744073709551615 -9223372036854775808");
  CHECK(sf::detail::message(1, 2, 3, 4, 5, 6, 7, 8, "", 0, 1, 2, 3, 4, 5, 6) == "123456780123456");
}

TEST_CASE("a front end spells the options of an error, and nothing else in it", "[core]") {
  using sf::detail::mention, sf::detail::Message;
  STATIC_REQUIRE(std::is_nothrow_copy_constructible_v<sf::InvalidArgument>);
  const Message remedy{mention("set missing to Missing::Omit", "missing", "Omit", "give "), " or ",
                       mention("Exclude", "", "Exclude"), ", or lower ", mention("tolerance")};
  const sf::InvalidArgument error{Message{"column 'Missing::Omit' has ", 2, " gaps; ", remedy}};
  const auto spell = [](std::string_view option, std::string_view value) {
    return option == "tolerance" ? "" : sf::detail::message('<', option, '=', value, '>');
  };
  CHECK(std::string{error.what()} ==
        "column 'Missing::Omit' has 2 gaps; set missing to Missing::Omit or Exclude, or lower tolerance");
  CHECK(error.message(spell) ==
        "column 'Missing::Omit' has 2 gaps; give <missing=Omit> or <=Exclude>, or lower tolerance");
  CHECK(error.option() == "missing");
  CHECK(sf::FileError{"plain"}.message(spell) == "plain");
  CHECK(sf::FileError{"plain"}.option().empty());
}

TEST_CASE("a front end spells the option in a warning's remedy, and leaves the user's words alone", "[core]") {
  const auto spell = [](std::string_view option, std::string_view) { return sf::detail::message("--", option); };
  CHECK(sf::warning_message("sites(Sphere{}).csv is in degrees; use sites(Sphere{}) to measure them on the Earth",
                            spell) == "sites(Sphere{}).csv is in degrees; use --sphere to measure them on the Earth");
  CHECK(sf::warning_message("the id is LocalBlocks", spell) == "the id is LocalBlocks");
}

TEST_CASE("rows are counted from 1 on request, and no other number changes", "[core]") {
  CHECK(sf::with_rows_from_one("x is missing in row 9 (id 9, line 11 of row 3.csv), the first of 2 rows") ==
        "x is missing in row 10 (id 9, line 11 of row 3.csv), the first of 2 rows");
  CHECK(sf::with_rows_from_one("rows 0 and 7; (rows 3, 4 and 2 more); row 1, row 2; rows 0 to 4") ==
        "rows 1 and 8; (rows 4, 5 and 2 more); row 2, row 3; rows 1 to 5");
  CHECK(sf::with_rows_from_one("the file's 'Pat's row 1' has arrow 2 in row 5, a 'row") ==
        "the file's 'Pat's row 1' has arrow 2 in row 6, a 'row");
}
