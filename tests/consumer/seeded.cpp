// Prints every bit of some seeded simulations, for comparison between platforms.
#include <mpcta/mpcta.hpp>

#include <cstdio>

int main() {
  using namespace mpcta;
  for (const Tree& tree : {Tree{60, 8}, Tree{1000, 54, 3, 54, 5}, Tree{Poisson{30.5}, 4, 6, 2, 4},
                           Tree{Binomial{200, 0.3}, 2, 2, 1, unlimited, Order::depth}}) {
    const Simulation result = simulate(tree, 300, 1);
    std::printf("outage %a %a\n", result.outage, result.outage_se);
    for (const SampledDistribution* law : {&result.delay, &result.length, &result.attempts}) {
      std::printf("from %lld %a\n", static_cast<long long>(law->first()), law->mean_se());
      for (const double probability : law->probabilities()) std::printf("%a\n", probability);
      for (const double error : law->tail_errors()) std::printf("%a\n", error);
    }
  }
}
