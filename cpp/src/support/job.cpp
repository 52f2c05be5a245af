#include "support/job.hpp"

#include <algorithm>
#include <cfenv>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <vector>

#include "support/cores.hpp"
#include "support/refuse.hpp"

namespace mpcta::detail {
namespace {

constexpr std::chrono::milliseconds report_interval{50};

}  // namespace

Job::Job(const Execution& execution)
    : execution_(execution),
      threads_(execution.threads == 0 ? available_cores() : execution.threads),
      kernel_(execution.kernel == Kernel::automatic ? best_kernel() : execution.kernel) {
  require_between("threads", execution.threads, 0, most_threads);
  if (!is_available(kernel_)) {
    refuse("the kernel asked for is not available on this processor", way_out,
           "leave the kernel automatic");
  }
  advance();
}

void Job::advance(double share) {
  if (stopped_.load(std::memory_order_relaxed)) throw Cancelled();
  if (!execution_.progress) return;
  share *= part_;
  double done = done_.load(std::memory_order_relaxed);
  while (share > 0 && !done_.compare_exchange_weak(done, done + share)) {
  }
  if (std::this_thread::get_id() != caller_) return;
  const auto now = std::chrono::steady_clock::now();
  if (now < next_report_) return;
  next_report_ = now + report_interval;
  if (!execution_.progress(std::min(done + share, 1.0))) throw Cancelled();
}

void Job::for_each_block(std::size_t blocks, int workers,
                         const std::function<void(std::size_t, int)>& task) {
  run_on(std::min(workers, threads_), blocks, [&](std::size_t block, int worker) {
    task(block, worker);
    advance(1 / static_cast<double>(blocks));
  });
}

void Job::run_on(int workers, std::size_t count,
                 const std::function<void(std::size_t, int)>& task) {
  std::atomic<std::size_t> next{0};
  std::mutex mutex;
  std::condition_variable finishing;
  std::size_t finished = 0;
  std::exception_ptr failure;

  const auto guarded = [&](const auto& work) {
    try {
      work();
    } catch (...) {
      const std::lock_guard lock(mutex);
      if (!failure) failure = std::current_exception();
      stopped_ = true;
    }
  };
  const auto take_tasks = [&](int worker) {
    guarded([&] {
      for (std::size_t index = next++; index < count; index = next++) {
        advance();
        task(index, worker);
      }
    });
  };

  // With MinGW a new thread does not inherit the caller's precision, which would change last bits.
  std::fenv_t arithmetic;
  std::fegetenv(&arithmetic);
  std::vector<std::thread> helpers;
  helpers.reserve(static_cast<std::size_t>(workers));
  for (int worker = 1; worker < workers && static_cast<std::size_t>(worker) < count; ++worker) {
    try {
      helpers.emplace_back([&, worker] {
        std::fesetenv(&arithmetic);
        take_tasks(worker);
        const std::lock_guard lock(mutex);
        ++finished;
        finishing.notify_one();
      });
    } catch (const std::system_error&) {
      break;  // The system has no more threads to give; those that started do all the work.
    }
  }
  take_tasks(0);

  const auto all_finished = [&] {
    std::unique_lock lock(mutex);
    return finishing.wait_for(lock, report_interval, [&] { return finished == helpers.size(); });
  };
  while (!all_finished()) guarded([&] { advance(); });
  for (std::thread& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace mpcta::detail
