// docs/traffic-simulation.md, "Intervals".
#include "traffic/simulate/measured.hpp"

#include <algorithm>
#include <cmath>

#include "simulate/estimate.hpp"

namespace mpcta::detail::traffic {
namespace {

constexpr double many_units = 60;  // From here on, more would narrow Student's interval by 2% only.
// With none, 95% intervals of a short sample's tails cover about 93%, and with all of it 99%.
constexpr double share_rise = 0.125;

void revise(SampledDistribution& law, double most_units, double mean_error,
            std::vector<double> tail_errors) {
  const double units =
      std::clamp(most_units, std::min(law.effective_runs(), 1.0), static_cast<double>(law.runs()));
  law = {law.first(), law.probabilities(), law.runs(), units, mean_error, std::move(tail_errors)};
}

// The independent trials that would give a share this standard error, or `most` if that is fewer.
double trials(double share, double error, double most) {
  const double spread = share * (1 - share);
  return error > 0 && spread > 0 ? std::min(most, spread / (error * error)) : most;
}

// Late contenders crowd into the long cycles, so a tail may be worth far fewer trials than the
// sizes of the units suggest. The law is taken to be worth what its poorest tail is.
void discount(SampledDistribution& law, double units) {
  if (law.empty()) return;
  double tail = 0;
  for (std::size_t index = law.probabilities().size(); index-- > 0;) {
    units = trials(tail, law.tail_errors()[index], units);
    tail += law.probabilities()[index];
  }
  revise(law, units, law.mean_se(), law.tail_errors());
}

}  // namespace

Measured::Measured(std::vector<Book> books, const Tree& rules, std::int64_t asked,
                   double unit_worth, Job& job) {
  laws.tree = rules;
  laws.runs = asked;
  std::vector<Tally> lengths;
  Word trees = 0;
  for (Book& book : books) {
    trees += book.lengths.totals();
    slots += static_cast<double>(book.slots);
    lengths.push_back(std::move(book.lengths));
  }
  books[0].ledger.length.add(1, static_cast<Word>(asked));  // To `estimate`, a run is a slot.
  estimate_from(books, laws, job);
  laws.length = simulation::estimate_law(std::move(lengths), 1, asked, job);
  for (double* nodes : {&laws.nodes.idle, &laws.nodes.successful, &laws.nodes.collided}) {
    *nodes = trees == 0 ? 0 : *nodes * static_cast<double>(asked) / static_cast<double>(trees);
  }
  const auto units = [&](const SampledDistribution& law) {
    return law.effective_runs() * (law.effective_runs() < many_units ? 1 : unit_worth);
  };
  // The interval of the outage goes by the units of the attempts.
  discount(laws.attempts, trials(laws.outage, laws.outage_se, units(laws.attempts)));
  discount(laws.delay, units(laws.delay));
  discount(laws.length, units(laws.length));
}

void Measured::steady(const Measured& spare) {
  // Each sample gives a quantity that falls as 1 / slots, and counts in proportion to its slots.
  const auto pooled = [&](double own, double other) {
    return (own * slots * slots + other * spare.slots * spare.slots) / (slots + spare.slots) /
           slots;
  };
  // The interval of a share already widens where few units saw it, so its error rises only part of
  // the way. The variance goes by the share itself, and it is the trials that carry over.
  const auto share_error = [&](double share, double error, double other, double other_error) {
    const double spread = share * (1 - share), other_spread = other * (1 - other);
    if (!(spread > 0 && other_spread > 0) || std::isinf(error + other_error)) return error;
    const double steadier =
        pooled(error * error, other_error * other_error * spread / other_spread);
    return error + share_rise * std::max(std::sqrt(steadier) - error, 0.0);
  };
  laws.outage_se =
      share_error(laws.outage, laws.outage_se, spare.laws.outage, spare.laws.outage_se);
  for (const auto member : {&Simulation::delay, &Simulation::length, &Simulation::attempts}) {
    SampledDistribution& law = laws.*member;
    const SampledDistribution& other = spare.laws.*member;
    if (law.empty() || other.empty() || std::isinf(law.mean_se() + other.mean_se())) continue;
    std::vector<double> errors;
    for (std::int64_t value = law.first(); value <= law.last(); ++value) {
      errors.push_back(
          share_error(law.sf(value), law.sf_se(value), other.sf(value), other.sf_se(value)));
    }
    const double own = law.mean_se();
    const double steadier = std::sqrt(pooled(own * own, other.mean_se() * other.mean_se()));
    const double units = 1 / pooled(1 / law.effective_runs(), 1 / other.effective_runs());
    // A sample that has met an unusually long cycle keeps half of the doubt that this raised.
    revise(law, std::min(units, law.effective_runs()), std::max(steadier, (steadier + own) / 2),
           std::move(errors));
  }
}

void Measured::allow_for(double share, double most_attempts, double wait) {
  // A 95% interval reaches two standard errors, or 3.7 over the units for a tail never seen.
  const auto wider = [](double error, double shift) { return error + shift / 2; };
  const auto widen = [&](SampledDistribution& law, double part, double range) {
    if (law.empty()) return;
    std::vector<double> errors = law.tail_errors();
    for (double& error : errors) error = wider(error, part);
    revise(law, std::min(law.effective_runs(), 3.7 / part), wider(law.mean_se(), part * range),
           std::move(errors));
  };
  laws.outage_se = wider(laws.outage_se, share);
  widen(laws.attempts, share, most_attempts);
  // Few succeed in a jam, so a little of the flowing state is much of the delay's law.
  widen(laws.delay, share / (share + (1 - laws.outage)), most_attempts * wait);
}

double units_in(const std::vector<Book>& books) {
  Word total = 0;
  simulation::Wide<2> squares;
  for (const Book& book : books) {
    total += book.ledger.retries.totals();
    squares += book.ledger.retries.total_squares();
  }
  return total == 0 ? 0 : static_cast<double>(total) * static_cast<double>(total) / squares.value();
}

}  // namespace mpcta::detail::traffic
