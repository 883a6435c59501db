// The least distance between any pair, at one configuration.
#pragma once

#include <optional>
#include <utility>

#include "proof/budget.hpp"
#include "search/contact.hpp"

namespace jte {

struct Clearance {
  double distance = kInfinity;  ///< [m] Zero or less in overlap.
  Match match;
};

/// Takes the pairs nearest first, and within one, finishes the nearer half of the pieces first.
class ClearanceSearch {
 public:
  /// In the middle of a screen's stretch, to within a share `precision`. It stops at `ample` [m].
  ClearanceSearch(const Scene& scene, const Screen& screen, double precision,
                  double ample = kInfinity)
      : scene_(&scene), screen_(&screen), precision_(precision), best_{ample, {}} {}

  /// Nothing, if the `share` of the time runs out.
  std::optional<Clearance> run(Budget& budget, double share = 1) {
    std::vector<std::pair<double, Index>> pairs;
    pairs.reserve(scene_->pairs().size());
    for (Index pair = 0; pair < scene_->pairs().size(); ++pair)
      pairs.emplace_back(-screen_->gap(pair), pair);
    std::make_heap(pairs.begin(), pairs.end());
    for (Index steps = 0; !pairs.empty() && may_be_nearer(-pairs.front().first); pairs.pop_back()) {
      std::pop_heap(pairs.begin(), pairs.end());
      const Match whole{pairs.back().second};
      const Posture posture(*scene_, whole.pair, *screen_);
      measure(posture, whole, posture.guess(whole));
      while (!pending_.empty()) {
        if (++steps > kFreeSteps && !budget.allows(share)) return std::nullopt;
        divide_next(posture);
      }
    }
    return best_;
  }

 private:
  static constexpr double kRough = 0.1;     // The precision for a node that will be divided anyway.
  static constexpr Index kFreeSteps = 200;  // These take next to no time, so are always allowed.

  struct Candidate {
    double least;  // [m] A lower bound on the distance.
    Match match;
    Vec3 normal;
  };

  bool may_be_nearer(double least) const {
    return best_.distance > 0 && least < best_.distance * (1 - precision_);
  }

  void measure(const Posture& posture, const Match& match, const Vec3& guess) {
    const bool single = is_single(*scene_, match);
    const double margin = scene_->margin(match.pair);
    const Contact contact =
        posture.contact(match, guess, single ? precision_ : kRough, best_.distance - margin);
    if (!single) pending_.push_back({contact.least_room + margin, match, contact.normal});
    if (single && contact.room + margin < best_.distance) best_ = {contact.room + margin, match};
  }

  void divide_next(const Posture& posture) {
    const Candidate next = pending_.back();
    pending_.pop_back();
    if (!may_be_nearer(next.least)) return;
    const Index before = pending_.size();
    for (const Match& half : divided(*scene_, next.match, body_is_bulkier(*scene_, next.match))) {
      measure(posture, half, next.normal);
    }
    const auto rank = [&](const Candidate& half) {
      return std::pair(half.least, posture.ball_gap(half.match));
    };
    if (pending_.size() == before + 2 && rank(pending_[before]) < rank(pending_.back())) {
      std::swap(pending_[before], pending_.back());
    }
  }

  const Scene* scene_;
  const Screen* screen_;
  double precision_;
  std::vector<Candidate> pending_;
  Clearance best_;
};

}  // namespace jte
