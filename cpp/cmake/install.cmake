# The library, its headers and the files for find_package(mpcta). They can be moved as a whole.
include(CMakePackageConfigHelpers)

if(SKBUILD AND MPCTA_IS_TOP_LEVEL)
  # The same layout in every wheel, where `mpcta config` looks for it.
  set(CMAKE_INSTALL_LIBDIR lib)
  set(CMAKE_INSTALL_INCLUDEDIR include)
else()
  include(GNUInstallDirs)
endif()
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/mpcta)

install(
  TARGETS mpcta
  EXPORT mpctaTargets
  ARCHIVE DESTINATION ${CMAKE_INSTALL_LIBDIR}
  INCLUDES
  DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY cpp/include/mpcta DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
if(MPCTA_IS_TOP_LEVEL)
  include(CheckCXXSourceCompiles)
  set(CMAKE_TRY_COMPILE_CONFIGURATION ${CMAKE_BUILD_TYPE})
  foreach(macro _GLIBCXX_DEBUG _LIBCPP_VERSION)
    check_cxx_source_compiles(
      "#include <cstddef>\n#ifndef ${macro}\n#error\n#endif\nint main() {}" MPCTA_WITH${macro})
  endforeach()
  configure_file(cpp/cmake/built_with.hpp.in built_with.hpp)
  install(FILES ${PROJECT_BINARY_DIR}/built_with.hpp DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/mpcta)
endif()
install(
  EXPORT mpctaTargets
  NAMESPACE mpcta::
  DESTINATION ${config_dir})

# A program written for an earlier release keeps working.
write_basic_package_version_file(mpctaConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cpp/cmake/mpctaConfig.cmake ${PROJECT_BINARY_DIR}/mpctaConfigVersion.cmake
        DESTINATION ${config_dir})
