// The nearest witness found so far, and the ways to look for a nearer one.
#pragma once

#include <map>
#include <optional>
#include <queue>
#include <utility>

#include "proof/budget.hpp"
#include "search/descent.hpp"

namespace jte {

class Hunt {
 public:
  /// For witnesses up to `cap` [rad], whose distance is right to a share `accuracy`.
  Hunt(const Scene& scene, const std::vector<Curve>& curves, const Values& weights, double cap,
       double accuracy)
      : scene_(&scene), curves_(&curves), weights_(&weights), cap_(cap), accuracy_(accuracy) {}

  const std::optional<Witness>& witness() const { return witness_; }
  /// [rad] Only a witness nearer than this is news.
  double limit() const { return witness_ ? witness_->distance : cap_; }

  /// The normal between a pair in the middle of a screen's stretch, if scouting has measured it.
  std::optional<Vec3> normal(const Screen& screen, Index pair) const {
    const auto known = normals_.find({&screen, pair});
    return known == normals_.end() ? std::nullopt : std::optional(known->second);
  }

  /// Keeps a witness if it is news, and returns whether it is.
  bool offer(const Witness& witness) {
    const bool is_news = witness_ ? witness.distance < limit() : witness.distance <= cap_;
    if (is_news) witness_ = witness;
    return is_news;
  }

  /// Descends from a place in a stretch, near which two single pieces have this `normal`.
  bool descend(const Match& match, const Stretch& stretch, const Place& place, const Vec3& normal) {
    Descent descent(*scene_, match, (*curves_)[place.segment], *weights_, accuracy_);
    const double time_stride = stretch.moves() ? (stretch.end - stretch.start) / 2 : 0;
    const std::optional<Witness> found = descent.run(place, normal, limit(), time_stride);
    return found && offer(*found);
  }

  /// Descends on the pieces that look tightest to first order, from the middle of each stretch.
  void scout(const std::vector<Screen>& screens, Budget& budget, double share) {
    std::vector<Prospect> first;
    for (const Screen& screen : screens) {
      for (Index pair = 0; pair < scene_->pairs().size(); ++pair) {
        if (screen.tolerance(pair) < limit())
          first.push_back({screen.tolerance(pair), &screen, {pair}, {}});
      }
    }
    std::priority_queue<Prospect> prospects({}, std::move(first));
    int misses = 0;
    for (Index step = 0; !prospects.empty() && misses < kMostMisses; ++step) {
      const Prospect next = prospects.top();
      prospects.pop();
      if (next.estimate >= limit() || limit() == 0) return;
      if (step > kFreeSteps && !budget.allows(share)) return;
      if (!next.normal) {
        prospects.push(measured(*next.screen, next.match, std::nullopt));
      } else if (is_single(*scene_, next.match)) {
        const Stretch& stretch = *next.screen->stretch();
        const Place middle{stretch.segment, stretch.midtime(), Values(weights_->size())};
        misses = descend(next.match, stretch, middle, *next.normal) ? 0 : misses + 1;
      } else {
        for (const Match& half :
             divided(*scene_, next.match, body_is_bulkier(*scene_, next.match))) {
          prospects.push(measured(*next.screen, half, next.normal));
        }
      }
    }
  }

 private:
  static constexpr int kMostMisses = 2;     // In a row. The cover finds whatever is left.
  static constexpr Index kFreeSteps = 200;  // These take next to no time, so are always allowed.
  static constexpr double kRough = 0.05;    // A precision that is enough for an order and a plane.

  struct Prospect {
    double estimate;  // [rad] Until it has been measured, the screen's tolerance.
    const Screen* screen;
    Match match;
    std::optional<Vec3> normal;

    bool operator<(const Prospect& other) const { return estimate > other.estimate; }
  };

  Prospect measured(const Screen& screen, const Match& match, const std::optional<Vec3>& guess) {
    const Stretch& stretch = *screen.stretch();
    const Pose frame = linkage_.place(scene_->route(match.pair).chain(), stretch.middle);
    const Posture posture(*scene_, match.pair, frame);
    const Contact contact = posture.contact(match, guess ? *guess : posture.guess(match), kRough);
    if (contact.is_broken()) {  // The smaller go first, to get down to single pieces.
      const double size =
          body_of(*scene_, match).node->ball.radius + other_of(*scene_, match).node->ball.radius;
      return {-1 / (size + kTouch), &screen, match, contact.normal};
    }
    if (!guess) normals_[{&screen, match.pair}] = contact.normal;
    velocities_.resize(weights_->size());
    linkage_.find_velocities(contact.point, velocities_);
    double rate = kTouch;
    double pace = 0;
    for (Index v = 0; v < velocities_.size(); ++v) {
      const double slope = dot(velocities_[v], contact.normal);
      rate += std::abs(slope) * (*weights_)[v];
      pace += slope * (stretch.curve.back()[v] - stretch.curve.front()[v]);
    }
    return {(contact.room - std::abs(pace) / 2) / rate, &screen, match, contact.normal};
  }

  const Scene* scene_;
  const std::vector<Curve>* curves_;
  const Values* weights_;
  double cap_, accuracy_;
  std::optional<Witness> witness_;
  std::map<std::pair<const Screen*, Index>, Vec3> normals_;
  Linkage linkage_;
  std::vector<Vec3> velocities_;
};

}  // namespace jte
