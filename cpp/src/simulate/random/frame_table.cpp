#include "simulate/random/frame_table.hpp"

#include <utility>

namespace mpcta::detail::simulation {

// The frames of one more contender come from adding it to the last child in use, or a later one.
FrameTable::FrameTable(const std::vector<double>& chances)
    : children_(static_cast<Count>(chances.size())), frames_(children_) {
  constexpr std::size_t most_frames = 256, most_rows = 64;  // They stay in the first cache.
  std::vector<double> masses{1};
  for (std::size_t first = 0; masses.size() <= most_frames && rows_.size() < most_rows;) {
    largest_ = static_cast<Count>(rows_.size());
    rows_.push_back({first, AliasTable(masses)});
    for (const double mass : std::exchange(masses, {})) {
      Count child = children_ - 1;
      while (child > 0 && frames_[first + child] == 0) --child;
      for (; child < children_; ++child) {
        for (Count other = 0; other < children_; ++other) {
          frames_.push_back(frames_[first + other] + Count{other == child});
        }
        masses.push_back(mass * chances[child] * (largest_ + 1) / (frames_[first + child] + 1));
      }
      first += children_;
    }
  }
}

}  // namespace mpcta::detail::simulation
