spatialfit_require(Catch2 nlohmann_json)
find_package(Threads REQUIRED)
find_package(Python3 QUIET COMPONENTS Interpreter)
include_directories(.)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  add_compile_options($<$<CONFIG:Release>:-O1>)  # the library does the heavy work; test code should compile quickly
  # Checking the tests' own dense algebra for undefined behaviour would more than double the time to compile them.
  if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=[a-z,]*undefined")
    add_compile_options(-fno-sanitize=undefined)
  endif()
endif()

add_library(test_support OBJECT support/main.cpp support/test.cpp)
target_compile_definitions(test_support PRIVATE SPATIALFIT_DATA_DIR="${spatialfit_data_dir}")
target_link_libraries(test_support PUBLIC
  spatialfit::compiled Threads::Threads Catch2::Catch2 $<TARGET_NAME_IF_EXISTS:Catch2::Catch2WithMain>)

# One program for each folder of *_test.cpp files.
add_custom_target(unit_tests)
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
list(TRANSFORM modules REPLACE "/.*" "")
list(REMOVE_DUPLICATES modules)
if(NOT TARGET spatialfit::gdal)
  list(REMOVE_ITEM modules gdal)
endif()
foreach(module IN LISTS modules)
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${module}/*.cpp)
  spatialfit_one_unit(unit ${module} ${sources})
  spatialfit_add_program(${module}_test ${unit})
  target_link_libraries(${module}_test PRIVATE test_support)
  add_dependencies(unit_tests ${module}_test)
  add_test(NAME ${module} COMMAND ${module}_test)
  set_tests_properties(${module} PROPERTIES LABELS unit)
endforeach()

if(TARGET spatialfit::gdal)
  target_link_libraries(gdal_test PRIVATE spatialfit::gdal)
endif()

add_subdirectory(linalg/mixed_flags)

if(CMAKE_SYSTEM_NAME STREQUAL "Linux")  # two threads, since each reserves address space
  add_test(NAME memory_cap COMMAND sh -c "ulimit -v 1048576 && OMP_NUM_THREADS=2 $<TARGET_FILE:misuse_test> '[capped]'")
endif()

file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} cases/*.cpp)
spatialfit_one_unit(unit run_case ${sources})
spatialfit_add_program(run_case ${unit})
target_link_libraries(run_case PRIVATE nlohmann_json::nlohmann_json)
foreach(kind lattice geo nested latent econ)
  file(GLOB cases CONFIGURE_DEPENDS reference/cases/${kind}_*.json)
  add_test(NAME reference_${kind} COMMAND run_case --check ${cases})
endforeach()

add_subdirectory(released)

if(SPATIALFIT_BUILD_EXAMPLES)
  file(GLOB scripts CONFIGURE_DEPENDS cli/*_test.sh)
  foreach(script IN LISTS scripts)
    cmake_path(GET script STEM name)
    string(REGEX REPLACE "_test$" "" name ${name})
    add_test(NAME cli_${name} COMMAND bash ${script} $<TARGET_FILE:spatialfit_cli> ${spatialfit_data_dir})
  endforeach()
  if(TARGET spatialfit::gdal)
    set_tests_properties(cli_files PROPERTIES ENVIRONMENT SPATIALFIT_WITH_GDAL=1)
  endif()
  # By name, so that a program which a user adds to examples/ is built but not run as a test.
  foreach(example demo areal_analysis compare_estimators geostat_analysis overview own_correlation own_jacobian torus_experiment)
    add_test(NAME example_${example} COMMAND ${example})
  endforeach()
  if(Python3_VERSION VERSION_GREATER_EQUAL 3.10)
    add_subdirectory(manual)
  endif()
endif()

add_subdirectory(mpi)
add_subdirectory(portability)
