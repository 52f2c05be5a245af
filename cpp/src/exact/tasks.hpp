// Several analyses on the threads of one job.
#pragma once

#include <functional>
#include <vector>

#include "exact/engines.hpp"

namespace mpcta::detail {

struct Task {
  double slots;  ///< About how many values its laws hold in all.
  std::function<void(Job&, const Keep&)> run;
};

/// Small tasks run side by side on one thread each, and a large one by itself on all of them.
/// `keep` is called on the calling thread, outside any `parallel_for`.
void run_tasks(const std::vector<Task>& tasks, Job& job, const Keep& keep);

}  // namespace mpcta::detail
