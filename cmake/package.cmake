# The Debian package. CPack runs this file too, as a script, on the tree that it is about to pack.

if(CPACK_TEMPORARY_INSTALL_DIRECTORY)
  set(share ${CPACK_TEMPORARY_INSTALL_DIRECTORY}/usr/share)
  file(RENAME ${share}/zsh/site-functions ${share}/zsh/vendor-completions)
  file(RENAME ${share}/doc/periblast/LICENSE ${share}/doc/periblast/copyright)
  execute_process(COMMAND gzip -9n ${share}/man/man1/periblast.1 COMMAND_ERROR_IS_FATAL ANY)
  return()
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_FILE})
set(CPACK_PACKAGE_CONTACT "The Periblast contributors")
set(CPACK_PACKAGE_DESCRIPTION "It couples compressible air on B-splines to peridynamic solids, in 2D and 3D.
This package holds the program, the library with its header, and the manual.")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE
    GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE xz)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")

# dpkg-shlibdeps finds the libraries. It cannot see the files that they read.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libudunits2-data, fonts-dejavu-core")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gmsh, paraview")
if(PERIBLAST_HAS_MPI)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS mpi-default-bin)
endif()
include(CPack)
