// Which kernels this processor can run. The features match the flags in cpp/cmake/kernels.cmake.
#include <mpcta/execution.hpp>

namespace mpcta {

bool is_available(Kernel kernel) {
#ifdef MPCTA_X86_KERNELS
  if (kernel == Kernel::avx2) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
           __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
           __builtin_cpu_supports("popcnt");
  }
  if (kernel == Kernel::avx512) {
    return is_available(Kernel::avx2) && __builtin_cpu_supports("avx512f") &&
           __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512vbmi") &&
           __builtin_cpu_supports("avx512vbmi2") && __builtin_cpu_supports("avx512bitalg") &&
           __builtin_cpu_supports("avx512vpopcntdq");
  }
#endif
  return kernel == Kernel::automatic || kernel == Kernel::portable;
}

Kernel best_kernel() {
  if (is_available(Kernel::avx512)) return Kernel::avx512;
  return is_available(Kernel::avx2) ? Kernel::avx2 : Kernel::portable;
}

}  // namespace mpcta
