// Running the kernel without Python's lock, while Ctrl-C still gets through.
#pragma once

#include <pybind11/pybind11.h>

#include <chrono>
#include <thread>

#include "proof/budget.hpp"

namespace jte::python {

/// While this exists, the thread does not hold the lock.
class Unlocked {
 public:
  Unlocked() : state_(PyEval_SaveThread()) {}
  Unlocked(const Unlocked&) = delete;
  Unlocked(Unlocked&&) = delete;
  Unlocked& operator=(const Unlocked&) = delete;
  Unlocked& operator=(Unlocked&&) = delete;
  ~Unlocked() { lock(); }

  /// A budget whose search ends when a signal handler raises, or `check` does, unless it is None.
  Budget budget(double seconds, pybind11::handle check = Py_None) {
    return {seconds, [this, check] {
              lock();
              if (PyErr_CheckSignals() != 0) throw pybind11::error_already_set();
              if (!check.is_none()) check();
              state_ = PyEval_SaveThread();
            }};
  }

 private:
  void lock() noexcept {
    if (state_ == nullptr) return;
    try {
      PyEval_RestoreThread(state_);
    } catch (...) {
      // Python is exiting, and has begun to end this daemon thread by unwinding it. That would
      // abort the process, so the thread just waits for the exit.
      for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
    }
    state_ = nullptr;
  }

  PyThreadState* state_;
};

}  // namespace jte::python
