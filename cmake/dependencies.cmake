# spatialfit_require(<package>...) provides each package's target: the parent project's, else an installed one, else,
# with SPATIALFIT_FETCH_DEPENDENCIES, a pinned download. All are header-only, so their own builds are never run.

#                             target                       include folder  tag      repository
set(spatialfit_Eigen3        Eigen3::Eigen                .               3.4.0    https://gitlab.com/libeigen/eigen.git)
set(spatialfit_Spectra       Spectra::Spectra             include         v1.0.1   https://github.com/yixuan/spectra.git)
set(spatialfit_nanoflann     nanoflann::nanoflann         include         v1.4.3   https://github.com/jlblancoc/nanoflann.git)
set(spatialfit_Catch2        Catch2::Catch2               single_include  v2.13.10 https://github.com/catchorg/Catch2.git)
set(spatialfit_nlohmann_json nlohmann_json::nlohmann_json single_include  v3.11.2  https://github.com/nlohmann/json.git)
set(spatialfit_CLI11         CLI11::CLI11                 include         v2.1.2   https://github.com/CLIUtils/CLI11.git)

function(spatialfit_fetch package target folder tag repository)
  include(FetchContent)
  FetchContent_Declare(${package} GIT_REPOSITORY ${repository} GIT_TAG ${tag} GIT_SHALLOW TRUE SOURCE_SUBDIR no-build)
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
