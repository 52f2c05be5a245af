// docs/methods/steady-state.md, "Free access".
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "exact/stream/stable.hpp"
#include "model/node_outcomes.hpp"
#include "model/options.hpp"

namespace mpcta::detail::stream {
namespace {

constexpr std::size_t most_contenders = 1100;  // Twice what a split of 0.999 needs at capacity 64.

// The nodes that split, by the number of contenders that do. The last stands for all greater ones.
class Descent {
 public:
  Descent(const Tree& rules, std::size_t most) : rules_(rules), splits_(rules) {
    std::vector<SplitMeans::Kind> kinds = splits_.kinds();
    const auto less = [](const auto& one, const auto& other) { return one.chance < other.chance; };
    SplitMeans::Kind& likeliest = *std::max_element(kinds.begin(), kinds.end(), less);
    likeliest_child_ = children_of({{likeliest.chance, 1}}, most);
    --likeliest.children;
    others_ = children_of(kinds, most);
  }

  // Whether x = 1 + A x has a positive solution, which is whether each pivot of I - A is positive.
  bool dies_out(double rate, Job& job) const {
    auto [matrix, deficits] = offspring(rate);
    for (std::size_t last = matrix.size(); last-- > 0;) {
      job.advance();
      const double* chances = matrix[last].data();
      const double pivot = std::accumulate(chances, chances + last, deficits[last]);
      if (!(pivot > 0)) return false;
      for (std::size_t row = 0; row < last; ++row) {
        const double factor = matrix[row][last] / pivot;
        if (factor < 1e-150) continue;  // Keeps denormals out.
        deficits[row] += factor * deficits[last];
        for (std::size_t to = 0; to < last; ++to) matrix[row][to] += factor * chances[to];
      }
    }
    return true;
  }

 private:
  // A but for its diagonal, and 1 less the sum of each row. A line of likeliest children can last
  // 10^100 slots, so that is taken as the chance that it ends, less the other children that split.
  std::pair<Matrix, std::vector<double>> offspring(double rate) const {
    const std::size_t size = likeliest_child_.size();
    const auto reach = static_cast<std::size_t>(rate + 10 * std::sqrt(rate) + 25) +
                       static_cast<std::size_t>(rules_.receiver.capacity);
    const std::vector<double> newcomers = poisson_masses(rate, reach);
    Matrix splitting(size, std::vector<double>(size));
    std::vector<double> ends(size), goes_on(size), deficits(size);
    for (std::size_t held = 0; held < size; ++held) {
      for (std::size_t joined = 0; joined <= reach; ++joined) {
        const std::size_t count = std::min(held + joined, size - 1);
        const NodeOutcomes node = node_outcomes(rules_.receiver, static_cast<std::int64_t>(count));
        const double all = node.collision, all_but_one = node.capture;
        splitting[held][count] += newcomers[joined] * all;
        if (count > 0) splitting[held][count - 1] += newcomers[joined] * all_but_one;
        goes_on[held] += newcomers[joined] * (all + all_but_one);
        ends[held] += newcomers[joined] * (1 - all - all_but_one);
      }
    }
    const double all_idle = std::exp(-rate * static_cast<double>(rules_.branching - 1));
    Matrix matrix(size, std::vector<double>(size));
    for (std::size_t count = 0; count < size; ++count) {
      for (std::size_t held = 0; held <= count; ++held) {
        const bool whole = held == count && count > 0;
        const double skipped = whole ? all_idle * std::pow(splits_.skipped_chance(), count) : 0;
        const double likeliest = likeliest_child_[count][held], others = others_[count][held];
        deficits[count] += (likeliest - skipped) * ends[held] - others * goes_on[held];
        for (auto to = held == 0 ? 0 : held - 1; to < std::min(held + reach + 1, size); ++to) {
          matrix[count][to] += (likeliest + others - skipped) * splitting[held][to];
        }
      }
    }
    return {std::move(matrix), std::move(deficits)};
  }

  const Tree& rules_;
  SplitMeans splits_;
  Matrix likeliest_child_, others_;  // The likeliest child, and the rest.
};

}  // namespace

double free_rate(const Tree& rules, Job& job) {
  if (can_give_up(rules)) {
    refuse(Reason::no_method, "no exact stable rate is known for ", setting("access", "free"),
           " with ", setting("max_attempts", rules.max_attempts), way_out, "leave out ",
           setting("max_attempts"), ", or simulate a stream");
  }
  require_moderate_split(rules);
  auto high = static_cast<double>(rules.receiver.capacity);
  // A smaller matrix overrates the rate, and one of twice the size confirms it.
  for (auto most = static_cast<std::size_t>(3 * high + 64); most <= most_contenders; most *= 2) {
    const Descent descent(rules, most);
    double low = 0;
    while (high - low > rate_precision * high && high > 1e-30) {
      const double middle = (low + high) / 2;
      (descent.dies_out(middle, job) ? low : high) = middle;
    }
    if (Descent(rules, 2 * most).dies_out(std::max(0.0, low - 1e-12 * (1 + low)), job)) return low;
  }
  refuse_for_simulation(Reason::no_method, setting("split", rules.split),
                        " crowds the nodes of free access too much ", "for an exact stable rate",
                        way_out);
}

}  // namespace mpcta::detail::stream
