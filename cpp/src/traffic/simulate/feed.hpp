// How many contenders are ready in each slot, slot after slot.
#pragma once

#include <array>
#include <vector>

#include "simulate/random.hpp"
#include "traffic/simulate/alias.hpp"

namespace mpcta::detail::traffic {

using simulation::Random;

class Feed {
 public:
  /// These counts, and then nobody.
  explicit Feed(const std::vector<Count>& counts)
      : next_(counts.data()), end_(next_ + counts.size()) {}
  /// Draws from `table` for ever.
  Feed(const AliasTable& table, Random& random) : table_(&table), random_(&random) {}
  Feed(const Feed&) = delete;
  Feed& operator=(const Feed&) = delete;
  ~Feed() = default;

  Count next() {
    if (next_ == end_) refill();
    return *next_++;
  }

 private:
  // Draws in a row overlap in the processor, where one at a time would each be waited for.
  void refill() {
    if (table_ == nullptr) {
      drawn_.fill(0);
    } else {
      const Word* words = random_->draw(drawn_.size() / simulation::lanes);
      for (Count& count : drawn_) count = table_->pick(*words++);
    }
    next_ = drawn_.data();
    end_ = next_ + drawn_.size();
  }

  const Count* next_ = nullptr;
  const Count* end_ = nullptr;
  const AliasTable* table_ = nullptr;
  Random* random_ = nullptr;
  std::array<Count, 128> drawn_;  // Filled before it is read.
};

}  // namespace mpcta::detail::traffic
