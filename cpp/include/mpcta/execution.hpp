// How a long call uses the machine. Threads and progress never change a result.
#pragma once

#include <functional>
#include <stdexcept>

namespace mpcta {

/// The instruction set of the inner loops.
enum class Kernel { automatic, portable, avx2, avx512 };

/// Whether this build and this processor can run `kernel`; `avx512` must also pass a self-check.
bool is_available(Kernel kernel);

/// The kernel that `Kernel::automatic` stands for on this processor.
Kernel best_kernel();

struct Execution {
  /// 0 means MPCTA_THREADS, or else the cores that the process is allowed. 1 starts no thread.
  int threads = 0;
  /// Called on the calling thread, at the start and then about every 50 ms, with the share of the
  /// work that is done. Return false to cancel. An exception from it also ends the call.
  std::function<bool(double)> progress = nullptr;
  Kernel kernel = Kernel::automatic;
};

/// Thrown when `Execution::progress` returns false. All threads have been joined by then.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("the call was cancelled") {}
};

}  // namespace mpcta
