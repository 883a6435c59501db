// What a proof is about: a family of boxes around some curves. Every cover of it begins with the
// same screens, and stands only if no part lies within another.
#pragma once

#include <utility>

#include "proof/containment.hpp"
#include "proof/screen.hpp"

namespace jte {

class Domain {
 public:
  Domain(const Scene& scene, const std::vector<Curve>& curves, Family family, Budget& budget)
      : scene_(&scene),
        family_(std::move(family)),
        screens_(screens_along(scene, curves, family_)),
        test_(scene, budget) {
    for (const Screen& screen : screens_) {
      if (screen.stretch()->start == 0) test_start_of(screen);
      if (test_.worst() >= Containment::kOutOfTime) break;
    }
  }

  const Scene& scene() const { return *scene_; }
  const Family& family() const { return family_; }
  const std::vector<Screen>& screens() const { return screens_; }

  /// The worst case at the start of any curve, in the middle of the family's base.
  Containment containment() const { return test_.worst(); }
  const Nesting& nesting() const { return test_.nesting(); }
  /// The curve at whose start a part is inside, if one is.
  Index segment() const { return segment_; }

 private:
  void test_start_of(const Screen& screen) {
    segment_ = screen.stretch()->segment;
    std::vector<Pose> frames;
    for (const Index pair : scene_->pairs_with_volumes()) {
      // The screen keeps whole boxes and balls apart, and those hold all that is within them.
      if (screen.tolerance(pair) >= 0) continue;
      if (frames.empty()) frames = scene_->tree().frames(start_of(*screen.stretch(), family_.base));
      test_.add(pair, frames);
    }
  }

  const Scene* scene_;
  Family family_;
  std::vector<Screen> screens_;
  ContainmentTest test_;
  Index segment_ = 0;
};

}  // namespace jte
