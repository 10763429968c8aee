cmake_minimum_required(VERSION 3.20)
project(piston LANGUAGES C)

# Takes an installed Periblast, or builds one: -DPERIBLAST_REPOSITORY=URL
if(PERIBLAST_REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(periblast GIT_REPOSITORY ${PERIBLAST_REPOSITORY} GIT_TAG main)
  FetchContent_MakeAvailable(periblast)
else()
  find_package(periblast 0.1 REQUIRED)
endif()

add_executable(piston piston.c)
target_link_libraries(piston PRIVATE periblast::periblast m)
