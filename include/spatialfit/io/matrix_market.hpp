/// R's Matrix, SciPy and MATLAB exchange Matrix Market files. These may be coordinate or array; real, integer or
/// pattern; and general, symmetric or skew-symmetric. Ids travel in comment lines, which other programs skip.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <filesystem>
#include <string>
#include <string_view>

#include <spatialfit/weights/neighbours.hpp>

namespace spatialfit {

struct MatrixMarketOptions {
  SelfLinks self_links = SelfLinks::Refuse;
};

/// The matrix must be square. Throws FileError with the file, the line and the cause.
[[nodiscard]] Neighbours read_matrix_market(const std::filesystem::path& path, const MatrixMarketOptions& options = {});
/// Reads the bytes of a file as read_matrix_market() does. `source` names them in messages.
[[nodiscard]] Neighbours parse_matrix_market(std::string_view bytes, const MatrixMarketOptions& options = {},
                                             std::string_view source = "Matrix Market text");

/// Returns a file of the kind "coordinate real general", whose values read back exactly.
[[nodiscard]] std::string to_matrix_market(const Neighbours& neighbours);
/// Writes to_matrix_market(neighbours) to a file.
void write_matrix_market(const std::filesystem::path& path, const Neighbours& neighbours);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/impl/matrix_market.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
