// docs/methods/steady-state.md, "Anchors".
#include "exact/stream/backlogs.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "support/interpolation.hpp"

namespace mpcta::detail::stream {
namespace {

// In the square root of the load. With this stencil, any chance is interpolated to 2e-16.
constexpr double anchor_spacing = 0.1;
using Near = Stencil<32>;
// The lowest backlogs hold most of the mass, and a stencil's worth of trees buys them exactly.
constexpr std::int64_t least_direct = Near::half;
constexpr std::int64_t least_reach = 2;

double place(double rate, std::int64_t backlog) {
  return std::sqrt(rate * static_cast<double>(backlog)) / anchor_spacing;
}

}  // namespace

Layout::Layout(const Flow& flow, const Range& range) : step(flow.loads.length_step()) {
  const auto shortest = static_cast<std::int64_t>(flow.loads.root_slots());
  if (range.most > flow.window) step = std::gcd(step, flow.window - shortest);
  least = range.least - (range.least - shortest) % step;
  const std::int64_t all = (range.most - least) / step + 1;
  direct = range.most < flow.window ? all : (flow.window - least + step - 1) / step;
  full = all - direct;

  // Anchors take over where they lie further apart than the backlogs do.
  const double dense = flow.rate * std::pow(static_cast<double>(step) / (2 * anchor_spacing), 2);
  const std::int64_t sparse =
      std::max(least_direct, (static_cast<std::int64_t>(dense) - least) / step);
  if (sparse >= direct || flow.rate == 0) return;
  const std::int64_t first =
      std::max<std::int64_t>(0, Near(place(flow.rate, backlog(sparse))).first);
  // The top of the range is too rare to need a whole stencil, but a window may come before it.
  // Under late feedback, even a light tree may take all its levels and so reach the top.
  const bool is_capped =
      flow.loads.wait() > 0 && static_cast<double>(range.most) >= flow.loads.full_length();
  const std::int64_t reach = range.most < flow.window && !is_capped ? least_reach : Near::half;
  const auto end = static_cast<std::int64_t>(place(flow.rate, backlog(direct - 1))) + reach + 1;
  if (end - first >= direct - sparse) return;
  first_anchor = first;
  anchors = end - first;
  interpolated = direct - sparse;
  direct = sparse;
}

std::size_t Layout::index(std::int64_t backlog) const {
  return static_cast<std::size_t>(
      std::clamp<std::int64_t>((backlog - least) / step, 0, count() - 1));
}

Backlogs::Backlogs(const Flow& flow, const Range& range) : layout(flow, range) {
  const auto add_tree = [&](double load, double width) {
    loads.push_back(load);
    widths.push_back(width);
  };
  const auto add_backlog = [&](std::int64_t left) {
    parts.push_back({static_cast<std::int64_t>(states.size()), {1}});
    states.push_back({loads.size() - 1, left});
  };
  for (std::int64_t index = 0; index < layout.direct; ++index) {
    const auto width = static_cast<double>(layout.backlog(index));
    add_tree(flow.rate * width, width);
    add_backlog(0);
  }
  for (std::int64_t anchor = 0; anchor < layout.anchors; ++anchor) {
    const double root = static_cast<double>(layout.first_anchor + anchor) * anchor_spacing;
    add_tree(root * root, root * root / flow.rate);
    states.push_back({loads.size() - 1, 0});
  }
  for (std::int64_t index = 0; index < layout.interpolated; ++index) {
    const double own = place(flow.rate, layout.backlog(layout.direct + index));
    const std::int64_t reach = std::min(
        Near::half, layout.first_anchor + layout.anchors - 1 - static_cast<std::int64_t>(own));
    const Near near(own, reach);
    Series& part = parts.emplace_back();
    for (std::int64_t point = 0; point < 2 * reach; ++point) {
      const std::int64_t anchor = std::abs(near.first + point);  // The load is even in its root.
      *part.cover(layout.direct + anchor - layout.first_anchor, 1) += near.weights[point];
    }
  }
  if (layout.full == 0) return;
  add_tree(flow.rate * static_cast<double>(flow.window), static_cast<double>(flow.window));
  for (std::int64_t index = layout.count() - layout.full; index < layout.count(); ++index) {
    add_backlog(layout.backlog(index) - flow.window);
  }
}

}  // namespace mpcta::detail::stream
