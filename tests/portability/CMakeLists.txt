spatialfit_add_program(portability portability.cpp)
add_test(NAME portability COMMAND portability ${spatialfit_data_dir})
