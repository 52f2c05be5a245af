// Every simulator kernel that can run here.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "simulate/random/random.hpp"
#include "simulate/vector/run.hpp"

namespace mpcta::detail::simulation {

extern const Routines emulated_avx512_routines;

inline std::vector<std::pair<std::string, Routines>> kernels_to_test() {
  std::vector<std::pair<std::string, Routines>> all{{"portable", portable_routines},
                                                    {"emulated avx512", emulated_avx512_routines}};
  if (is_available(Kernel::avx2)) all.emplace_back("avx2", routines_of(Kernel::avx2));
  if (is_available(Kernel::avx512)) all.emplace_back("avx512", routines_of(Kernel::avx512));
  return all;
}

}  // namespace mpcta::detail::simulation
