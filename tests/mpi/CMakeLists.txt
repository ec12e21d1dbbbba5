set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI QUIET COMPONENTS CXX)
if(NOT MPI_CXX_FOUND)
  return()
endif()

function(add_mpi_test name program ranks)
  spatialfit_add_program(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE MPI::MPI_CXX)
  add_test(NAME ${name} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:${program}>)
  # Open MPI: containers run as root and may have one core; all ranks are local, so they talk through shared memory.
  set_property(TEST ${name} PROPERTY ENVIRONMENT OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_btl=self,vader OMP_NUM_THREADS=2)
  set_property(TEST ${name} PROPERTY TIMEOUT 300)  # A fault here shows as ranks that wait for ever.
endfunction()

add_mpi_test(mpi study_mpi 2)
add_mpi_test(mpi_faults faults_mpi 3)
