/// A GAL file, as GeoDa, PySAL and spdep write it, has a header `n` or `0 n layer key`, and then for each unit a line
/// `id count` and a line of that many neighbour ids. Ids are labels, and rows keep the order of the file. Time and
/// memory grow in proportion to the file.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <filesystem>
#include <string>
#include <string_view>

#include <spatialfit/weights/neighbours.hpp>

namespace spatialfit {

struct GalOptions {
  SelfLinks self_links = SelfLinks::Refuse;
};

/// Every link is 1. Throws FileError with the file, the line and the cause.
[[nodiscard]] Neighbours read_gal(const std::filesystem::path& path, const GalOptions& options = {});
/// Reads the bytes of a file as read_gal() does. `source` names them in messages.
[[nodiscard]] Neighbours parse_gal(std::string_view bytes, const GalOptions& options = {},
                                   std::string_view source = "GAL text");

/// Units without ids are numbered from 1. Throws if a link value is not 1, since GAL cannot hold it.
[[nodiscard]] std::string to_gal(const Neighbours& neighbours);
/// Writes to_gal(neighbours) to a file.
void write_gal(const std::filesystem::path& path, const Neighbours& neighbours);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/impl/gal.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
