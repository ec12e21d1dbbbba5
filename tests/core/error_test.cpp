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
