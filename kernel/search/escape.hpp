// The shortest way out of an overlap, for a body that is passing by.
//
// Lift the body clear along some direction, and ask GJK for the normal there. Along that normal the
// overlap is no deeper, so repeating this finds a local minimum. The body is first smeared along
// its own motion: moving on would end the overlap too, but would not mend the path.
#pragma once

#include <utility>

#include "search/contact.hpp"

namespace jte {

class Escape {
 public:
  /// The `overlaps` are single pieces of one pair. The body is smeared by ± `smear` [m].
  Escape(const Scene& scene, const Posture& posture, std::vector<Match> overlaps, const Vec3& smear)
      : scene_(&scene), posture_(&posture), overlaps_(std::move(overlaps)), smear_(smear) {}

  /// A contact whose room is negative, by the depth along its normal.
  Contact shortest() const {
    Contact best = refined(posture_->guess({overlaps_.front().pair}));
    const Part& other = scene_->other(overlaps_.front().pair);
    const Pose sides = other.pose * other.solid->bounds().pose;
    for (const Vec3& axis : {sides.rotation.x, sides.rotation.y, sides.rotation.z}) {
      for (const Vec3& start : {axis, -axis}) {
        const Contact found = refined(start);
        if (found.room > best.room) best = found;
      }
    }
    const double room =
        best.room + std::abs(dot(smear_, best.normal)) - taken_by(*scene_, overlaps_.front().pair);
    return {room, room, best.point, best.normal};
  }

 private:
  static constexpr int kRefinements = 4;
  static constexpr double kLift = 2e-3;       // [m] How far the body is lifted beyond touching.
  static constexpr double kPrecision = 0.02;  // As a share of that.

  /// A point of the smeared body less one of the other part, and that point of the body itself.
  struct Corner {
    Vec3 difference, point;
  };

  Corner lowest(const Vec3& down) const {
    Corner best;
    double least = kInfinity;
    for (const Match& match : overlaps_) {
      const Vec3 point = posture_->body_point(body_of(*scene_, match), down);
      const Vec3 difference = point - posture_->other_point(other_of(*scene_, match), down);
      if (dot(difference, down) >= least) continue;
      least = dot(difference, down);
      best = {difference, point};
    }
    best.difference = best.difference + (dot(smear_, down) > 0 ? -smear_ : smear_);
    return best;
  }

  /// The room is that of the smeared body, without radii and margin.
  Contact refined(const Vec3& start) const {
    const Corner first = lowest(start);
    Contact contact{dot(first.difference, start), 0, first.point, start};
    for (int round = 0; round < kRefinements; ++round) {
      const Vec3 lift = (kLift - contact.room) * contact.normal;
      CallLog points;
      const auto support = [&](const Vec3& down, Index call) {
        const Corner corner = lowest(down);
        points.note(call, corner.point);
        return corner.difference + lift;
      };
      const Nearest found = nearest(support, contact.normal, [](const Nearest& so_far) {
        return so_far.upper - so_far.lower <= kPrecision * kLift;
      });
      const double room = dot(lowest(found.direction).difference, found.direction);
      const bool gains = room > contact.room + kPrecision * kLift;
      contact = {room, 0, points.mixed(found.simplex), found.direction};
      if (!gains) break;
    }
    return contact;
  }

  const Scene* scene_;
  const Posture* posture_;
  std::vector<Match> overlaps_;
  Vec3 smear_;
};

}  // namespace jte
