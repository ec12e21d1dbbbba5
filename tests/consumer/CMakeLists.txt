# A user's project: a plug-in with hidden visibility, and a program that calls it. WAY says how it finds spatialfit,
# SOURCE where, and LIBRARY which target it links.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

if(WAY STREQUAL "find_package")
  find_package(spatialfit 0.1 CONFIG REQUIRED PATHS ${SOURCE} NO_DEFAULT_PATH)
elseif(WAY STREQUAL "FetchContent")
  include(FetchContent)
  set(SPATIALFIT_BUILD_CLI ON)
  set(SPATIALFIT_INSTALL ON)
  FetchContent_Declare(spatialfit GIT_REPOSITORY ${SOURCE} GIT_TAG ${COMMIT})
  FetchContent_MakeAvailable(spatialfit)
else()
  find_path(own_eigen Eigen/Core PATH_SUFFIXES eigen3 REQUIRED)
  add_library(own_eigen INTERFACE)
  target_include_directories(own_eigen SYSTEM INTERFACE ${own_eigen})
  add_library(Eigen3::Eigen ALIAS own_eigen)
  add_subdirectory(${SOURCE} spatialfit)
endif()

add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Werror)
add_library(plugin SHARED fit.cpp)
set_target_properties(plugin PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
target_link_libraries(plugin PRIVATE ${LIBRARY})

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE plugin spatialfit::spatialfit)
