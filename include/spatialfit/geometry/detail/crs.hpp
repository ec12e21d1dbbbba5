/// A coordinate reference system is held as text: a code such as "EPSG:32633", well-known text (WKT), a PROJ string, or
/// "" if it is unknown. These functions tell what can be told from that text without a geodetic database.
#pragma once

#include <string>
#include <string_view>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail::crs {

/// Longitudes and latitudes are on this system unless something says otherwise.
inline constexpr std::string_view wgs84 = "EPSG:4326";
/// This WKT marks plane coordinates that are tied to no place on the Earth.
inline constexpr std::string_view undefined_plane = R"(LOCAL_CS["Undefined Cartesian SRS",UNIT["metre",1]])";

/// Returns the code if the text gives one, as "urn:ogc:def:crs:EPSG::32633" or the end of some WKT does. Other WKT and
/// PROJ strings stay as they are. A local system, and any text that is none of these, gives "".
[[nodiscard]] std::string normal_form(std::string_view text);

// The following take normal forms.

[[nodiscard]] inline bool is_wkt(std::string_view crs) { return crs.find('[') != std::string_view::npos; }
[[nodiscard]] inline bool is_code(std::string_view crs) { return !crs.empty() && !is_wkt(crs) && crs.front() != '+'; }

/// Says whether the system is known to have degrees of longitude and latitude.
[[nodiscard]] bool has_degrees(std::string_view crs);

/// Returns the code or the name, in quotes for a message.
[[nodiscard]] std::string name(std::string_view crs);

/// Throws InvalidArgument if coordinates in the system `given` cannot be used as those of `wanted`. Returns a warning
/// if the two cannot be compared or differ only by their datum, and otherwise "". An unknown system fits any.
std::string require_alike(std::string_view given, std::string_view wanted);

}  // namespace spatialfit::detail::crs

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geometry/detail/crs.ipp>
#endif
