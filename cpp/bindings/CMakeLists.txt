if(NOT CMAKE_CROSSCOMPILING)
  set(interpreter Interpreter)
endif()
find_package(Python REQUIRED COMPONENTS ${interpreter} Development.Module)
find_package(pybind11 CONFIG REQUIRED)

file(GLOB bindings CONFIGURE_DEPENDS *.cpp)
pybind11_add_module(_core NO_EXTRAS ${bindings})
target_link_libraries(_core PRIVATE mpcta::mpcta)
target_include_directories(_core PRIVATE ../src)
target_compile_definitions(_core PRIVATE MPCTA_VERSION="${PROJECT_VERSION}")
mpcta_warnings(_core)
if(NOT MSVC)
  # They only convert and call, and more optimisation would take a third of the whole build.
  target_compile_options(_core PRIVATE -Og)
endif()
# As one file, the bindings compile pybind11's templates once.
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  # Keeps this copy of the core apart from one that a host process has linked.
  target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL)
elseif(MINGW)
  # Python does not look for the compiler's own libraries on the PATH.
  target_link_options(_core PRIVATE -static)
endif()
install(TARGETS _core DESTINATION .)
