#include "traffic/simulate/rules.hpp"

#include <algorithm>
#include <array>
#include <limits>

#include "simulate/run.hpp"
#include "support/options.hpp"

namespace mpcta::detail::traffic {

Rules::Rules(const Tree& rules, Job& job)
    : tree(rules),
      branching(static_cast<Count>(rules.branching)),
      capacity(static_cast<Count>(rules.receiver.capacity)),
      last_attempt(static_cast<Count>(
          std::min<std::int64_t>(rules.max_attempts, std::numeric_limits<Count>::max()))),
      false_alarm(rules.receiver.false_alarm),
      packet_error(rules.receiver.packet_error),
      capture(rules.receiver.capture),
      flawless(!false_alarm.possible() && !packet_error.possible() && !capture.possible()),
      uniform_(is_uniform(rules.split)),
      dealer_(branching, simulation::routines_of(job.kernel())),
      children_(child_chances(rules), job) {}

void Rules::deal(const Count* collisions, std::size_t size, Random& random, Count* children) const {
  using simulation::Byte;
  constexpr std::size_t many = 16;  // From here on, the dealer makes up for its start.
  constexpr Count largest_byte = std::numeric_limits<Byte>::max();
  static_assert(chunk / 3 <= simulation::Dealer::most_nodes);
  if (uniform_ && size >= many &&
      *std::max_element(collisions, collisions + size) <= largest_byte) {
    std::array<Byte, chunk + sizeof(Word)> nodes, frames;  // Filled before they are read.
    std::transform(collisions, collisions + size, nodes.begin(),
                   [](Count node) { return static_cast<Byte>(node); });
    std::fill_n(&nodes[size], simulation::group, 0);
    dealer_.deal(nodes.data(), size, random, frames.data());
    std::copy_n(frames.begin(), size * branching, children);
    return;
  }
  std::fill_n(children, size * branching, 0);
  for (const Count* node = collisions; node != collisions + size; ++node, children += branching) {
    if (uniform_ && *node >= many) {
      dealer_.deal(*node, random, children);
    } else {
      for (Count left = *node; left > 0; --left) ++children[children_.pick(random.next())];
    }
  }
}

}  // namespace mpcta::detail::traffic
