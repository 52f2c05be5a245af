// One call's threads, progress and cancellation.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <functional>
#include <thread>

#include <mpcta/execution.hpp>

namespace mpcta::detail {

/// The default number of threads: see docs/reference/platforms.md. Refuses a bad MPCTA_THREADS.
int available_cores(bool heed_openmp = true);

class Job {
 public:
  /// Checks `execution`, which must outlive the job.
  explicit Job(const Execution& execution);

  int threads() const { return threads_; }
  /// Never `Kernel::automatic`.
  Kernel kernel() const { return kernel_; }

  /// Adds `share` of the whole to the work done, and throws if the call is to end. Any thread may
  /// call it, and every thread must do so a few times a second. It reads the clock.
  void advance(double share = 0);

  /// From now on, shares are of a part that is `size` of the whole. Not within `parallel_for`.
  void begin_part(double size) { part_ = size; }

  /// Calls `task(index, worker)` for each index below `count`, on the calling thread (worker 0) and
  /// up to `threads() - 1` others, which it joins. It rethrows the first exception of any task.
  /// Pass `worth_threads = false` for work that takes less time than starting a thread.
  void parallel_for(std::size_t count, const std::function<void(std::size_t, int)>& task,
                    bool worth_threads = true) {
    run_on(worth_threads ? threads_ : 1, count, task);
  }

  /// The same for equal blocks that make up the present part, on at most so many `workers`.
  void for_each_block(std::size_t blocks, int workers,
                      const std::function<void(std::size_t, int)>& task);

 private:
  void run_on(int workers, std::size_t count, const std::function<void(std::size_t, int)>& task);

  const Execution& execution_;
  int threads_;
  Kernel kernel_;
  std::thread::id caller_ = std::this_thread::get_id();
  std::chrono::steady_clock::time_point next_report_{};
  double part_ = 1;
  std::atomic<double> done_{0};
  std::atomic<bool> stopped_{false};
};

}  // namespace mpcta::detail
