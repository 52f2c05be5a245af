// Releasing and taking the GIL, in a way that lets Python exit while a daemon thread is in the
// core.
//
// Before 3.14, an exiting Python ends any other thread that asks for the GIL, by unwinding its
// stack. That aborts the process at the first destructor, and frees Python objects without the GIL.
// So such a thread sleeps until the process ends, as later versions make it do. pybind11's guards
// do not.
#pragma once

#include <pybind11/pybind11.h>

#include <chrono>
#include <thread>
#include <utility>

namespace mpcta::bindings {

/// Makes a call into Python's C API, and never returns if Python ends this thread within it.
/// Inlined into a destructor, it would abort without running its guard.
template <class Call>
PYBIND11_NOINLINE void call_or_sleep(Call call) {
  struct Guard {
    bool unwinding = true;
    ~Guard() {
      if (!unwinding) return;
      for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  } guard;
  call();
  guard.unwinding = false;
}

/// Not null while this thread has released the GIL.
inline thread_local PyThreadState* released_state = nullptr;

inline void release_gil() { released_state = PyEval_SaveThread(); }

inline void take_gil() {
  call_or_sleep([] { PyEval_RestoreThread(std::exchange(released_state, nullptr)); });
}

/// The GIL is released while this lives.
struct GilReleased {
  GilReleased() { release_gil(); }
  GilReleased(const GilReleased&) = delete;
  GilReleased& operator=(const GilReleased&) = delete;
  ~GilReleased() { take_gil(); }
};

/// The GIL is held while this lives, whether or not a `GilReleased` is around it.
class GilHeld {
 public:
  GilHeld() {
    if (was_released_) take_gil();
  }
  GilHeld(const GilHeld&) = delete;
  GilHeld& operator=(const GilHeld&) = delete;
  ~GilHeld() {
    if (was_released_) release_gil();
  }

 private:
  bool was_released_ = released_state != nullptr;
};

}  // namespace mpcta::bindings
