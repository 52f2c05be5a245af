// Which kernels this processor can run. The features match the flags in cpp/cmake/kernels.cmake.
#include "support/cpu.hpp"

namespace mpcta::detail {

bool processor_runs(Kernel kernel) {
#ifdef MPCTA_X86_KERNELS
  if (kernel == Kernel::avx2) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
           __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
           __builtin_cpu_supports("popcnt");
  }
  if (kernel == Kernel::avx512) {
    return processor_runs(Kernel::avx2) && __builtin_cpu_supports("avx512f") &&
           __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512vbmi") &&
           __builtin_cpu_supports("avx512vbmi2") && __builtin_cpu_supports("avx512bitalg") &&
           __builtin_cpu_supports("avx512vpopcntdq");
  }
#endif
  return kernel == Kernel::automatic || kernel == Kernel::portable;
}

}  // namespace mpcta::detail
