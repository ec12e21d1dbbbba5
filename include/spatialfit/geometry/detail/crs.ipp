#pragma once

#include <algorithm>
#include <iterator>
#include <vector>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/geometry/detail/crs.hpp>

namespace spatialfit::detail::crs {

/// Each pair is the first code and one past the last of a run of EPSG systems in degrees, which no projected system
/// interrupts. They are from version 10.076 of the EPSG Dataset of the IOGP.
inline constexpr short degree_runs[] = {
    3819, 3825, 3888, 3890, 3906, 3907, 4001, 4026, 4027,  4037,  4040,  4048,  4052,  4056, 4074, 4082, 4120, 4217,
    4218, 4389, 4463, 4467, 4469, 4471, 4472, 4473, 4475,  4484,  4490,  4491,  4555,  4559, 4600, 4647, 4657, 4766,
    4801, 4807, 4808, 4810, 4813, 4816, 4817, 4819, 4820,  4821,  4823,  4825,  4883,  4901, 4903, 5014, 5132, 5133,
    5228, 5234, 5245, 5247, 5251, 5253, 5263, 5265, 5323,  5325,  5340,  5343,  5353,  5355, 5359, 5361, 5364, 5366,
    5370, 5382, 5392, 5394, 5451, 5452, 5464, 5465, 5467,  5468,  5488,  5490,  5498,  5501, 5524, 5528, 5545, 5547,
    5560, 5562, 5592, 5594, 5628, 5629, 5681, 5682, 5830,  5831,  5885,  5887,  5942,  5943, 6134, 6136, 6144, 6145,
    6207, 6208, 6310, 6312, 6318, 6326, 6349, 6350, 6364,  6366,  6649,  6650,  6667,  6669, 6696, 6701, 6705, 6707,
    6782, 6784, 6881, 6884, 6892, 6893, 6894, 6895, 6917,  6918,  6979,  6984,  6986,  6991, 7034, 7043, 7072, 7074,
    7084, 7089, 7133, 7140, 7372, 7374, 7404, 7405, 7406,  7407,  7408,  7411,  7414,  7415, 7423, 7424, 7657, 7687,
    7797, 7799, 7816, 7817, 7843, 7845, 7880, 7882, 7885,  7887,  7900,  7932,  8042,  8044, 8085, 8087, 8231, 8256,
    8349, 8352, 8360, 8361, 8399, 8432, 8449, 8450, 8542,  8546,  8684,  8686,  8694,  8700, 8817, 8819, 8860, 8903,
    8906, 8908, 8916, 8950, 8972, 9020, 9053, 9141, 9147,  9149,  9152,  9154,  9183,  9185, 9248, 9249, 9251, 9252,
    9253, 9254, 9267, 9268, 9286, 9295, 9299, 9300, 9308,  9310,  9332,  9334,  9364,  9365, 9372, 9373, 9379, 9385,
    9403, 9404, 9422, 9454, 9462, 9471, 9474, 9476, 9500,  9658,  9695,  9697,  9701,  9708, 9723, 9740, 9754, 9759,
    9763, 9764, 9776, 9786, 9866, 9867, 9871, 9872, 9883,  9894,  9907,  9908,  9924,  9925, 9939, 9940, 9948, 9951,
    9964, 9965, 9969, 9970, 9974, 9975, 9989, 9991, 20001, 20002, 20033, 20042, 20043, 20044};

inline bool has_text(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

/// Returns the name of a system in WKT, which is its first quoted text.
inline std::string_view wkt_name(std::string_view wkt) {
  wkt.remove_prefix(wkt.find('"') + 1);
  return wkt.substr(0, wkt.find('"'));
}

/// Returns the code of WKT that ends in its own EPSG identifier, or that has ESRI's name for WGS 84 or one of its UTM
/// zones. Returns 0 for any other.
inline Index wkt_code(std::string_view wkt) {
  if (const std::size_t at = wkt.rfind("[\"EPSG\","); at != std::string_view::npos) {
    std::string tail{wkt.substr(at + 8)};
    const bool outermost = std::count(tail.begin(), tail.end(), ']') == 2;
    std::erase_if(tail, [](char c) { return c == ']' || c == '"' || c <= ' '; });
    if (outermost && parse_integer(tail)) return parse_integer(tail).value_or(0);
  }
  constexpr std::string_view utm = "WGS_1984_UTM_Zone_";
  const std::string_view title = wkt_name(wkt);
  if (title == "GCS_WGS_1984") return 4326;
  if (!title.starts_with(utm) || !(title.ends_with('N') || title.ends_with('S'))) return 0;
  const Index zone = parse_integer(title.substr(utm.size(), title.size() - utm.size() - 1)).value_or(0);
  return zone >= 1 && zone <= 60 ? (title.ends_with('N') ? 32600 : 32700) + zone : 0;
}

/// Returns the sorted numbers of some WKT, to ten digits, which are the same in any dialect that names things anew.
inline std::vector<std::string> wkt_numbers(std::string_view wkt) {
  std::vector<std::string> numbers;
  for (std::size_t start = 0, end = 0; start < wkt.size(); start = end + 1) {
    end = std::min(wkt.size(), wkt.find_first_of(",]", start));
    const double number = parse_number(trim(wkt.substr(start, end - start))).value_or(0.0);
    if (number != 0.0) numbers.push_back(number_text(number));
  }
  std::sort(numbers.begin(), numbers.end());
  return numbers;
}

SPATIALFIT_INLINE std::string normal_form(std::string_view text) {
  text = trim(text);
  const std::string lower = lower_case(text);
  if (is_wkt(text)) {
    const bool local = lower.starts_with("local_cs") || lower.starts_with("engcrs");
    if (local || wkt_name(text).starts_with("Undefined")) return {};
    return wkt_code(text) > 0 ? message("EPSG:", wkt_code(text)) : std::string{text};
  }
  if (lower.starts_with("+proj=")) return std::string{text};
  if (lower.ends_with("crs84") || lower.ends_with("crs84h")) return std::string{wgs84};
  if (lower.ends_with("crs83")) return "EPSG:4269";
  if (lower.ends_with("crs27")) return "EPSG:4267";
  const std::string_view digits = text.substr(text.find_last_not_of("0123456789") + 1);
  if (digits.empty()) return {};
  if (has_text(lower, "esri")) return message("ESRI:", digits);
  return has_text(lower, "epsg") || digits == text ? message("EPSG:", digits) : "";
}

SPATIALFIT_INLINE bool has_degrees(std::string_view crs) {
  if (crs.starts_with("EPSG:")) {
    const Index code = parse_integer(crs.substr(5)).value_or(0);
    return (std::upper_bound(std::begin(degree_runs), std::end(degree_runs), code) - std::begin(degree_runs)) % 2 == 1;
  }
  const std::string lower = lower_case(crs);
  if (!is_wkt(crs)) return has_text(lower, "longlat") || has_text(lower, "latlong");
  return !has_text(lower, "projc") && (has_text(lower, "geogc") || has_text(lower, "geodcrs"));
}

SPATIALFIT_INLINE std::string name(std::string_view crs) { return quote(is_wkt(crs) ? wkt_name(crs) : crs); }

SPATIALFIT_INLINE std::string require_alike(std::string_view given, std::string_view wanted) {
  if (given.empty() || wanted.empty() || given == wanted) return {};
  const bool both_wkt = is_wkt(given) && is_wkt(wanted);
  if (both_wkt && (fold_name(wkt_name(given)) == fold_name(wkt_name(wanted)) || has_degrees(given)) &&
      wkt_numbers(given) == wkt_numbers(wanted)) {
    return {};
  }
  const std::string systems = message("the targets are in ", name(given), " but the data are in ", name(wanted));
  if (has_degrees(given) && has_degrees(wanted)) return systems + "; the shift between the two datums was ignored";
  const bool differ = has_degrees(given) || has_degrees(wanted) || (is_code(given) && is_code(wanted)) ||
                      (both_wkt && fold_name(wkt_name(given)) != fold_name(wkt_name(wanted)) &&
                       wkt_numbers(given) != wkt_numbers(wanted));
  if (!differ) return systems + "; the two were taken to be one system";
  throw InvalidArgument(Message{systems, "; save the targets in the system of the data, or ",
                                mention("call Gdal{}.reproject() of <spatialfit/io/gdal.hpp>", "driver")});
}

}  // namespace spatialfit::detail::crs
