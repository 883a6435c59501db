// Whether one part lies within a volume that the other's mesh fills.
//
// A cover shows that surfaces stay apart over a connected set of joint values, and a volume's
// surface is closed exactly. So whatever is connected stays on one side of it throughout, and one
// of its points, at one configuration, tells which side that is.
//
// A pair with a depth may cross that surface. But its convex part holds a ball whose radius exceeds
// the depth, so the centre of that ball never does, and is the point to test.
#pragma once

#include <cstdint>

#include "proof/budget.hpp"
#include "proof/scene.hpp"

namespace jte {

/// From the best case to the worst. Only the first lets a proof stand.
enum class Containment : std::uint8_t {
  kOutside,
  kOnSurface,  ///< Too near to tell.
  kOutOfTime,
  kInside,
};

/// One part of a pair, as seen from the other.
struct Nesting {
  Index pair = 0;
  bool is_body = true;  ///< Whether the body is the inner part.

  const Part& inner(const Scene& scene) const {
    return is_body ? scene.body(pair) : scene.other(pair);
  }
  const Part& outer(const Scene& scene) const {
    return is_body ? scene.other(pair) : scene.body(pair);
  }
};

/// Traverses the bounding volume hierarchies of solids, for as long as a `share` of a budget lasts.
class Traversal {
 public:
  Traversal(Budget& budget, double share) : budget_(&budget), share_(share) {}

  /// Whether a walk was cut short. No later one takes a step.
  bool is_late() const { return is_late_; }

  /// Calls `visit(point)` for a point of each connected piece of the inner part that may lie within
  /// the outer one's box, in the frame of the outer one's solid.
  template <class Visit>
  void visit_points(const Scene& scene, const Nesting& nesting, const std::vector<Pose>& frames,
                    const Visit& visit) {
    const Part& inner = nesting.inner(scene);
    const Part& outer = nesting.outer(scene);
    if (inner.normal) return;  // No bounded surface keeps clear of a half plane within it.
    const Pose pose =
        (frames[outer.frame] * outer.pose).inverse() * frames[inner.frame] * inner.pose;
    const Solid& solid = *inner.solid;
    const auto is_near = [&](const Vec3& point, double reach) {
      return !(length(outer.solid->bounds().offset_to(pose * point)) > reach);
    };
    if (scene.margin(nesting.pair) < 0 && inner.core) {
      if (is_near(inner.core->centre, 0)) visit(pose * inner.core->centre);
      return;
    }
    const auto matters = [&](const Node& node) {
      return solid.has_representative(node.span) && is_near(node.ball.centre, node.ball.radius);
    };
    walk(solid, matters, [&](Index piece) {
      const Vec3& point = solid.pieces().points[piece * solid.pieces().corners];
      if (is_near(point, 0)) visit(pose * point);
    });
  }

  /// Calls `visit(volume, crossing)` for each triangle of a mesh that a ray may pass through.
  template <class Visit>
  void visit_crossings(const Ray& ray, const Solid& mesh, const Visit& visit) {
    const std::vector<Vec3>& corners = mesh.pieces().points;
    const auto matters = [&](const Node& node) {
      return node.form == Form::kBox ? ray.may_meet(mesh.box_of(node)) : ray.may_meet(node.ball);
    };
    walk(mesh, matters, [&](Index k) {
      visit(mesh.volume_of(k),
            ray.crossing({corners[3 * k], corners[3 * k + 1], corners[3 * k + 2]}));
    });
  }

 private:
  static constexpr Index kFreeSteps = 100'000;  // A few milliseconds, so always allowed.
  static constexpr Index kStepsPerLook = 1024;  // Between two readings of the clock.

  template <class Test, class Visit>
  void walk(const Solid& solid, const Test& matters, const Visit& visit) {
    const Index base = pending_.size();  // A visit may begin a walk of its own.
    pending_.push_back(Solid::kRoot);
    while (pending_.size() > base && !is_late_) {
      const Node& node = solid.node(pending_.back());
      pending_.pop_back();
      ++steps_;
      if (steps_ > kFreeSteps && steps_ % kStepsPerLook == 0) is_late_ = !budget_->allows(share_);
      if (!matters(node)) continue;
      if (node.is_single()) {
        visit(node.span.first);
      } else {
        pending_.push_back(node.low);
        pending_.push_back(node.low + Index{1});
      }
    }
    pending_.resize(base);
  }

  Budget* budget_;
  double share_;
  std::vector<Index> pending_;
  Index steps_ = 0;
  bool is_late_ = false;
};

/// Keeps the worst case among the pairs that it is shown.
class ContainmentTest {
 public:
  ContainmentTest(const Scene& scene, Budget& budget) : scene_(&scene), traversal_(budget, 1) {}

  Containment worst() const {
    return traversal_.is_late() ? std::max(worst_, Containment::kOutOfTime) : worst_;
  }
  /// The pair with the worst case.
  const Nesting& nesting() const { return nesting_; }

  /// Tests a pair both ways round, given the robot's `frames`.
  void add(Index pair, const std::vector<Pose>& frames) {
    for (const Nesting nesting : {Nesting{pair, true}, Nesting{pair, false}}) {
      const Part& outer = nesting.outer(*scene_);
      if (!outer.solid->has_volumes() || worst() >= Containment::kOutOfTime) continue;
      traversal_.visit_points(*scene_, nesting, frames, [&](const Vec3& point) {
        if (worst_ == Containment::kInside) return;
        const Containment found = containment_of(point, *outer.solid);
        if (found > worst_) nesting_ = nesting;
        worst_ = std::max(worst_, found);
      });
      if (worst() > worst_) nesting_ = nesting;
    }
  }

 private:
  Containment containment_of(const Vec3& point, const Solid& mesh) {
    for (Index number = 0; number < kMostRays; ++number) {
      bool is_certain = true;
      signs_.clear();
      traversal_.visit_crossings(Ray(point, number), mesh,
                                 [&](Volume volume, const auto& crossing) {
                                   if (volume == kNoVolume) return;
                                   is_certain = is_certain && crossing;
                                   if (crossing && crossing->sign != 0)
                                     signs_.emplace_back(volume, crossing->sign);
                                 });
      if (traversal_.is_late()) return Containment::kOutOfTime;
      if (is_certain) return is_wound_around(mesh) ? Containment::kInside : Containment::kOutside;
    }
    return Containment::kOnSurface;
  }

  /// Whether the last ray began within any one volume.
  bool is_wound_around(const Solid& mesh) {
    std::sort(signs_.begin(), signs_.end());
    int winding = 0;
    for (Index k = 0; k < signs_.size(); ++k) {
      winding += signs_[k].second;
      if (k + 1 < signs_.size() && signs_[k + 1].first == signs_[k].first) continue;
      if (winding > 0 || (winding < 0 && mesh.is_carried())) return true;
      winding = 0;
    }
    return false;
  }

  const Scene* scene_;
  Traversal traversal_;
  std::vector<std::pair<Volume, int>> signs_;
  Containment worst_ = Containment::kOutside;
  Nesting nesting_;
};

}  // namespace jte
