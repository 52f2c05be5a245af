// Batch means: docs/methods/traffic-simulation.md, "Batches".
#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "model/traffic_limits.hpp"
#include "simulate/estimators/estimators.hpp"
#include "simulate/estimators/unit_sums.hpp"
#include "simulate/estimators/warm_up.hpp"
#include "simulate/statistics/estimate.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr Word memories_in_batch = 8;
constexpr Word batches_in_block = 32;  // At least, so that the one which is dropped costs little.
constexpr Word steady_batches = 400;   // Fewer give the error of a mean too unsteadily.
constexpr double spare_work = 0x1p23;  // For making up those that are missing.

class Batches {
 public:
  Batches(const Cell& cell, const WarmUp& start, Word seed, Job& job)
      : cell_(cell), start_(start), seed_(seed), job_(job), sums_(job.threads()) {}

  // Measures so many more slots, in so many batches. Each block starts from the warm state with a
  // random stream of its own, and drops one batch to part from the other blocks.
  void measure(Word slots, Word batches) {
    const double batch_work =
        start_.slot_work * static_cast<double>(slots) / static_cast<double>(batches);
    const Word most =
        batches / std::max(batches_in_block, static_cast<Word>(block_work / batch_work));
    // Blocks grow with the sample, so that whatever their common start leaves in it dies away.
    const Word blocks = std::max<Word>(std::min(most, static_cast<Word>(4 * std::sqrt(most))), 1);
    job_.for_each_block(blocks, job_.threads(), [&](Word block, int worker) {
      Driver driver(cell_, seed_, blocks_ + block, job_);
      Stepper stepper = start_.stepper;
      driver.run(stepper, stepper.now() + memories_in_batch * start_.memory, nullptr);
      for (Word batch = block; batch < batches; batch += blocks) {
        driver.run(stepper, stepper.now() + (slots + batch) / batches, &sums_[worker]);
        sums_[worker].close(job_);
      }
    });
    blocks_ += blocks, batches_ += batches, slots_ += slots;
  }

  // Their `runs` are the batches.
  TrafficSimulation laws(double rate) const {
    std::vector<UnitSums> sums = sums_;
    TrafficSimulation laws;
    laws.tree = cell_.tree;
    laws.runs = static_cast<std::int64_t>(batches_);
    std::vector<Tally> lengths;
    double trees = 0;
    for (UnitSums& some : sums) {
      trees += static_cast<double>(some.lengths.totals());
      lengths.push_back(std::move(some.lengths));
    }
    sums[0].runs.length.add(1, batches_);  // `estimate` asks for the length of each unit.
    estimate_from(sums, laws, job_);
    estimate_load(sums, static_cast<double>(slots_), rate, laws);
    laws.length = estimate_law(std::move(lengths), 1, laws.runs, job_);
    for (double* nodes : {&laws.nodes.idle, &laws.nodes.successful, &laws.nodes.collided}) {
      *nodes *= trees == 0 ? 0 : static_cast<double>(batches_) / trees;
    }
    return laws;
  }

 private:
  const Cell& cell_;
  const WarmUp& start_;
  Word seed_;
  Job& job_;
  std::vector<UnitSums> sums_;
  Word blocks_ = 0, batches_ = 0, slots_ = 0;
};

// The independent trials that would give a share this standard error.
double trials_for(double share, double error) {
  const double spread = share * (1 - share);
  return error > 0 && spread > 0 ? spread / (error * error)
                                 : std::numeric_limits<double>::infinity();
}

// How a sample's errors follow from a longer one, which it is the start of.
struct Errors {
  double times_longer;
  double unseen_share;  // The most that a state which was not measured adds to a share,
  double range;         // and the greatest mean in that state.

  // A 95% interval reaches two standard errors.
  double widened(double error, double shift) const {
    return error * std::sqrt(times_longer) + shift / 2;
  }

  // A tail never seen is bounded by the trials that the law is worth. Late contenders come in
  // bunches, so those are the fewest that any of its tails is worth.
  SampledDistribution of_law(const SampledDistribution& law, const SampledDistribution& longer,
                             double most_trials, std::int64_t slots) const {
    if (law.empty()) return {law.first(), {}, slots, 0, 0, {}};
    double trials =
        std::min(most_trials, memories_in_batch * longer.effective_runs() / times_longer);
    std::vector<double> errors;
    for (std::int64_t value = law.first(); value <= law.last(); ++value) {
      errors.push_back(widened(longer.sf_se(value), unseen_share));
      trials = std::min(trials, trials_for(longer.sf(value), longer.sf_se(value)) / times_longer);
    }
    trials = std::min({trials, 3.7 / unseen_share, static_cast<double>(slots)});
    return {law.first(),
            law.probabilities(),
            slots,
            trials,
            widened(longer.mean_se(), unseen_share * range),
            std::move(errors)};
  }
};

}  // namespace

void simulate_stream(const Cell& cell, double rate, const WarmUp& start,
                     TrafficSimulation& simulation, Job& job) {
  const std::int64_t asked = simulation.runs;
  const Word batch = memories_in_batch * start.memory;
  const Word slots = std::max(static_cast<Word>(asked), batch), batches = slots / batch;
  Batches sample(cell, start, simulation.seed, job);
  sample.measure(slots, batches);
  const TrafficSimulation laws = sample.laws(rate);

  // A short sample that has missed the long backlogs has both a low mean and a low error. So the
  // errors, and never the laws, come from a longer run.
  const auto affordable = static_cast<Word>(spare_work / start.slot_work) / (slots / batches);
  const Word more = std::min(steady_batches - std::min(batches, steady_batches), affordable);
  if (more > 0) job.begin_part(0), sample.measure(more * (slots / batches), more);
  const TrafficSimulation longer = more > 0 ? sample.laws(rate) : laws;

  const double times_longer = static_cast<double>(batches + more) / static_cast<double>(batches);
  const double contenders = rate * static_cast<double>(slots);
  const Errors errors{times_longer, start.unseen_share, static_cast<double>(cell.max_attempts)};
  simulation.nodes = laws.nodes;
  simulation.collision_probability = laws.collision_probability;
  simulation.attempts_to_success = laws.attempts_to_success;
  simulation.offered_load = laws.offered_load;
  simulation.outage = laws.outage;
  simulation.outage_se = errors.widened(longer.outage_se, start.unseen_share);
  const double outage_trials = trials_for(longer.outage, longer.outage_se) / times_longer;
  simulation.attempts =
      errors.of_law(laws.attempts, longer.attempts, std::min(contenders, outage_trials), asked);
  simulation.length = errors.of_law(laws.length, longer.length, static_cast<double>(slots), asked);
  // Few succeed in a jam, so a little of the flowing state is much of the delay's law.
  const double successes = 1 - laws.outage, unseen = start.unseen_share;
  const Errors of_delay{times_longer, unseen > 0 ? unseen / (unseen + successes) : 0,
                        cell.is_aloha ? errors.range * mean_wait(cell.aloha, cell.tree) : 0};
  simulation.delay = of_delay.of_law(laws.delay, longer.delay, contenders * successes, asked);
}

}  // namespace mpcta::detail::simulation
