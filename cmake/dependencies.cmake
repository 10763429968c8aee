# The libraries, as the target periblast_dependencies. PERIBLAST_HAS_MPI becomes 1 or 0.

find_package(OpenMP REQUIRED COMPONENTS C)
find_package(PkgConfig REQUIRED)
# Debian points plain hdf5 at a parallel one, if that is installed.
pkg_search_module(PERIBLAST_HDF5 REQUIRED IMPORTED_TARGET hdf5-serial hdf5)
pkg_check_modules(PERIBLAST_OTHERS REQUIRED IMPORTED_TARGET
                  yaml-0.1 udunits jansson libdeflate cairo netcdf)
add_library(periblast_dependencies INTERFACE)
target_link_libraries(periblast_dependencies INTERFACE PkgConfig::PERIBLAST_HDF5
                      PkgConfig::PERIBLAST_OTHERS OpenMP::OpenMP_C m)

# A build folder is configured again when an MPI is installed, and so notices it.
pkg_get_variable(mpi_patterns pkg-config pc_path)
string(REPLACE ":" ";" mpi_patterns "${mpi_patterns}")
list(TRANSFORM mpi_patterns APPEND /mpi*.pc)
file(GLOB mpi_modules CONFIGURE_DEPENDS ${mpi_patterns})

string(TOUPPER "${PERIBLAST_MPI}" mpi_wanted)
if(mpi_wanted STREQUAL "AUTO")
  # Debian has an mpicc even without MPI's headers, and FindMPI then stops with an error.
  set(mpicc mpicc)
  if(MPI_C_COMPILER)
    set(mpicc ${MPI_C_COMPILER})
  endif()
  execute_process(COMMAND ${mpicc} -E -include mpi.h -x c /dev/null RESULT_VARIABLE status
                  OUTPUT_QUIET ERROR_QUIET)
  string(COMPARE EQUAL "${status}" 0 mpi_wanted)
endif()
set(PERIBLAST_HAS_MPI 0)
if(mpi_wanted)
  find_package(MPI REQUIRED COMPONENTS C)
  set(PERIBLAST_HAS_MPI 1)
  target_link_libraries(periblast_dependencies INTERFACE MPI::MPI_C)
endif()
message(STATUS "Periblast: MPI ${PERIBLAST_HAS_MPI}")
# The kernels do not see it, and so are not compiled again when MPI is installed.
target_compile_definitions(periblast_dependencies INTERFACE PB_MPI=${PERIBLAST_HAS_MPI})
