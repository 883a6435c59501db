// The time that a proof or a search may take.
#pragma once

#include <chrono>
#include <functional>
#include <utility>

#include "geometry/vectors.hpp"

namespace jte {

class Budget {
 public:
  /// `poll` is called now and then during a long search, and may end it by throwing.
  Budget(double seconds, std::function<void()> poll) : end_(seconds), poll_(std::move(poll)) {}

  /// Whether no more than `share` of the time is used. Each step of a search asks this.
  bool allows(double share = 1) {
    const double now = elapsed();
    if (now > polled_ + kPollSeconds) {
      polled_ = now;
      poll_();
    }
    return now <= share * end_;
  }

  /// [s] By how much the time is overdrawn.
  double overrun() const { return elapsed() - end_; }

  /// Leaves at least so many seconds from now.
  void leave(double seconds) { end_ = std::max(end_, elapsed() + seconds); }

 private:
  double elapsed() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

  using Clock = std::chrono::steady_clock;
  static constexpr double kPollSeconds = 0.1;  // Prompt for Ctrl-C, yet seldom in Python's way.

  Clock::time_point start_ = Clock::now();
  double end_;
  double polled_ = 0;
  std::function<void()> poll_;
};

}  // namespace jte
