// The penetration depth of a body that is passing through an obstacle, and the way out.
//
// Lift the body clear along some direction, and ask GJK for the normal there. Along that normal the
// overlap is no deeper, so repeating this finds a local minimum. The body is first swept along its
// own motion: moving on would end the overlap too, but would not repair the path.
#pragma once

#include <utility>

#include "search/contact.hpp"

namespace jte {

class Penetration {
 public:
  /// The `overlaps` are single pieces of one pair. The body is swept by ± `motion` [m].
  Penetration(const Scene& scene, const PairPose& poses, std::vector<NodePair> overlaps,
              const Vec3& motion)
      : scene_(&scene), poses_(&poses), overlaps_(std::move(overlaps)), motion_(motion) {}

  /// A contact whose slack is negative, by the depth along its normal.
  Contact shortest() const {
    Contact best = refined(poses_->guess({overlaps_.front().pair}));
    const Part& other = scene_->other(overlaps_.front().pair);
    const Pose sides = other.pose * other.solid->bounds().pose;
    for (const Vec3& axis : {sides.rotation.x, sides.rotation.y, sides.rotation.z}) {
      for (const Vec3& start : {axis, -axis}) {
        const Contact found = refined(start);
        if (found.slack > best.slack) best = found;
      }
    }
    const double slack = best.slack + std::abs(dot(motion_, best.normal)) -
                         required_distance(*scene_, overlaps_.front().pair);
    return {slack, slack, best.point, best.normal};
  }

 private:
  static constexpr int kRefinements = 4;
  static constexpr double kLift = 2e-3;       // [m] How far the body is lifted beyond touching.
  static constexpr double kPrecision = 0.02;  // As a share of that.

  /// A point of the swept body less one of the other part, and that point of the body itself.
  struct Support {
    Vec3 difference, point;
  };

  Support lowest(const Vec3& down) const {
    Support best;
    double least = kInfinity;
    for (const NodePair& nodes : overlaps_) {
      const Vec3 point = poses_->body_point(body_of(*scene_, nodes), down);
      const Vec3 difference = point - poses_->other_point(other_of(*scene_, nodes), down);
      if (dot(difference, down) >= least) continue;
      least = dot(difference, down);
      best = {difference, point};
    }
    best.difference = best.difference + (dot(motion_, down) > 0 ? -motion_ : motion_);
    return best;
  }

  /// Improves on a direction. The slack is that of the swept body, without radii and margin.
  Contact refined(const Vec3& start) const {
    const Support first = lowest(start);
    Contact contact{dot(first.difference, start), 0, first.point, start};
    for (int round = 0; round < kRefinements; ++round) {
      const Vec3 lift = (kLift - contact.slack) * contact.normal;
      CallLog points;
      const auto support = [&](const Vec3& down, Index call) {
        const Support lowest_point = lowest(down);
        points.note(call, lowest_point.point);
        return lowest_point.difference + lift;
      };
      const Nearest found = nearest(support, contact.normal, [](const Nearest& so_far) {
        return so_far.upper - so_far.lower <= kPrecision * kLift;
      });
      const double slack = dot(lowest(found.direction).difference, found.direction);
      const bool gains = slack > contact.slack + kPrecision * kLift;
      contact = {slack, 0, points.mixed(found.simplex), found.direction};
      if (!gains) break;
    }
    return contact;
  }

  const Scene* scene_;
  const PairPose* poses_;
  std::vector<NodePair> overlaps_;
  Vec3 motion_;
};

}  // namespace jte
