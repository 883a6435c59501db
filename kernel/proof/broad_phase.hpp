// The broad phase: a cheap proved tolerance for every pair at once, around one stretch.
//
// Move the joints away from the middle one at a time, from the root outward. While a joint moves,
// those after it are still in the middle, so a point is as far from its axis as it is there. The
// point therefore travels at most the sum of those lever arms, each times its joint's offset. A
// pair stays apart for as long as that is less than the gap between a ball and a box around its
// parts.
#pragma once

#include <utility>

#include "proof/levers.hpp"
#include "proof/scene.hpp"

namespace jte {

class BroadPhase {
 public:
  BroadPhase(const Scene& scene, SharedStretch stretch, const BoxFamily& family)
      : stretch_(std::move(stretch)) {
    const JointBox box = bounding_box(*stretch_, family.base);
    frames_ = scene.tree().frames(box.middle);
    std::vector<Axis> axes;
    double angles = 0;
    double extent = 0;
    for (const Joint& joint : scene.tree().joints()) {
      const Pose& frame = frames_[axes.size() + 1];
      axes.push_back({frame.shift,
                      frame.rotation * joint.axis,
                      joint.drive.turns,
                      joint.parent,
                      {joint.drive.swing(box.radii), joint.drive.swing(family.weights)}});
      angles += rounding_growth(joint.drive, box.middle);
      extent = std::max(extent, length(frame.shift));
    }
    std::vector<Placed> placed;
    placed.reserve(scene.parts().size());
    for (const Part& part : scene.parts()) placed.push_back(place(part, axes));

    const Index count = scene.pairs().size();
    entries_.reserve(count);
    for (Index pair = 0; pair < count; ++pair) {
      const Placed& body = placed[scene.pairs()[pair].body];
      const Placed& other = placed[scene.pairs()[pair].other];
      const Index fork = scene.route(pair).fork;
      const Travel travel = fork == 0
                                ? body.travel + other.travel
                                : travel_of(body.ball, scene.body(pair).frame, fork, axes) +
                                      travel_of(other.ball, scene.other(pair).frame, fork, axes);
      const double rounding = kRounding * (1 + extent + body.extent + other.extent) * (1 + angles);
      const double gap = gap_between(body, other, scene.other(pair), scene.margin(pair) < 0) -
                         scene.body(pair).radius;
      const double slack = gap - scene.margin(pair) - rounding - travel.base * kUpward;
      const double rate = std::max(travel.rate * kUpward, kStill);
      // A negative slack must stay below zero, even where the quotient would underflow.
      entries_.push_back({gap, rate, slack >= 0 ? slack / rate : std::min(-kStill, slack / rate)});
    }
  }

  const SharedStretch& stretch() const { return stretch_; }
  /// The robot's frames in the middle of the stretch.
  const std::vector<Pose>& frames() const { return frames_; }
  /// [m] A lower bound on a pair's distance there, but for rounding.
  double gap(Index pair) const { return entries_[pair].gap; }
  /// [m/rad] How fast at most a pair's distance falls as the tolerance grows.
  double rate(Index pair) const { return entries_[pair].rate; }
  /// [rad] A pair keeps its margin in the family's box of any tolerance from 0 up to this.
  double tolerance(Index pair) const { return entries_[pair].tolerance; }

 private:
  static constexpr double kStill = 1e-100;  // [m/rad] The rate of a pair that nothing moves.

  /// How far something moves in the family's base box, and how much more for a tolerance of 1.
  struct Travel {
    double base = 0, rate = 0;

    Travel operator+(const Travel& more) const { return {base + more.base, rate + more.rate}; }
  };

  struct Entry {
    double gap, rate, tolerance;
  };

  struct Axis {
    Vec3 point, direction;
    bool turns;
    Index parent;
    Travel swing;
  };

  /// The bounding volumes of a part's solid, in the root frame.
  struct Placed {
    Ball ball;
    Box box;
    double extent;
    Travel travel;  // As seen from the root.
  };

  Placed place(const Part& part, const std::vector<Axis>& axes) const {
    const Pose pose = part.frame == 0 ? part.pose : frames_[part.frame] * part.pose;
    const Ball& own = part.solid->node(Solid::kRoot).ball;
    const Ball ball{pose * own.centre, own.radius};
    const Box box{pose * part.solid->bounds().pose, part.solid->bounds().half};
    return {ball, box, length(ball.centre) + ball.radius, travel_of(ball, part.frame, 0, axes)};
  }

  /// The travel of a ball on `frame`, as seen from the frame `fork` above it.
  static Travel travel_of(const Ball& ball, Index frame, Index fork,
                          const std::vector<Axis>& axes) {
    Travel travel;
    for (; frame != fork; frame = axes[frame - 1].parent) {
      const Axis& axis = axes[frame - 1];
      const double lever =
          axis.turns ? length(cross(axis.direction, ball.centre - axis.point)) + ball.radius : 1;
      travel = travel + Travel{lever * axis.swing.base, lever * axis.swing.rate};
    }
    return travel;
  }

  /// A lower bound on the distance of two parts, before the body's radius is taken off. If it
  /// `is_signed`, a depth counts as a negative distance.
  static double gap_between(const Placed& body, const Placed& other, const Part& part,
                            bool is_signed) {
    if (part.normal) {
      const Vec3 corner = lowest_of_box(body.box, *part.normal);
      return dot(corner - other.ball.centre, *part.normal) - part.radius;
    }
    // Take the ball of whichever is smaller, and the box of the larger.
    const Placed& small = body.ball.radius < other.ball.radius ? body : other;
    const Placed& large = &small == &body ? other : body;
    const double depth = is_signed ? large.box.depth_of(small.ball.centre) : 0;
    return length(large.box.offset_to(small.ball.centre)) - depth - small.ball.radius - part.radius;
  }

  SharedStretch stretch_;
  std::vector<Pose> frames_;
  std::vector<Entry> entries_;
};

/// The broad phase of each of some stretches that together make up all `curves`. A long curve is
/// halved first, as the broad phase would clear little around it.
inline std::vector<BroadPhase> broad_phases_along(const Scene& scene,
                                                  const std::vector<Curve>& curves,
                                                  const BoxFamily& family) {
  constexpr double kShort = 0.25;        // [rad] The sum of a stretch's radii.
  constexpr double kMostStretches = 64;  // For one curve.
  constexpr double kMostEntries = 1e6;   // For one curve: stretches times pairs.
  const double briefest =
      std::max(1 / kMostStretches, static_cast<double>(scene.pairs().size()) / kMostEntries);
  std::vector<BroadPhase> broad_phases;
  for (Index segment = 0; segment < curves.size(); ++segment) {
    std::vector<SharedStretch> pending{std::make_shared<const Stretch>(curves[segment], segment)};
    while (!pending.empty()) {
      const SharedStretch stretch = pending.back();
      pending.pop_back();
      const double size = std::accumulate(stretch->radii.begin(), stretch->radii.end(), 0.0);
      if (size > kShort && stretch->end - stretch->start > briefest) {
        const auto [early, late] = halves_of(*stretch);
        pending.insert(pending.end(), {late, early});
      } else {
        broad_phases.emplace_back(scene, stretch, family);
      }
    }
  }
  return broad_phases;
}

}  // namespace jte
