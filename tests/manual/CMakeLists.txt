# The blocks of the manual are built as a user would build them, without this project's warnings.
file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/*.md)
set(runner ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/pages.py)
add_custom_command(OUTPUT manual.cpp COMMAND ${runner} extract manual.cpp ${pages} DEPENDS pages.py ${pages})
add_executable(manual manual.cpp)
target_link_libraries(manual PRIVATE spatialfit::compiled)
target_compile_options(manual PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O0>)
set_target_properties(manual PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_test(NAME manual COMMAND ${runner} run $<TARGET_FILE:manual> ${spatialfit_data_dir} ${pages})
