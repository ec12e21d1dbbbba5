// The library may read numbers with std::from_chars; this file reads them with fast_float too, where that is installed.
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

#include <spatialfit/core/random.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/data/words.hpp>

#if __has_include(<fast_float/fast_float.h>)
#define SPATIALFIT_USE_FAST_FLOAT
#endif
#include <spatialfit/data/detail/decimal.hpp>

#include "support/test.hpp"

TEST_CASE("both readers of numbers take and refuse the same text", "[numbers]") {
  for (const auto read : {sf::detail::parse_number, sf::detail::read_decimal}) {
    for (const char* text : {"nan", "NaN"}) CHECK(std::isnan(read(text).value_or(0.0)));
    for (const char* text : {"Inf", "inf", "Infinity"}) CHECK(read(text) == sf::detail::infinity);
    for (const char* text : {"0", "0.000", "0e999", ".0E-999"}) CHECK(read(text) == 0.0);
    for (const char* text :
         {"", ".", "e5", "1e", "1e+", "0x10", "0x1p3", "1e999", "1e-999", "0.01e-323", "1 ", "1d2", "infx"}) {
      CAPTURE(text);
      CHECK_FALSE(read(text));
    }
    CHECK(read("1e-310") == 1e-310);
    CHECK(read("5e-324") == std::numeric_limits<double>::denorm_min());
    CHECK(read("5.") == 5.0);
    CHECK(read("9007199254740993") == 9007199254740992.0);  // A tie goes to the even neighbour.
    CHECK(read("9007199254740993.00000000000000000001") == 9007199254740994.0);
  }
}

TEST_CASE("both readers of numbers give back every double that is written", "[numbers]") {
  sf::RandomStream random{3};
  Index wrong = 0;
  for (int k = 0; k < 20'000; ++k) {
    const auto value = std::bit_cast<double>(random.below(std::bit_cast<std::int64_t>(sf::detail::infinity)));
    const std::string text = sf::detail::exact_text(value);
    wrong += sf::detail::parse_number(text) == value && sf::detail::read_decimal(text) == value ? 0 : 1;
  }
  CHECK(wrong == 0);
}

TEST_CASE("a front end reads words as the library does", "[numbers]") {
  const std::vector<std::string> names{"zero-lag", "a_b", "A.B"};
  CHECK(sf::to_number(" -2.5e1\t") == -25.0);
  CHECK(sf::match_name("Zero Lag", names) == 0);
  CHECK(sf::match_name("A.B", names) == 2);
  CHECK_FALSE(sf::match_name("ab", names));
  CHECK(sf::suggest_name("zerolga", names) == "did you mean 'zero-lag'?");
  CHECK(sf::printable("a\x1B[2J\n\xFF") == "a [2J \xEF\xBF\xBD");
}
