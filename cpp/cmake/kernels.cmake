# Only files named *_avx2.cpp and *_avx512.cpp get vector flags, and support/cpu.cpp decides at run
# time whether they are called. On other processors they compile to nothing.
include(CheckCXXSourceCompiles)
check_cxx_source_compiles(
  "#if !defined(__x86_64__) || !defined(__GNUC__)\n#error\n#endif\nint main() {}" MPCTA_X86_KERNELS)

if(MPCTA_X86_KERNELS)
  set(avx2_flags -mavx2 -mfma -mbmi -mbmi2 -mpopcnt)
  if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # GCC spills vectors as if Windows aligned the stack for them, which it does not.
    list(APPEND avx2_flags -Wa,-muse-unaligned-vector-move)
  endif()
  set(avx512_flags ${avx2_flags} -mavx512f -mavx512bw -mavx512dq -mavx512vl -mavx512vbmi
                   -mavx512vbmi2 -mavx512bitalg -mavx512vpopcntdq)
  foreach(kernel avx2 avx512)
    set(files ${sources})
    list(FILTER files INCLUDE REGEX "_${kernel}\\.cpp$")
    set_source_files_properties(${files} PROPERTIES COMPILE_OPTIONS "${${kernel}_flags}")
  endforeach()
  target_compile_definitions(mpcta PRIVATE MPCTA_X86_KERNELS)
endif()

# The exact engines promise an error and not their bits, so their kernels may fuse.
if(NOT MSVC)
  set(files ${sources})
  list(FILTER files INCLUDE REGEX "/src/exact/(.*_avx2|.*_portable|depth/recursion)\\.cpp$")
  set_property(SOURCE ${files} APPEND PROPERTY COMPILE_OPTIONS -ffp-contract=fast)
endif()
