#include "simulate/estimators/rare_tail.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "model/traffic_limits.hpp"
#include "simulate/estimators/bounds.hpp"
#include "simulate/estimators/ensemble.hpp"
#include "simulate/random/portable_math.hpp"
#include "simulate/statistics/shortfall.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr double first_work = 0x1p21;   // Of the first plain sample.
constexpr double most_work = 0x1p36;    // For each law, at a precision of 0.1.
constexpr double search_work = 0x1p27;  // For a tail that has not been seen at all.
constexpr double plain_tail = 1e-3;     // From here on, plain runs on the stepper are the cheaper.
constexpr double aim = 0.75;            // Of the precision, so that most stages meet it.
constexpr double most_growth = 16;      // That a stage with a large error can foretell.
constexpr double steepness = 2;         // The slope of the weights, over that of the tail.
constexpr double no_slope = 1e9;
constexpr double least_walkers = 16, most_walkers = 1024;
constexpr std::int64_t first_replicas = 32, least_replicas = 64, replicas_at_once = 64;
constexpr double ensembles_bytes = 0x1p29;      // No more threads work than fit in this.
constexpr Word ensemble_block = Word{1} << 62;  // Past those of any other estimator.

SampledDistribution& law_of(Simulation& simulation, Law law) {
  return law == Law::delay    ? simulation.delay
         : law == Law::length ? simulation.length
                              : simulation.attempts;
}

class Stages {
 public:
  Stages(const Cell& cell, const WarmUp& start, const Goal& target, Word seed, Job& job)
      : cell_(cell),
        start_(start),
        target_(target),
        seed_(seed),
        job_(job),
        budget_(target.only ? most_work
                            : most_work * 0.01 / (target.precision * target.precision)) {}

  TrafficSimulation run(const PlainSimulation& plain) {
    std::vector<Law> laws{target_.only.value_or(Law::delay)};
    if (!target_.only || can_give_up(cell_.tree)) laws.push_back(Law::attempts);
    if (!target_.only && (cell_.has_trees() || !cell_.is_stream())) laws.push_back(Law::length);
    const bool is_plain = target_.tail * plain.speed >= plain_tail;
    run_plainly(plain, laws, is_plain);
    for (const Law law : laws) {
      part_ = 0.95 / static_cast<double>(laws.size());
      // A law that the first sample gives only just would be kept for its luck.
      const Shortfall found = shortfall(law);
      if ((found.excess <= (is_plain ? 1 : 0.5) && found.unseen <= 1) || is_one_value(law))
        continue;
      if (means_.lengths.empty()) means_ = mean_trees(cell_, job_);
      const Simulation first = static_cast<const Simulation&>(simulation_);
      run_ensemble(law, plain.unit_work);
      if (found.reached < shortfall(law).reached) static_cast<Simulation&>(simulation_) = first;
    }
    for (const Law law : {Law::delay, Law::attempts, Law::length}) {
      SampledDistribution& found = law_of(simulation_, law);
      if (std::count(laws.begin(), laws.end(), law) == 0) {
        found = found.with_reach({target_.tail});
        continue;
      }
      const double finest =
          std::max(shortfall(law).reached, start_.unseen_share / target_.precision);
      found = found.with_reach({std::min(finest, 1.0), greatest_value(cell_, law)});
    }
    return std::move(simulation_);
  }

 private:
  Shortfall shortfall(Law law) {
    if (is_empty(cell_) && law != Law::length) return {0, 0, target_.tail};
    const bool with_outage = law == Law::attempts && has_outage(cell_);
    return shortfall_of(simulation_, law_of(simulation_, law), greatest_value(cell_, law),
                        with_outage, target_);
  }

  // No walker differs from another until a second value has shown, so only plain runs can find it.
  bool is_one_value(Law law) {
    return law_of(simulation_, law).probabilities().size() == 1 &&
           (law != Law::attempts || simulation_.outage == 0);
  }

  // By how much the work of the latest stage must grow, within what is `left` of each budget.
  double growth(const Shortfall& found, double work, double spent, bool is_first = false) const {
    const double to_precision =
        found.excess > (is_first ? aim : 1)
            ? std::min(found.excess * found.excess / (aim * aim), (budget_ - spent) / work)
            : 0;
    const double to_unseen =
        found.unseen > 1 ? std::min(found.unseen / (aim * aim), (search_work - spent) / work) : 0;
    return std::max(to_precision, to_unseen);
  }

  // The first sample gives the nodes, the profiles, and any law that needs no more.
  void run_plainly(const PlainSimulation& plain, const std::vector<Law>& laws, bool to_the_end) {
    double count = std::max(first_work * plain.speed / plain.unit_work,
                            static_cast<double>(plain.least_count));
    double spent = 0;
    for (Word stage = 0;; ++stage) {
      job_.begin_part(to_the_end && stage == 1 ? 0.9 : 0.01);
      simulation_ = plain.run(static_cast<std::int64_t>(count), seed_ + stage * 0x9e3779b97f4a7c15);
      const double work = count * plain.unit_work / plain.speed;
      double times = 0;
      spent += work;
      for (const Law law : laws) {
        if (to_the_end || is_one_value(law))
          times = std::max(times, growth(shortfall(law), work, spent));
      }
      if (times <= 1) return;
      count *= std::min(times, most_growth * most_growth);
    }
  }

  // Replicas of one size.
  struct Stage {
    EnsembleSize size;
    double bytes = most_replica_bytes;  // The most that one takes.
    WeightedSums sums = {};
    double work = 0;
  };

