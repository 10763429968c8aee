cmake_minimum_required(VERSION 3.20)
project(periblast VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Solver for what an air blast does to a structure")

option(PERIBLAST_TESTS "Build the tests and benchmarks" OFF)
option(PERIBLAST_VECTORS "Use SIMD in the kernels; OFF is the benchmark's baseline" ON)
option(PERIBLAST_STRICT "Treat warnings in the source as errors" OFF)
option(PERIBLAST_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(PERIBLAST_FUZZ "Build the libFuzzer targets; needs Clang" OFF)
set(PERIBLAST_MPI AUTO CACHE STRING "Run across MPI ranks: ON, OFF, or AUTO if MPI is found")
set_property(CACHE PERIBLAST_MPI PROPERTY STRINGS AUTO ON OFF)

set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
# The same objects serve the program and the shared library. With hidden symbols, they inline and
# call each other as in a program.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# Inside another project, the build type is that project's.
string(COMPARE EQUAL ${CMAKE_SOURCE_DIR} ${PROJECT_SOURCE_DIR} is_top_project)
if(is_top_project AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_FLAGS_RELEASE "-O2")

add_compile_definitions(_XOPEN_SOURCE=700 PB_VERSION="${PROJECT_VERSION}")
add_compile_options(-fno-math-errno $<$<CONFIG:>:-O2>)
if(PERIBLAST_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -O1 -g1)
  add_link_options(-fsanitize=address,undefined)
endif()
if(PERIBLAST_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

set(PERIBLAST_WARNINGS -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes
    -Wmissing-prototypes -Wformat=2 -Wundef -Wvla)
if(PERIBLAST_STRICT)
  list(APPEND PERIBLAST_WARNINGS -Werror)
endif()

include(cmake/dependencies.cmake)

include(cmake/embed.cmake)
include(cmake/kernels.cmake)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c)
list(FILTER sources EXCLUDE REGEX "/src/([a-z_/]+/kernels|library|cli)/[^/]+$")
add_library(periblast_core STATIC ${sources} ${PERIBLAST_KERNEL_OBJECTS})
target_include_directories(periblast_core PUBLIC src)
target_compile_options(periblast_core PRIVATE ${PERIBLAST_WARNINGS})
target_link_libraries(periblast_core PUBLIC periblast_dependencies)
periblast_embed(pb_example_files examples)
periblast_embed(pb_page_files src/output/page)

file(GLOB program_sources CONFIGURE_DEPENDS src/cli/*.c)
add_executable(periblast ${program_sources})
target_compile_options(periblast PRIVATE ${PERIBLAST_WARNINGS})
target_link_libraries(periblast PRIVATE periblast_core)
# src/cli/main.c says why.
find_library(PERIBLAST_STATIC_GOMP libgomp.a HINTS ${CMAKE_C_IMPLICIT_LINK_DIRECTORIES})
if(PERIBLAST_STATIC_GOMP AND CMAKE_C_COMPILER_ID STREQUAL "GNU")
  target_link_libraries(periblast PRIVATE ${PERIBLAST_STATIC_GOMP})
  target_link_options(periblast PRIVATE LINKER:--as-needed)
endif()

include(cmake/library.cmake)
include(cmake/install.cmake)
if(is_top_project)
  include(cmake/package.cmake)
endif()

if(PERIBLAST_FUZZ)
  file(GLOB fuzz_sources CONFIGURE_DEPENDS tests/fuzz/*.c)
  foreach(source IN LISTS fuzz_sources)
    get_filename_component(name ${source} NAME_WE)
    add_executable(fuzz_${name} ${source})
    target_link_libraries(fuzz_${name} PRIVATE periblast_core)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  endforeach()
endif()

if(PERIBLAST_TESTS)
  include(cmake/tests.cmake)
endif()
