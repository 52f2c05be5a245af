// The states of the chain, and the trees that stand for them: docs/methods/steady-state.md,
// "Anchors".
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "exact/stream/loads.hpp"
#include "support/series.hpp"

namespace mpcta::detail::stream {

/// A stream and its access. Gated access has a `window` that is `unlimited`.
struct Flow {
  const Loads& loads;
  double rate;
  std::int64_t window;
};

/// The backlogs that are kept, in slots not yet taken, and a guess at a likely one.
struct Range {
  std::int64_t least, likely, most;
};

/// The number of backlogs of each kind in a range. Those of a full window are the highest.
struct Layout {
  Layout(const Flow& flow, const Range& range);

  std::int64_t least, step;
  std::int64_t direct = 0, interpolated = 0, full = 0;
  std::int64_t first_anchor = 0, anchors = 0;

  std::int64_t count() const { return direct + interpolated + full; }
  std::int64_t backlog(std::int64_t index) const { return least + step * index; }
  std::int64_t most() const { return backlog(count() - 1); }
  /// Of the nearest backlog that is kept.
  std::size_t index(std::int64_t backlog) const;
};

class Backlogs {
 public:
  /// A state of the chain: a backlog, or an anchor that stands for parts of several.
  struct State {
    std::size_t tree;
    std::int64_t left;  ///< The slots that its tree leaves untaken.
  };

  Backlogs(const Flow& flow, const Range& range);

  Layout layout;
  std::vector<State> states;
  std::vector<double> loads, widths;  ///< By tree: its load, and the slots that it takes.
  std::vector<Series> parts;          ///< By backlog: its weight on each state.
};

}  // namespace mpcta::detail::stream
