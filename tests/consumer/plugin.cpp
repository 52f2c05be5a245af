// Uses each part of the library from inside a shared library, and prints what it gets.
#include <mpcta/mpcta.hpp>

#include <cstdio>
#include <random>
#include <vector>

namespace {

// Two devices that part at their first choice, on one channel.
std::int64_t resolved_length() {
  const mpcta::Tree tree{0, 1};
  mpcta::Resolver resolver(tree);
  std::vector<mpcta::Device> devices(2, mpcta::Device(tree));
  while (!resolver.done()) {
    resolver.next_slot();
    int senders = 0;
    int choice = 0;
    for (mpcta::Device& device : devices) {
      if (device.choices() > 0) device.choose(choice++);
      if (device.channel()) ++senders;
    }
    const mpcta::Feedback& feedback = resolver.report({mpcta::ideal_outcome(senders)});
    for (mpcta::Device& device : devices) device.hear(feedback);
  }
  return resolver.slot();
}

bool can_be_cancelled(const mpcta::Tree& tree) {
  try {
    mpcta::analyze(tree, mpcta::default_tolerance, {1, [](double /*done*/) { return false; }});
  } catch (const mpcta::Cancelled&) {
    return true;
  }
  return false;
}

}  // namespace

void report() {
  const mpcta::Tree tree{60, 8};
  const mpcta::Distribution delay = mpcta::analyze(tree).delay;
  std::mt19937_64 generator(1);
  double drawn = 0;
  for (int draw = 0; draw < 10'000; ++draw) drawn += static_cast<double>(delay(generator));

  std::printf("standard %ld\n", __cplusplus);
  std::printf("exact %.9f\n", delay.mean());
  std::printf("simulated %.9f\n", mpcta::simulate(tree, 2000, 1).delay.mean());
  std::printf("drawn %.9f\n", drawn / 10'000);
  std::printf("resolved %d\n", static_cast<int>(resolved_length()));
  std::printf("cancelled %d\n", can_be_cancelled(tree) ? 1 : 0);
}
