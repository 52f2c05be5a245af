// Linked before the library, this stands in for a processor with AVX-512 and for its kernel, which
// is faulty if FAULTY is set. It prints the kernel chosen, a seeded mean, and its own share in it.
#include <mpcta/mpcta.hpp>

#include <cstdio>
#include <cstdlib>

#include "simulate/vector/kernels/routines.hpp"
#include "support/cpu.hpp"

namespace mpcta::detail {

bool processor_runs(Kernel kernel) { return kernel != Kernel::avx2; }

namespace simulation {
namespace {

int draws = 0;

void draw(Generators& generators, std::size_t steps, Word* words) {
  ++draws;
  portable_routines.draw(generators, steps, words);
  if (std::getenv("FAULTY") != nullptr) words[0] = ~words[0];
}

Routines stand_in() noexcept {
  Routines routines = portable_routines;
  routines.draw = draw;
  return routines;
}

}  // namespace

const Routines avx512_routines = stand_in();

}  // namespace simulation
}  // namespace mpcta::detail

int main() {
  std::puts(mpcta::best_kernel() == mpcta::Kernel::avx512 ? "avx512" : "portable");
  mpcta::detail::simulation::draws = 0;
  std::printf("%a\n", mpcta::simulate({60, 8}, 100, 1, {1}).delay.mean());
  std::puts(mpcta::detail::simulation::draws > 0 ? "used" : "unused");
}
