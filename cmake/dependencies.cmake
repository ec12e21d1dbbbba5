# spatialfit_require(<package>...) provides each package's target: the parent project's, else an installed one, else,
# with SPATIALFIT_FETCH_DEPENDENCIES, a pinned download. All are header-only, so their own builds are never run.

# Each package lists its target, its include folder, its repository and its commit. A tag could be moved; a commit cannot.
set(spatialfit_Eigen3 Eigen3::Eigen .
  https://gitlab.com/libeigen/eigen.git 3147391d946bb4b6c68edd901f2add6ac1f31f8c)  # 3.4.0
set(spatialfit_Spectra Spectra::Spectra include
  https://github.com/yixuan/spectra.git bdd707b9a872bb17622696ed3cca2a27b743a5b7)  # 1.0.1
set(spatialfit_nanoflann nanoflann::nanoflann include
  https://github.com/jlblancoc/nanoflann.git 2f54b8eb07c719bc605445e4ec44d61240f5a2ce)  # 1.4.3
set(spatialfit_FastFloat FastFloat::fast_float include
  https://github.com/fastfloat/fast_float.git 8234a896236a6c98ee66cf214b31ca15e24579ca)  # 8.2.9
set(spatialfit_Catch2 Catch2::Catch2 single_include
  https://github.com/catchorg/Catch2.git 182c910b4b63ff587a3440e08f84f70497e49a81)  # 2.13.10
set(spatialfit_nlohmann_json nlohmann_json::nlohmann_json single_include
  https://github.com/nlohmann/json.git bc889afb4c5bf1c0d8ee29ef35eaaf4c8bef8a5d)  # 3.11.2
set(spatialfit_CLI11 CLI11::CLI11 include
  https://github.com/CLIUtils/CLI11.git 70f8072f9dd2292fd0b9f9e5f58e279f60483ed3)  # 2.1.2

function(spatialfit_fetch package target folder repository commit)
  include(FetchContent)
  FetchContent_Declare(${package} GIT_REPOSITORY ${repository} GIT_TAG ${commit} GIT_SUBMODULES "" SOURCE_SUBDIR no-build)
  FetchContent_MakeAvailable(${package})
  FetchContent_GetProperties(${package} SOURCE_DIR source)
  add_library(${target} INTERFACE IMPORTED GLOBAL)
  target_include_directories(${target} INTERFACE ${source}/${folder})
endfunction()

function(spatialfit_require)
  if(TARGET Spectra AND NOT TARGET Spectra::Spectra)  # Spectra's source tree defines no alias
    add_library(Spectra::Spectra ALIAS Spectra)
  endif()
  foreach(package IN LISTS ARGN)
    list(GET spatialfit_${package} 0 target)
    if(NOT TARGET ${target})
      find_package(${package} CONFIG QUIET)  # with no version, since asking for Eigen 3.4 rejects Eigen 5
    endif()
    if(TARGET ${target})
      continue()
    elseif(SPATIALFIT_FETCH_DEPENDENCIES)
      spatialfit_fetch(${package} ${spatialfit_${package}})
    else()
      message(FATAL_ERROR "spatialfit needs ${package}: install it, or set SPATIALFIT_FETCH_DEPENDENCIES=ON")
    endif()
  endforeach()
  if(Eigen3_VERSION AND Eigen3_VERSION VERSION_LESS 3.4)
    message(FATAL_ERROR "spatialfit needs Eigen 3.4 or later, but found ${Eigen3_VERSION}")
  endif()
endfunction()

# fast_float is needed only where the standard library cannot read a double. The header that reads numbers knows when
# that is, so the test is whether it compiles as things stand. An installed package decides anew in each project.
function(spatialfit_link_fast_float target include_dir)
  include(CheckCXXSourceCompiles)
  set(CMAKE_CXX_STANDARD 20)
  set(CMAKE_REQUIRED_INCLUDES ${include_dir})
  set(CMAKE_REQUIRED_QUIET ON)
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  check_cxx_source_compiles("#include <spatialfit/data/detail/decimal.hpp>\nint main() {}" spatialfit_reads_numbers)
  if(NOT spatialfit_reads_numbers)
    spatialfit_require(FastFloat)
    target_link_libraries(${target} INTERFACE $<BUILD_INTERFACE:FastFloat::fast_float>)
  endif()
endfunction()
