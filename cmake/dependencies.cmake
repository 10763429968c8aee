# The libraries, as the target periblast_dependencies. PERIBLAST_HAS_MPI becomes 1 or 0.

find_package(OpenMP REQUIRED COMPONENTS C)
find_package(PkgConfig REQUIRED)

# A build folder is configured again when an HDF5 comes or goes, and so notices MPI.
pkg_get_variable(module_folders pkg-config pc_path)
string(REPLACE ":" ";" module_folders "${module_folders}")
list(TRANSFORM module_folders APPEND /hdf5*.pc)
file(GLOB hdf5_modules CONFIGURE_DEPENDS ${module_folders})

# Sets `hdf5` to the first of these pkg-config modules that exists, and `hdf5_is_parallel`.
function(periblast_find_hdf5)
  set(hdf5 hdf5 PARENT_SCOPE)
  set(hdf5_is_parallel OFF PARENT_SCOPE)
  foreach(module IN LISTS ARGN)
    execute_process(COMMAND ${PKG_CONFIG_EXECUTABLE} --cflags-only-I ${module}
                    RESULT_VARIABLE missing OUTPUT_VARIABLE flags ERROR_QUIET)
    if(missing)
      continue()
    endif()
    set(hdf5 ${module} PARENT_SCOPE)
    separate_arguments(folders UNIX_COMMAND "${flags}")
    list(TRANSFORM folders REPLACE "^-I" "")
    foreach(folder IN LISTS folders CMAKE_C_IMPLICIT_INCLUDE_DIRECTORIES)
      if(EXISTS ${folder}/H5pubconf.h)
        file(STRINGS ${folder}/H5pubconf.h parallel REGEX "^#define H5_HAVE_PARALLEL 1")
        if(parallel)
          set(hdf5_is_parallel ON PARENT_SCOPE)
        endif()
        break()
      endif()
    endforeach()
    return()
  endforeach()
endfunction()

string(TOUPPER "${PERIBLAST_MPI}" mpi_wanted)
if(mpi_wanted)
  periblast_find_hdf5(hdf5-openmpi hdf5-mpich hdf5)
else()
  periblast_find_hdf5(hdf5-serial hdf5)
endif()
if(mpi_wanted AND hdf5_is_parallel)
  set(PERIBLAST_HAS_MPI 1)
elseif(mpi_wanted AND NOT mpi_wanted STREQUAL "AUTO")
  message(FATAL_ERROR "PERIBLAST_MPI is ON, but pkg-config finds no parallel HDF5. On Debian, "
                      "`make MPI=yes` installs it; elsewhere, add it to PKG_CONFIG_PATH.")
else()
  set(PERIBLAST_HAS_MPI 0)
endif()
message(STATUS "Periblast: MPI ${PERIBLAST_HAS_MPI}, with ${hdf5}")

# HDF5 stands before netCDF, which names the serial HDF5's headers. CMake caches a library's path
# under the prefix, so each HDF5 has its own.
string(MAKE_C_IDENTIFIER "PERIBLAST_${hdf5}" prefix)
pkg_check_modules(${prefix} REQUIRED IMPORTED_TARGET
                  ${hdf5} yaml-0.1 udunits jansson libdeflate cairo netcdf)
add_library(periblast_dependencies INTERFACE)
target_link_libraries(periblast_dependencies INTERFACE PkgConfig::${prefix} OpenMP::OpenMP_C m)
# The kernels do not see it, and so are not compiled again when MPI is installed.
target_compile_definitions(periblast_dependencies INTERFACE PB_MPI=${PERIBLAST_HAS_MPI})

# Debian's modules bring the MPI that they were built with. HDF5's own does not.
if(hdf5_is_parallel AND NOT ${prefix}_LIBRARIES MATCHES "(^|;)mpi")
  find_package(MPI REQUIRED COMPONENTS C)
  target_link_libraries(periblast_dependencies INTERFACE MPI::MPI_C)
endif()