  // Puts the stage's estimates in the simulation, and returns the work that was added.
  double add_replicas(Stage& stage, std::int64_t count, double share) {
    const double fitting = ensembles_bytes / std::min(stage.bytes, most_replica_bytes);
    const auto workers = static_cast<int>(std::min<double>(job_.threads(), fitting));
    std::vector<std::optional<Ensemble>> ensembles(static_cast<std::size_t>(workers));
    const double before = stage.work;
    stage.bytes = 1;
    for (std::int64_t left = count; left > 0; left -= replicas_at_once) {
      std::vector<Replica> replicas(static_cast<std::size_t>(std::min(left, replicas_at_once)));
      job_.begin_part(share * static_cast<double>(replicas.size()) / static_cast<double>(count));
      job_.for_each_block(replicas.size(), workers, [&](std::size_t index, int worker) {
        std::optional<Ensemble>& own = ensembles[worker];
        Ensemble& ensemble = own ? *own : own.emplace(cell_, means_, stage.size, job_);
        Context context(cell_, seed_, next_block_ + index, job_);
        replicas[index] = ensemble.run(start_.stepper, context);
      });
      next_block_ += replicas.size();
      for (const Replica& replica : replicas) {
        stage.sums.add(replica);
        stage.work += static_cast<double>(replica.work);
        stage.bytes = std::max(stage.bytes, replica.bytes);
      }
    }
    law_of(simulation_, stage.size.law) = stage.sums.law();
    if (stage.size.law == Law::attempts && can_give_up(cell_.tree)) {
      simulation_.outage = stage.sums.outage(), simulation_.outage_se = stage.sums.outage_se();
    }
    return stage.work - before;
  }

  // A stream's tail fills long after its mean has settled.
  Word warm_up_slots() const {
    if (!cell_.is_stream()) return 0;
    const double memories = 4 - portable_log(target_.tail) / 2;
    return std::max(static_cast<Word>(memories * static_cast<double>(start_.memory)),
                    3 * static_cast<Word>(far_delay_));
  }

  // The first stage sizes the next, which is aimed well within the precision. To add replicas
  // whenever a large one shows would bias the estimate down, so that must be rare.
  void run_ensemble(Law law, double unit_work) {
    // A tail mostly steepens as it falls, so the first slope has room to spare.
    const double decay = shortfall(law).decay;
    EnsembleSize size{law, target_.tail, least_walkers,
                      decay > 0 ? 1.5 * steepness * decay : no_slope, warm_up_slots()};
    const double units = cell_.is_stream() ? 2 * static_cast<double>(size.warm_up) : 1;
    const double usual_work = -portable_log(size.tail) / 2 * size.walkers * units * unit_work;
    if (usual_work * first_replicas > budget_) return;

    Stage stage{size};
    double spent = add_replicas(stage, first_replicas, 0.2 * part_), share = 0.6 * part_;
    for (bool is_sized = false;; share /= 5) {
      const Shortfall found = shortfall(law);
      if (law == Law::delay) far_delay_ = found.far_value;
      const bool is_warm = 5 * stage.size.warm_up >= 4 * warm_up_slots();
      const double times = growth(found, stage.work, spent, !is_sized);
      const bool may_end = is_sized || found.excess < 0.5 || spent + stage.work > budget_;
      if (times <= 1 && is_warm && may_end) return;

      const auto replicas = static_cast<double>(stage.sums.replicas());
      double count = replicas * (is_sized ? times - 1 : 1);
      const bool starts_afresh = times > (is_sized ? 4 : 1) || !is_warm;
      is_sized =
          times <= most_growth || (found.excess * target_.precision < 0.35 && found.unseen <= 1);
      if (starts_afresh) {
        // An error that is itself so large says little, as does a tail that has not shown. Another
        // first stage then follows.
        count = static_cast<double>(is_sized ? least_replicas : first_replicas);
        const double walkers =
            size.walkers * replicas / count * (is_sized ? std::max(times, 1.0) : 4);
        size.walkers = std::clamp(walkers, least_walkers, most_walkers);
        count *= std::max(walkers / size.walkers, 1.0);
        size.slope = std::max(found.decay > 0 ? steepness * found.decay : no_slope,
                              is_sized ? 0 : 1.5 * size.slope);
        size.warm_up = warm_up_slots();
        stage = {size, stage.bytes * size.walkers / stage.size.walkers};
      }
      spent += add_replicas(stage, static_cast<std::int64_t>(std::ceil(count)), share);
    }
  }

  const Cell& cell_;
  const WarmUp& start_;
  Goal target_;
  Word seed_;
  Job& job_;
  double budget_;
  MeanTrees means_;
  TrafficSimulation simulation_;
  Word next_block_ = ensemble_block;
  std::int64_t far_delay_ = 0;  // The one whose chance to be exceeded is the tail.
  double part_ = 0;             // Of the job, for each law.
};

}  // namespace

void validate_tail(const RareTail& target) {
  if (!(target.tail >= 1e-15 && target.tail < 1)) {
    refuse(setting("tail", target.tail), " must be at least 1e-15 and below 1, such as 1e-9");
  }
  if (!(target.precision >= 0.01 && target.precision <= 0.5)) {
    refuse(setting("precision", target.precision), " must be between 0.01 and 0.5");
  }
}

TrafficSimulation simulate_rare_tail(const Cell& cell, const WarmUp& start,
                                     const PlainSimulation& plain, const Goal& target, Word seed,
                                     Job& job) {
  TrafficSimulation simulation = Stages(cell, start, target, seed, job).run(plain);
  simulation.seed = seed;
  return simulation;
}

}  // namespace mpcta::detail::simulation
