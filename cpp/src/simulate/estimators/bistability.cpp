// The number of contenders is taken for a chain of births and deaths, after Kleinrock and Lam
// (IEEE Transactions on Communications 23, 1975). Two peaks of its steady law are two states.
#include "simulate/estimators/bistability.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "model/node_outcomes.hpp"
#include "model/traffic_limits.hpp"
#include "simulate/random/portable_math.hpp"

namespace mpcta::detail::simulation {
namespace {

// The chain ignores the contenders' ages, so the logarithm of a peak over the valley is taken to be
// wrong by this factor. That is about twice what long simulations show.
constexpr double chain_error = 1.25;
constexpr double most_unseen = 0.05;  // With a greater share, an interval would say little.
constexpr double least_trips = 32;    // In a warm-up that is to see both states.
constexpr double advised_trips = 256, most_advised_work = 1e11;
constexpr double trips_work = 0x1p25;  // Of those trips.
constexpr double steps_to_grow = 256;  // By a factor e. Two states nearer than a step are one.
constexpr double negligible = 1e-20;   // A chance that 2^32 attempts do not make up for.

// The mean of `value(count)` over the events in so many `trials`, each with this `chance`.
template <class Value>
double binomial_mean(double trials, double chance, const Value& value) {
  const double odds = chance / (1 - chance), mode = std::floor(trials * chance);
  if (chance >= 1 || mode > 256) return value(mode);
  double total = 1, sum = value(mode);
  double count = mode, weight = 1;
  while (count < trials && weight > negligible) {
    weight *= odds * (trials - count) / (count + 1);
    total += weight, sum += weight * value(++count);
  }
  count = mode, weight = 1;
  while (count > 0 && weight > negligible) {
    weight *= count / (odds * (trials - count + 1));
    total += weight, sum += weight * value(--count);
  }
  return sum / total;
}

// Of an attempt, if each of the `others` is in its node with this `chance`, and grants are enough.
double success(const Receiver& receiver, double others, double chance) {
  return binomial_mean(others, chance, [&](double rivals) {
    return node_outcomes(receiver, static_cast<std::int64_t>(rivals + 1)).successes / (rivals + 1);
  });
}

// The share of so many successes a slot, in the mean, that get a grant.
double granted(const Tree& tree, double successes) {
  const auto grants = static_cast<double>(tree.receiver.grants);
  const double most =
      static_cast<double>(tree.channels) * static_cast<double>(tree.receiver.capacity);
  if (grants >= most || successes < negligible) return 1;
  return binomial_mean(most, successes / most,
                       [&](double count) { return std::min(count, grants); }) /
         successes;
}

// The sum of `failure`^k for k below `most`, by doubling.
double geometric_sum(double failure, Count most) {
  double sum = 0, power = 1;
  for (int bit = 31; bit >= 0; --bit) {
    sum *= 1 + power, power *= power;
    if ((most >> bit & 1) != 0) sum += power, power *= failure;
  }
  return sum;
}

// Of up to `most`, if the first succeeds with chance `first`, and the chance then nears `last`.
double mean_attempts(double first, double last, double error_factor, Count most) {
  constexpr Count followed = 64;  // Later ones are taken to be alike.
  double sum = 0, reached = 1, gap = last - first;
  Count made = 0;
  for (; made < std::min(most, followed) && error_factor < 1; ++made) {
    sum += reached, reached *= 1 - (last - gap), gap *= error_factor;
  }
  return sum + reached * geometric_sum(1 - (last - gap), most - made);
}

// So many contenders stand for `width` counts, each with this logarithm of its steady chance.
struct Point {
  double contenders = 0, log_chance = 0, width = 1;
};

// The logarithm of the sum of `(chance / that of top)^power` over the points from `first` to `end`.
double log_sum(const Point* first, const Point* end, const Point& top, double power) {
  double sum = 0;
  for (; first != end; ++first) {
    sum +=
        first->width * portable_exp(std::max(power * (first->log_chance - top.log_chance), -100.0));
  }
  return portable_log(sum);
}

std::vector<Point> steady_law(const Tree& tree, double wait, double rate) {
  const auto most_attempts =
      static_cast<Count>(std::min<std::int64_t>(tree.max_attempts, ~Count{0}));
  const double fresh = rate * wait, chance = 1 / (wait * static_cast<double>(tree.channels));
  Receiver without_errors = tree.receiver;
  without_errors.packet_error = 0;
  std::vector<Point> points(1);
  while (points.back().contenders + 1 < fresh * most_attempts) {  // From there on, it only falls.
    const Point last = points.back();
    const double width = 1 + std::floor(last.contenders / steps_to_grow);
    const double others = last.contenders + std::floor(width / 2);
    const double first = success(tree.receiver, others, chance);
    const double ramped =
        tree.receiver.error_factor < 1 ? success(without_errors, others, chance) : first;
    const auto attempts_with = [&](double share) {
      return mean_attempts(share * first, share * ramped, tree.receiver.error_factor,
                           most_attempts);
    };
    // The mean chance of an attempt, before grants.
    const double usual = std::clamp(1 / attempts_with(1), std::min(first, ramped), ramped);
    const double attempts = attempts_with(granted(tree, usual * (others + 1) / wait));
    const double rise = width * portable_log(fresh * attempts / (others + 1));
    points.push_back({last.contenders + width, last.log_chance + rise, width});
  }
  return points;
}

std::optional<TwoStates> two_states(const Tree& tree, double wait, double rate) {
  const std::vector<Point> points = steady_law(tree, wait, rate);

  const auto is_less = [](const Point& one, const Point& other) {
    return one.log_chance < other.log_chance;
  };
  const Point *const first = points.data(), *const end = first + points.size();
  const Point* flowing = first;
  while (flowing + 1 != end && is_less(flowing[0], flowing[1])) ++flowing;
  const Point* const valley = std::adjacent_find(flowing, end, is_less);
  if (valley == end) return std::nullopt;
  const Point* const jammed = std::max_element(valley, end, is_less);

  // The logarithms of each state's chance, over that of one count in the valley.
  const double to_jam = flowing->log_chance - valley->log_chance;
  const double to_flow = jammed->log_chance - valley->log_chance;
  const double flow_width = log_sum(first, valley, *flowing, 1),
               jam_width = log_sum(valley, end, *jammed, 1);
  const bool mostly_jammed = to_flow + jam_width > to_jam + flow_width;
  const double lead = mostly_jammed
                          ? to_flow / chain_error + jam_width - to_jam * chain_error - flow_width
                          : to_jam / chain_error + flow_width - to_flow * chain_error - jam_width;
  // The commute time of such a chain is the sum of 1 / (steady chance * births) between its ends.
  const double log_trip =
      std::max(to_jam + flow_width, to_flow + jam_width) + log_sum(flowing, jammed, *valley, -1);
  const double retries = std::max(jammed->contenders - rate * wait, 0.0);
  return TwoStates{mostly_jammed, static_cast<Count>(std::min(retries, most_held + 1.0)),
                   portable_exp(-std::clamp(lead, 0.0, 600.0)),
                   portable_exp(std::min(log_trip, 600.0)) / rate,
                   1 + 2 * jammed->contenders / wait};
}

}  // namespace

bool TwoStates::alternates_within(Word slots) const {
  return least_trips * round_trip <= std::max(static_cast<double>(slots), trips_work / slot_work);
}

std::optional<TwoStates> two_states(const Traffic& traffic) {
  const Tree& tree = traffic.rules;
  const auto* aloha = std::get_if<Aloha>(&traffic.access);
  const auto* stream = std::get_if<Stream>(&traffic.arrivals);
  if (aloha == nullptr || stream == nullptr || tree.channels == unlimited || !can_give_up(tree))
    return std::nullopt;
  std::optional<TwoStates> states = two_states(tree, mean_wait(*aloha, tree), stream->rate);
  if (!states || tree.feedback_delay == 0) return states;
  // Retries mix only within the backoff, so a few slots can change state as easily as with no
  // delay.
  if (const auto prompt = two_states(tree, mean_wait(*aloha, {}), stream->rate)) {
    states->rarer_share = std::max(states->rarer_share, prompt->rarer_share);
  }
  return states;
}

void require_one_regime(const Traffic& traffic, Word slots) {
  const std::optional<TwoStates> own = two_states(traffic);
  if (!own || own->rarer_share <= most_unseen || own->alternates_within(slots)) return;
  const double enough = advised_trips * own->round_trip;
  const bool is_in_reach = enough * own->slot_work < most_advised_work;
  // The advised rate flows, and a jam is less than a slot of the sample.
  Traffic lower = traffic;
  double& rate = std::get<Stream>(lower.arrivals).rate;
  for (std::optional<TwoStates> states = two_states(lower);
       states && (states->mostly_jammed || states->rarer_share * static_cast<double>(slots) > 1);
       states = two_states(lower)) {
    rate *= 0.98;
  }
  refuse(Reason::unstable, setting("rate", std::get<Stream>(traffic.arrivals).rate),
         " gives ALOHA a flowing and a jammed state, and it passes between them too seldom to tell "
         "the share of each",
         way_out, "use ", setting("rate", to_text(rate)), " or less, or a lower ",
         setting("max_attempts"), is_in_reach ? ", or " : "",
         is_in_reach ? setting("slots", rounded_up(enough)) : to_part(""));
}

}  // namespace mpcta::detail::simulation
