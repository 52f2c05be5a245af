find_package(doctest REQUIRED)

file(GLOB tests CONFIGURE_DEPENDS *.cpp)
add_executable(mpcta_tests ${tests})
target_link_libraries(mpcta_tests PRIVATE mpcta::mpcta doctest::doctest Threads::Threads)
target_include_directories(mpcta_tests PRIVATE ${PROJECT_SOURCE_DIR}/cpp/src)
mpcta_warnings(mpcta_tests)
list(FILTER tests INCLUDE REGEX "/test_[^/]*$")
set_source_files_properties(${tests} PROPERTIES UNITY_GROUP tests)
set_target_properties(mpcta_tests PROPERTIES UNITY_BUILD ${MPCTA_UNITY} UNITY_BUILD_MODE GROUP)
if(NOT MSVC)
  # This file is doctest's runner alone, which is slow to optimise.
  set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0)
endif()
add_test(NAME core COMMAND mpcta_tests)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # The emulated AVX-512 vectors never cross a library boundary.
  target_compile_options(mpcta_tests PRIVATE -Wno-psabi)
endif()
