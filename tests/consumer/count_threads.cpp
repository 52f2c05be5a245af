// Prints how many threads each call starts when it may use argv[1] of them. Linux only.
#include <dlfcn.h>
#include <pthread.h>

#include <mpcta/mpcta.hpp>

#include <atomic>
#include <cstdio>
#include <string>

namespace {
std::atomic<int> started{0};
}

extern "C" int pthread_create(pthread_t* thread, const pthread_attr_t* attributes,
                              void* (*work)(void*), void* argument) noexcept {
  ++started;
  const auto create = reinterpret_cast<decltype(&pthread_create)>(dlsym(RTLD_NEXT, __func__));
  return create(thread, attributes, work, argument);
}

int main(int /*argc*/, char** argv) {
  const mpcta::Execution execution{std::stoi(argv[1])};
  for (const mpcta::Tree& tree : {mpcta::Tree{60, 8}, mpcta::Tree{30'000, 54}}) {
    mpcta::analyze(tree, mpcta::default_tolerance, execution);
  }
  std::printf("%d\n", started.exchange(0));
  mpcta::simulate(mpcta::Tree{1000, 8}, 10'000, 1, execution);
  std::printf("%d\n", started.exchange(0));
}
