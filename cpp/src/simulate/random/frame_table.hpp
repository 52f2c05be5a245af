// Draws how a few contenders choose among the children of a collision, all with one random word.
#pragma once

#include <vector>

#include "simulate/random/alias_table.hpp"

namespace mpcta::detail::simulation {

/// For each number of contenders up to `largest`, it lists every frame that they can make.
class FrameTable {
 public:
  static constexpr Count most_children = 8;

  explicit FrameTable(const std::vector<double>& chances);

  Count largest() const { return largest_; }

  /// The contenders in each child. It is safe to read `most_children` of them.
  const Count* pick(Count contenders, Word word) const {
    const Row& row = rows_[contenders];
    return frames_.data() + row.first + std::size_t{row.law.pick(word)} * children_;
  }

 private:
  struct Row {
    std::size_t first;
    AliasTable law;
  };

  Count children_, largest_ = 0;
  std::vector<Row> rows_;
  std::vector<Count> frames_;
};

}  // namespace mpcta::detail::simulation
