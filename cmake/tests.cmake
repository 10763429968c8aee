# tests/unit/DIR/*.c becomes test_DIR; tests/verification/drivers/NAME.c becomes verify_NAME;
# bench/NAME.c becomes bench_NAME. All of them may use tests/support/.

enable_testing()
pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)

file(GLOB support_sources CONFIGURE_DEPENDS tests/support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC tests)
target_link_libraries(test_support PUBLIC periblast_core)

file(GLOB unit_folders CONFIGURE_DEPENDS LIST_DIRECTORIES true tests/unit/*)
foreach(folder IN LISTS unit_folders)
  get_filename_component(name ${folder} NAME)
  file(GLOB unit_sources CONFIGURE_DEPENDS ${folder}/*.c)
  if(unit_sources)
    add_executable(test_${name} ${unit_sources})
    target_link_libraries(test_${name} PRIVATE test_support PkgConfig::CRITERION)
    add_test(NAME ${name} COMMAND test_${name})
  endif()
endforeach()
# It sees only the public header, and the shared library.
set_target_properties(test_library PROPERTIES LINK_LIBRARIES
                      "periblast::periblast;PkgConfig::CRITERION;m")

function(add_programs group prefix pattern)
  add_custom_target(${group})
  file(GLOB programs CONFIGURE_DEPENDS ${pattern})
  foreach(source IN LISTS programs)
    get_filename_component(name ${source} NAME_WE)
    add_executable(${prefix}_${name} ${source})
    target_link_libraries(${prefix}_${name} PRIVATE test_support)
    add_dependencies(${group} ${prefix}_${name})
  endforeach()
endfunction()
add_programs(drivers verify tests/verification/drivers/*.c)
add_programs(benchmarks bench bench/*.c)
target_compile_options(bench_machine PRIVATE -ffp-contract=fast)

# tests/cli/mocks/NAME.c becomes libmock_NAME.so, which a test preloads into the program.
file(GLOB mocks CONFIGURE_DEPENDS tests/cli/mocks/*.c)
foreach(source IN LISTS mocks)
  get_filename_component(name ${source} NAME_WE)
  add_library(mock_${name} MODULE ${source})
  set_target_properties(mock_${name} PROPERTIES C_VISIBILITY_PRESET default)
  target_compile_options(mock_${name} PRIVATE -fno-sanitize=all)
  target_link_options(mock_${name} PRIVATE -fno-sanitize=all)
  target_link_libraries(mock_${name} PRIVATE ${CMAKE_DL_LIBS})
endforeach()
