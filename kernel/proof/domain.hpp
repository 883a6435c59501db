// What a proof is about: a family of boxes around some curves. Every cover of it begins with the
// same broad phase, and stands only if no part lies within another.
#pragma once

#include <utility>

#include "proof/broad_phase.hpp"
#include "proof/containment.hpp"

namespace jte {

class Domain {
 public:
  Domain(const Scene& scene, const std::vector<Curve>& curves, BoxFamily family, Budget& budget)
      : scene_(&scene),
        family_(std::move(family)),
        broad_phases_(broad_phases_along(scene, curves, family_)),
        test_(scene, budget) {
    for (const BroadPhase& broad_phase : broad_phases_) {
      if (broad_phase.stretch()->start == 0) test_start_of(broad_phase);
      if (test_.worst() >= Containment::kOutOfTime) break;
    }
  }

  const Scene& scene() const { return *scene_; }
  const BoxFamily& family() const { return family_; }
  const std::vector<BroadPhase>& broad_phases() const { return broad_phases_; }

  /// The worst case at the start of any curve, in the middle of the family's base.
  Containment containment() const { return test_.worst(); }
  const Nesting& nesting() const { return test_.nesting(); }
  /// The curve at whose start a part is inside, if one is.
  Index segment() const { return segment_; }

 private:
  void test_start_of(const BroadPhase& broad_phase) {
    segment_ = broad_phase.stretch()->segment;
    std::vector<Pose> frames;
    for (const Index pair : scene_->pairs_with_volumes()) {
      // The broad phase keeps whole boxes and balls apart, and those hold all that is within them.
      // With a depth, it keeps the centre of the core out of them.
      if (broad_phase.tolerance(pair) >= 0) continue;
      if (frames.empty())
        frames = scene_->tree().frames(start_of(*broad_phase.stretch(), family_.base));
      test_.add(pair, frames);
    }
  }

  const Scene* scene_;
  BoxFamily family_;
  std::vector<BroadPhase> broad_phases_;
  ContainmentTest test_;
  Index segment_ = 0;
};

}  // namespace jte
