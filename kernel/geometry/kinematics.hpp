// A tree of joints, and the chains of motions between its frames.
//
// Frame 0 is the root, and frame k + 1 is moved by joint k. Each joint moves by an affine function
// of one variable, so that a mimic joint shares the variable of its leader.
#pragma once

#include <stdexcept>
#include <utility>

#include "geometry/vectors.hpp"

namespace jte {

/// How a joint follows its variable.
struct Drive {
  bool turns = true;  ///< Otherwise it slides.
  Index variable = 0;
  double multiplier = 1, offset = 0;

  /// [rad or m] How far the joint has moved.
  double amount(const Values& values) const { return multiplier * values[variable] + offset; }
  /// [rad or m] How far it strays, when each variable strays by its entry of `radii`.
  double swing(const Values& radii) const { return std::abs(multiplier) * radii[variable]; }
};

/// A joint at `origin` in its `parent` frame, which moves about or along a unit `axis`.
struct Joint {
  Index parent = 0;
  Pose origin;
  Vec3 axis;
  Drive drive;
};

/// A turn about the z axis and a slide along it. With cos² + sin² > 1, it stretches as well.
struct Motion {
  double cos = 1, sin = 0, slide = 0;

  static Motion of(const Drive& drive, double amount) {
    return drive.turns ? Motion{std::cos(amount), std::sin(amount), 0} : Motion{1, 0, amount};
  }
  Vec3 operator*(const Vec3& p) const {
    return {cos * p.x - sin * p.y, sin * p.x + cos * p.y, p.z + slide};
  }
  /// The normal along which a point's height is that of the moved point, but for the slide.
  Vec3 pull_back(const Vec3& n) const {
    return {cos * n.x + sin * n.y, cos * n.y - sin * n.x, n.z};
  }
};

inline Pose operator*(const Pose& pose, const Motion& motion) {
  const auto& [x, y, z] = pose.rotation;
  return {{motion.cos * x + motion.sin * y, motion.cos * y - motion.sin * x, z},
          pose.shift + motion.slide * z};
}

/// A fixed pose, and then a joint's motion, whose axis that pose has turned into z.
struct Step {
  Pose fixed;
  double length = 0;  ///< [m] Of the fixed pose's shift.
  Drive drive;
};

/// The pose of one frame in another: the product of the steps, times the tail.
struct Chain {
  std::vector<Step> steps;
  Pose tail;
};

class Tree {
 public:
  /// Takes the joints in an order that has every parent before its children.
  Tree(std::vector<Joint> joints, Index variables)
      : joints_(std::move(joints)), variables_(variables) {
    for (const Joint& joint : joints_) {
      if (joint.parent > alignments_.size() || joint.drive.variable >= variables) {
        throw std::invalid_argument("a joint has no such parent or variable");
      }
      require(joint.origin.is_rigid() && is_unit(joint.axis),
              "a joint needs a rigid origin and an axis of unit length");
      alignments_.push_back({toward(unit(joint.axis)), {}});
    }
  }

  Index variables() const { return variables_; }
  const std::vector<Joint>& joints() const { return joints_; }
  Index parent(Index frame) const { return joints_[frame - 1].parent; }

  /// The pose of every frame in the root.
  std::vector<Pose> frames(const Values& values) const {
    std::vector<Pose> poses(joints_.size() + 1);
    for (Index k = 0; k < joints_.size(); ++k) {
      const Joint& joint = joints_[k];
      const Motion motion = Motion::of(joint.drive, joint.drive.amount(values));
      poses[k + 1] =
          poses[joint.parent] * joint.origin * alignments_[k] * motion * alignments_[k].inverse();
    }
    return poses;
  }

  /// The last frame on the way from the root to both `a` and `b`.
  Index fork(Index a, Index b) const {
    while (a != b) {
      Index& deeper = a > b ? a : b;
      deeper = parent(deeper);
    }
    return a;
  }

  /// The frames on the way from `start` up to the fork and down to `end`, with both of those.
  std::vector<Index> way(Index start, Index end) const {
    const Index top = fork(start, end);
    std::vector<Index> up{start};
    std::vector<Index> down;
    while (up.back() != top) up.push_back(parent(up.back()));
    for (Index frame = end; frame != top; frame = parent(frame)) down.push_back(frame);
    up.insert(up.end(), down.rbegin(), down.rend());
    return up;
  }

  /// The chain that gives the pose of frame `end` in frame `start`.
  Chain chain(Index start, Index end) const {
    const std::vector<Index> frames = way(start, end);
    Chain chain;
    for (Index k = 1; k < frames.size(); ++k) {
      const bool downward = frames[k] > frames[k - 1];
      const Index index = std::max(frames[k], frames[k - 1]) - 1;
      const Pose& origin = joints_[index].origin;
      const Pose& alignment = alignments_[index];
      Drive drive = joints_[index].drive;
      if (!downward) drive = {drive.turns, drive.variable, -drive.multiplier, -drive.offset};
      const Pose fixed = chain.tail * (downward ? origin * alignment : alignment);
      chain.steps.push_back({fixed, length(fixed.shift), drive});
      chain.tail = (downward ? alignment : origin * alignment).inverse();
    }
    return chain;
  }

 private:
  std::vector<Joint> joints_;
  std::vector<Pose> alignments_;  // Each turns z into its joint's axis.
  Index variables_;
};

}  // namespace jte
