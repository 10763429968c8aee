# What is installed. Nothing in it names the prefix, so an installation can be moved.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
set(data ${CMAKE_INSTALL_DATADIR})
set(made ${PROJECT_BINARY_DIR}/install)

add_custom_target(periblast_product ALL)
add_dependencies(periblast_product periblast periblast_library)

# Libraries outside the system's folders, as on a cluster, are found again where they were linked.
set_target_properties(periblast periblast_library PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS periblast)
install(TARGETS periblast_library EXPORT periblast-targets
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES include/periblast.h TYPE INCLUDE)
install(DIRECTORY examples DESTINATION ${data}/periblast
        REGEX "(\\.results|\\.study|\\.setup\\.png|/examples/.*/build)$" EXCLUDE)
install(DIRECTORY docs DESTINATION ${data}/doc/periblast)
install(FILES README.md LICENSE CITATION.cff DESTINATION ${data}/doc/periblast)

# Installs what the program prints, given these arguments, as FILE.
function(periblast_install_printed file)
  get_filename_component(name ${file} NAME)
  get_filename_component(folder ${file} DIRECTORY)
  add_custom_command(OUTPUT ${made}/${name} COMMAND periblast ${ARGN} > ${made}/${name}
                     DEPENDS periblast VERBATIM)
  target_sources(periblast_product PRIVATE ${made}/${name})
  install(FILES ${made}/${name} DESTINATION ${folder})
endfunction()
if(NOT CMAKE_CROSSCOMPILING)
  periblast_install_printed(${CMAKE_INSTALL_MANDIR}/man1/periblast.1 manual)
  periblast_install_printed(${data}/periblast/case.schema.json schema)
  periblast_install_printed(${data}/bash-completion/completions/periblast completion bash)
  periblast_install_printed(${data}/zsh/site-functions/_periblast completion zsh)
  periblast_install_printed(${data}/fish/vendor_completions.d/periblast.fish completion fish)
endif()

install(EXPORT periblast-targets NAMESPACE periblast:: FILE periblast-config.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/periblast)
write_basic_package_version_file(${made}/periblast-config-version.cmake
                                 COMPATIBILITY SameMajorVersion)
install(FILES ${made}/periblast-config-version.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/periblast)

file(RELATIVE_PATH headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
file(RELATIVE_PATH shared ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_DATADIR})
file(CONFIGURE OUTPUT ${made}/periblast.pc @ONLY CONTENT [[
libdir=${pcfiledir}/..
includedir=${libdir}/@headers@
examplesdir=${libdir}/@shared@/periblast/examples

Name: periblast
Description: @PROJECT_DESCRIPTION@
Version: @PROJECT_VERSION@
Cflags: -I${includedir}
Libs: -L${libdir} -lperiblast
]])
install(FILES ${made}/periblast.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
