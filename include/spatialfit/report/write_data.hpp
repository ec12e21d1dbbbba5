/// This is the one writer of tables and features. The name of the file chooses the format, so its content always
/// matches its name. A write that fails leaves any older file as it was.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <filesystem>
#include <string>
#include <vector>

#include <spatialfit/io/dataset.hpp>
#include <spatialfit/io/format_driver.hpp>

namespace spatialfit {

/// Writes .csv, .tsv, .geojson, .json (an array of rows), .md and .tex itself, and leaves the formats of GIS programs
/// and spreadsheets to the driver. A name that belongs to no format, such as .txt, gets CSV. Formats without shapes get
/// data.to_table(). Returns warnings about what the format could not hold.
std::vector<std::string> write_data(const std::filesystem::path& path, const Dataset& data,
                                    const WriteOptions& options = {}, const FormatDriver& driver = {});

/// Throws if write_data() would refuse this name, for data with shapes or without. Call it before long work.
void check_data_name(const std::filesystem::path& path, bool has_features, const FormatDriver& driver = {});

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/write_data.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
