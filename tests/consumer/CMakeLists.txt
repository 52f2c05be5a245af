# A host project: a shared library that links mpcta and a program that loads it, in each standard.
cmake_minimum_required(VERSION 3.20...4.0)
project(consumer LANGUAGES CXX)

if(CHECKOUT)
  add_subdirectory(${CHECKOUT} mpcta)
else()
  find_package(mpcta 0.1 REQUIRED)
endif()

add_library(main OBJECT main.cpp)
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
endforeach()
