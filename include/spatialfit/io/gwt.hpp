/// A GWT or KWT file has a header as in GAL, and then a line `from to value` for each directed link, in any order.
/// The file says neither what its values are nor, since islands have no line, always which units there are.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/weights/neighbours.hpp>

namespace spatialfit {

/// A value v in the file gives one of these link values.
enum class GwtValues {
  AsGiven,  ///< It gives v, since the file holds weights.
  Inverse,  ///< It gives 1 / v, since the file holds distances.
  Binary,   ///< It gives 1.
};

/// Without `ids` or `numbered` every unit must appear in a link. Rows are then in numerical order if the ids are
/// 1 to n or 0 to n - 1, and otherwise in the order in which units first start a line.
struct GwtOptions {
  std::vector<std::string> ids{};  ///< It lists the id of each row, islands included.
  bool numbered = false;           ///< It is short for the ids 1 to n.
  SelfLinks self_links = SelfLinks::Refuse;
};

/// Throws FileError with the file, the line and the cause.
[[nodiscard]] Neighbours read_gwt(const std::filesystem::path& path, GwtValues values, const GwtOptions& options = {});
/// Reads the bytes of a file as read_gwt() does. `source` names them in messages.
[[nodiscard]] Neighbours parse_gwt(std::string_view bytes, GwtValues values, const GwtOptions& options = {},
                                   std::string_view source = "GWT text");

/// Values read back exactly. Units without ids are numbered from 1.
[[nodiscard]] std::string to_gwt(const Neighbours& neighbours);
/// Writes to_gwt(neighbours) to a file.
void write_gwt(const std::filesystem::path& path, const Neighbours& neighbours);

namespace detail {

class WordLines;

namespace gwt {

/// Returns the link value that a value on the current line gives.
[[nodiscard]] double link_value(const WordLines& lines, double value, GwtValues values);

}  // namespace gwt
}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/impl/gwt.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
