# A host project: a shared library that links mpcta and a program that loads it, in each standard.
cmake_minimum_required(VERSION 3.20...4.0)
project(consumer LANGUAGES CXX)

if(CHECKOUT)
  add_subdirectory(${CHECKOUT} mpcta)
else()
  find_package(mpcta 0.1 REQUIRED)
endif()

enable_testing()
set(CMAKE_WINDOWS_EXPORT_ALL_SYMBOLS ON)
add_library(main OBJECT main.cpp)
if(CMAKE_VERSION VERSION_LESS 3.21)
  set(CMAKE_CXX23_STANDARD_COMPILE_OPTION -std=c++2b) # It does not know GCC's flag.
endif()
foreach(standard 17 23)
  add_library(plugin${standard} SHARED plugin.cpp)
  target_link_libraries(plugin${standard} PRIVATE mpcta::mpcta)
  # The headers must not hide their warnings by counting as system headers.
  set_target_properties(
    plugin${standard} PROPERTIES CXX_STANDARD ${standard} CXX_STANDARD_REQUIRED ON
                                 CXX_EXTENSIONS OFF NO_SYSTEM_FROM_IMPORTED ON)
  if(NOT MSVC)
    target_compile_options(plugin${standard} PRIVATE -Wconversion -Wsign-conversion -Wold-style-cast)
  endif()
  add_executable(host${standard})
  target_link_libraries(host${standard} PRIVATE main plugin${standard})
  add_test(NAME host${standard} COMMAND host${standard})
  set_tests_properties(host${standard} PROPERTIES PASS_REGULAR_EXPRESSION "exact 15\\.9678")
endforeach()

add_executable(seeded EXCLUDE_FROM_ALL seeded.cpp)
target_link_libraries(seeded PRIVATE mpcta::mpcta)
