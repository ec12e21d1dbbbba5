# How this project's own programs are built. None of it reaches a consumer.
set(spatialfit_data_dir ${PROJECT_SOURCE_DIR}/examples/data)

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  # Signed indices address standard containers throughout, as they do Eigen's.
  set(spatialfit_warnings -Wall -Wextra -Wpedantic -Wconversion -Wno-sign-conversion -Wshadow)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 flags its own AVX-512 header, and Eigen's unreachable wide loads from short vectors. Clang checks these.
    list(APPEND spatialfit_warnings -Wno-uninitialized -Wno-maybe-uninitialized -Wno-array-bounds)
  endif()
  if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 22)
    list(APPEND spatialfit_warnings -Wno-c2y-extensions)  # Catch2's macros use __COUNTER__.
  endif()
  if(SPATIALFIT_WARNINGS_AS_ERRORS)
    list(APPEND spatialfit_warnings -Werror)
  endif()
endif()
if(PROJECT_IS_TOP_LEVEL)
  target_compile_options(spatialfit_compiled PRIVATE ${spatialfit_warnings})
endif()

# spatialfit_add_program(<name> <source>...) builds bin/<name>.
function(spatialfit_add_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE spatialfit::compiled)
  target_compile_options(${name} PRIVATE ${spatialfit_warnings})
  target_compile_definitions(${name} PRIVATE SPATIALFIT_DATA_DIR="${spatialfit_data_dir}")
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endfunction()

# spatialfit_one_unit(<variable> <name> <source>...) names a file that includes all the sources, so that Eigen's
# templates are compiled once for them all.
function(spatialfit_one_unit variable name)
  list(JOIN ARGN "\"\n#include \"" includes)
  set(${variable} ${CMAKE_CURRENT_BINARY_DIR}/units/${name}.cpp PARENT_SCOPE)
  file(CONFIGURE OUTPUT units/${name}.cpp CONTENT "#include \"${includes}\"\n")
endfunction()
