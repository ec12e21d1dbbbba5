/// GDAL's C interface is given owners for its handles here, and its reports become exceptions and warnings.
#pragma once

#include <algorithm>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include <cpl_conv.h>
#include <cpl_error.h>
#include <cpl_string.h>
#include <gdal.h>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/io/detail/file_kinds.hpp>
#include <spatialfit/io/detail/staging.hpp>
#include <spatialfit/io/detail/text.hpp>

namespace spatialfit::detail::gdal {

template <auto Release>
struct Releaser {
  template <class Pointee>
  void operator()(Pointee* handle) const {
    Release(handle);
  }
};

template <class Handle, auto Release>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, Releaser<Release>>;

using File = Owned<GDALDatasetH, GDALClose>;
using StringList = Owned<char**, CSLDestroy>;

inline std::string text_of(const char* text) { return text != nullptr ? to_utf8(text) : ""; }

/// While a session lives, it collects what GDAL reports on this thread, which GDAL would otherwise print.
class Session {
 public:
  /// `doing` starts each error, as in "cannot read tracts.gpkg".
  explicit Session(std::string doing) : doing_{std::move(doing)} {
    CPLPushErrorHandlerEx(record, this);
    static const bool registered = (GDALAllRegister(), true);
    static_cast<void>(registered);
  }
  ~Session() { CPLPopErrorHandler(); }
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  /// Throws FileError unless a call succeeded and GDAL has reported no failure so far.
  void require(bool succeeded, std::string_view otherwise = "GDAL gave no reason") const {
    if (!succeeded || !failure_.empty())
      throw FileError(message(doing_, ": ", failure_.empty() ? otherwise : failure_));
  }

  [[nodiscard]] std::vector<std::string> warnings(std::string_view source) const {
    std::vector<std::string> all;
    all.reserve(warnings_.size());
    for (const std::string& warning : warnings_) all.push_back(message(source, ": ", warning));
    return all;
  }

 private:
  static void CPL_STDCALL record(CPLErr level, CPLErrorNum /*number*/, const char* report) {
    constexpr std::size_t most_warnings = 20;  // GDAL may repeat itself for every feature.
    Session& self = *static_cast<Session*>(CPLGetErrorHandlerUserData());
    const std::string text = text_of(report);
    if (level >= CE_Failure && self.failure_.empty()) self.failure_ = text;
    if (level == CE_Warning && self.warnings_.size() < most_warnings &&
        std::find(self.warnings_.begin(), self.warnings_.end(), text) == self.warnings_.end()) {
      self.warnings_.push_back(text);
    }
  }

  std::string doing_;
  mutable std::string failure_;  // GDAL's reports reach these two during any call, even on a constant session.
  mutable std::vector<std::string> warnings_;
};

/// It sets one of GDAL's options for this thread and this scope.
class Setting {
 public:
  Setting(const char* name, const char* value)
      : name_{name}, old_{text_of(CPLGetThreadLocalConfigOption(name, nullptr))} {
    CPLSetThreadLocalConfigOption(name, value);
  }
  ~Setting() { CPLSetThreadLocalConfigOption(name_, old_.empty() ? nullptr : old_.c_str()); }
  Setting(const Setting&) = delete;
  Setting& operator=(const Setting&) = delete;

 private:
  const char* name_;
  std::string old_;
};

/// Returns a path that GDAL cannot take for an address, a connection string or one of its virtual file systems.
inline std::string local_name(const std::filesystem::path& path) {
  const std::string name = path_text(std::filesystem::absolute(path));
  return name.starts_with("/vsi") ? "/." + name : name;
}

/// Returns the GDAL driver that the content of a local file calls for. Throws if there is none.
inline std::string_view driver_for(const std::filesystem::path& path) {
  const std::string start = read_start(path);
  if (start.empty()) static_cast<void>(read_bytes(path));  // It throws with the system's reason, if there is one.
  const FileKind* kind = kind_of(start);
  if (kind == nullptr || kind->driver.empty()) {
    throw FileError(path_text(path) + " is not a GeoTIFF, a workbook or a file of layers");
  }
  return kind->driver;
}

/// Opens a file with one driver. GDAL is shown only the side files that place a raster, since others, such as
/// overviews, may name further sources.
inline File open(const Session& session, const std::filesystem::path& path, std::string_view driver, unsigned flags) {
  const std::string driver_name{driver};
  session.require(GDALGetDriverByName(driver_name.c_str()) != nullptr, message("this GDAL has no driver for ", driver));
  const std::string own = path_text(path.filename());
  const std::string stem = path_text(path.stem());
  const std::string sides[] = {own + ".aux.xml", stem + ".tfw", stem + ".tifw", stem + ".wld"};
  const char* siblings[] = {own.c_str(),      sides[0].c_str(), sides[1].c_str(),
                            sides[2].c_str(), sides[3].c_str(), nullptr};
  const char* drivers[] = {driver_name.c_str(), nullptr};
  // With its prefix, a workbook's driver does not go by the extension.
  const std::string name = (driver == "XLSX" || driver == "ODS" ? driver_name + ':' : "") + local_name(path);
  File file{GDALOpenEx(name.c_str(), flags, drivers, nullptr, siblings)};
  session.require(file != nullptr, message("it is damaged, or is not the ", driver, " file that it starts as"));
  return file;
}

/// Removes the side files of an older file that a new one does not replace, and moves the new one into place.
inline void replace_with_sides(const Staging& staging, std::initializer_list<std::string_view> extensions) {
  std::vector<std::filesystem::path> stale;
  std::error_code ignored;
  for (const std::string_view extension : extensions) {
    if (std::filesystem::exists(staging.file().replace_extension(extension), ignored)) continue;
    stale.push_back(std::filesystem::path{staging.target()}.replace_extension(extension));
  }
  staging.commit();
  for (const std::filesystem::path& side : stale) std::filesystem::remove(side, ignored);
}

}  // namespace spatialfit::detail::gdal
