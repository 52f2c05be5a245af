// docs/traffic-simulation.md, "A flowing and a jammed state". The contenders are taken for a chain
// of births and deaths, and a height is the logarithm of its steady chance.
#include "traffic/simulate/landscape.hpp"

#include <algorithm>

#include "support/options.hpp"
#include "traffic/simulate/portable.hpp"

namespace mpcta::detail::traffic {
namespace {

// The chain ignores the contenders' ages, so each barrier is taken to be wrong by this factor, and
// the odds by the next, in the worse direction. That is about twice what long simulations show.
constexpr double barrier_margin = 1.25, odds_margin = 2;
constexpr double steps_to_grow = 256;  // By a factor e. Two states nearer than a step are one.
constexpr double negligible = 1e-20;   // A chance that 2^32 attempts do not make up for.

// Of an attempt, if each of the `others` is in its node with this `chance`.
double success(const Receiver& receiver, double others, double chance) {
  const auto capacity = static_cast<double>(receiver.capacity);
  const auto among = [&](double rivals) {
    return rivals < capacity ? 1 - receiver.packet_error : receiver.capture / (rivals + 1);
  };
  const double mean = others * chance;
  if (chance == 1 || mean > 2 * capacity + 100) return among(mean);
  const double odds = chance / (1 - chance), mode = std::floor(mean);
  double total = 1, sum = among(mode);
  double rivals = mode, weight = 1;
  while (rivals < others && weight > negligible) {
    weight *= odds * (others - rivals) / (rivals + 1);
    total += weight, sum += weight * among(++rivals);
  }
  rivals = mode, weight = 1;
  while (rivals > 0 && weight > negligible) {
    weight *= rivals / (odds * (others - rivals + 1));
    total += weight, sum += weight * among(--rivals);
  }
  return sum / total;
}

// The sum of `failure`^k for k below `most`, by doubling.
double mean_attempts(double failure, Count most) {
  double sum = 0, power = 1;
  for (int bit = 31; bit >= 0; --bit) {
    sum *= 1 + power, power *= power;
    if ((most >> bit & 1) != 0) sum += power, power *= failure;
  }
  return sum;
}

struct Point {
  double contenders = 0, height = 0, width = 1;
};

// The logarithm of the chance of all points from `first` to `end`, over that of their `peak`.
double breadth(const Point* first, const Point* end, const Point& peak) {
  double sum = 0;
  for (; first != end; ++first) {
    sum += first->width * portable_exp(std::max(first->height - peak.height, -100.0));
  }
  return portable_log(sum);
}

}  // namespace

std::optional<TwoStates> two_states(const Traffic& traffic, double rate) {
  const Tree& tree = traffic.rules;
  const auto* aloha = std::get_if<Aloha>(&traffic.access);
  if (aloha == nullptr || tree.channels == unlimited || !can_give_up(tree)) return std::nullopt;
  const auto last_attempt =
      static_cast<Count>(std::min<std::int64_t>(tree.max_attempts, 0xffffffff));
  const double wait = mean_wait(*aloha), fresh = rate * wait;
  const double chance = 1 / (wait * static_cast<double>(tree.channels));
  const double most = fresh * last_attempt;  // From here on, the height only falls.

  std::vector<Point> points(1);
  while (points.back().contenders + 1 < most) {
    const Point last = points.back();
    const double width = 1 + std::floor(last.contenders / steps_to_grow);
    const double others = last.contenders + std::floor(width / 2);
    const double attempts = mean_attempts(1 - success(tree.receiver, others, chance), last_attempt);
    const double rise = width * portable_log(fresh * attempts / (others + 1));
    points.push_back({last.contenders + width, last.height + rise, width});
  }

  const auto lower = [](const Point& one, const Point& other) { return one.height < other.height; };
  const Point *const first = points.data(), *const end = first + points.size();
  const Point* flowing = first;
  while (flowing + 1 != end && lower(flowing[0], flowing[1])) ++flowing;
  const Point* const ridge = std::adjacent_find(flowing, end, lower);
  if (ridge == end) return std::nullopt;
  const Point* const jammed = std::max_element(ridge, end, lower);

  const double to_jam = flowing->height - ridge->height, to_flow = jammed->height - ridge->height;
  const double broader = breadth(ridge, end, *jammed) - breadth(first, ridge, *flowing);
  const bool mostly_jammed = to_flow + broader > to_jam;
  const double barrier = (mostly_jammed ? to_flow : to_jam) / barrier_margin;
  const double lead = barrier - barrier_margin * (mostly_jammed ? to_jam : to_flow) +
                      (mostly_jammed ? broader : -broader);
  // The chain counts a wait for the first attempt too.
  const auto retrying = [&](const Point* point) {
    return std::max(point->contenders - fresh, 0.0);
  };
  return TwoStates{retrying(flowing), retrying(ridge),
                   retrying(jammed),  mostly_jammed,
                   barrier,           odds_margin * portable_exp(-std::clamp(lead, 0.0, 100.0))};
}

}  // namespace mpcta::detail::traffic
