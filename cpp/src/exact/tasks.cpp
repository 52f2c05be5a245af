#include "exact/tasks.hpp"

#include <utility>

namespace mpcta::detail {
namespace {

// A batch holds its results until it ends: some 16 MB of them at most. It has enough tasks that
// little time goes in waiting for the last.
constexpr double batch_slots = 1e6;
constexpr std::size_t tasks_per_thread = 16;

// The task gets a job of its own, whose progress is a `share` of the outer one's.
void run_within(const Task& task, Job& outer, double share, int threads, const Keep& keep) {
  double reported = 0;
  const auto report = [&](double done) {
    const double before = std::exchange(reported, done);
    outer.advance(share * (done - before));
    return true;
  };
  const Execution execution{threads, report, outer.kernel()};
  Job job(execution);
  task.run(job, keep);
  report(1);
}

}  // namespace

void run_tasks(const std::vector<Task>& tasks, Job& job, const Keep& keep) {
  const double share = 1 / static_cast<double>(tasks.size());
  const std::size_t most =
      job.threads() == 1 ? 1 : tasks_per_thread * static_cast<std::size_t>(job.threads());
  for (std::size_t start = 0, count = 1; start < tasks.size(); start += count) {
    double slots = tasks[start].slots;
    for (count = 1; count < most && start + count < tasks.size(); ++count) {
      slots += tasks[start + count].slots;
      if (slots > batch_slots) break;
    }
    if (count == 1) {
      run_within(tasks[start], job, share, job.threads(), keep);
      continue;
    }
    std::vector<std::vector<std::pair<std::size_t, Result>>> held(count);
    job.parallel_for(count, [&](std::size_t place, int /*worker*/) {
      run_within(tasks[start + place], job, share, 1, [&](std::size_t index, Result result) {
        held[place].emplace_back(index, std::move(result));
      });
    });
    for (auto& results : held) {
      for (auto& [index, result] : results) keep(index, std::move(result));
    }
  }
}

}  // namespace mpcta::detail
