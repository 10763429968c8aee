# libperiblast: the public functions of src/library, over the same objects as the program.

file(GLOB library_sources CONFIGURE_DEPENDS src/library/*.c)
add_library(periblast_library SHARED ${library_sources})
add_library(periblast::periblast ALIAS periblast_library)
target_include_directories(periblast_library PUBLIC
                           $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_options(periblast_library PRIVATE ${PERIBLAST_WARNINGS})
target_link_libraries(periblast_library PRIVATE periblast_core ${CMAKE_DL_LIBS})
# Hidden visibility misses what the compiler makes by itself, such as the locks of OpenMP.
target_link_options(periblast_library PRIVATE LINKER:--exclude-libs,ALL LINKER:--as-needed)
# SOVERSION changes only if a program built on an earlier header would break.
set_target_properties(periblast_library PROPERTIES OUTPUT_NAME periblast EXPORT_NAME periblast
                      VERSION ${PROJECT_VERSION} SOVERSION 0)
