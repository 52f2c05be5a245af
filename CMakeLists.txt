cmake_minimum_required(VERSION 3.20...4.0)

# A VERSION here would become that of a parent project which has none.
project(mpcta LANGUAGES CXX)
file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" PROJECT_VERSION "${version_line}")

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" MPCTA_IS_TOP_LEVEL)

option(MPCTA_INSTALL "Install the library, its headers and its CMake files" ${MPCTA_IS_TOP_LEVEL})
option(MPCTA_WERROR "Treat warnings as errors" OFF)
option(MPCTA_TESTS "Build the C++ tests (needs doctest)" OFF)

if(MPCTA_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(Threads REQUIRED)

function(mpcta_warnings target)
  if(NOT MSVC)
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow)
    if(MPCTA_WERROR)
      target_compile_options(${target} PRIVATE -Werror)
    endif()
  endif()
endfunction()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/src/*.cpp)
add_library(mpcta STATIC ${sources})
add_library(mpcta::mpcta ALIAS mpcta)
target_include_directories(
  mpcta
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>
  PRIVATE cpp/src)
target_compile_features(mpcta PUBLIC cxx_std_17)
target_link_libraries(mpcta PRIVATE Threads::Threads)
set_target_properties(
  mpcta PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_STANDARD 17 CXX_EXTENSIONS OFF)
if(NOT MSVC)
  # A parent's -ffast-math would undo the compensated sums and the checks for NaN.
  # One seed gives the same bits everywhere, so no arithmetic is fused but that of kernels.cmake.
  target_compile_options(mpcta PRIVATE -fno-fast-math -ffp-contract=off)
endif()
mpcta_warnings(mpcta)
include(cpp/cmake/kernels.cmake)

# Each folder compiles as one file, so that the standard library's templates are instantiated once
# for all of it. A file with flags of its own shares neither that nor the precompiled header.
option(MPCTA_UNITY "Compile each folder as one file" ON)
set_target_properties(mpcta PROPERTIES UNITY_BUILD ${MPCTA_UNITY} UNITY_BUILD_MODE GROUP)
target_precompile_headers(
  mpcta PRIVATE <algorithm> <array> <atomic> <cmath> <complex> <functional> <memory> <numeric>
  <optional> <stdexcept> <string> <variant> <vector>)
foreach(file ${sources})
  get_source_file_property(own_flags ${file} COMPILE_OPTIONS)
  if(own_flags)
    set_source_files_properties(${file} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
  elseif(NOT file MATCHES "/kernels/[^/]*$|/cpu.cpp$") # A test links its own in their place.
    get_filename_component(folder ${file} DIRECTORY)
    get_filename_component(folder ${folder} NAME)
    set_source_files_properties(${file} PROPERTIES UNITY_GROUP ${folder})
  endif()
endforeach()

if(MPCTA_INSTALL)
  include(cpp/cmake/install.cmake)
endif()
if(SKBUILD AND MPCTA_IS_TOP_LEVEL)
  add_subdirectory(cpp/bindings)
endif()
if(MPCTA_TESTS)
  enable_testing()
  add_subdirectory(tests/cpp)
endif()
