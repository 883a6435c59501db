// Plain kinematics and distances, for one pair at one configuration.
#pragma once

#include <array>

#include "proof/broad_phase.hpp"
#include "search/epa.hpp"

namespace jte {

/// [m] A distance within this of the margin counts as breaking it.
inline constexpr double kTouch = 1e-9;

/// Where two convex sets are nearest. Vectors are in the other part's frame. If the sets may
/// overlap, the shortest shift that parts them counts as a negative distance.
struct Contact {
  double slack = kInfinity;  ///< [m] The distance of two real points, less the margin.
  double least_slack = 0;    ///< [m] A lower bound on the same for all points.
  Vec3 point;                ///< Of the body, before it is grown by its radius.
  Vec3 normal;               ///< From the other part to the body.

  bool is_broken() const { return slack <= kTouch; }
};

/// [m] How far apart a pair's convex sets must be: by their radii and their margin.
inline double required_distance(const Scene& scene, Index pair) {
  return scene.body(pair).radius + scene.other(pair).radius + scene.margin(pair);
}

/// [m] How deep a pair's convex sets may overlap, once their radii are used up.
inline double allowed_depth(const Scene& scene, Index pair) {
  return std::max(-required_distance(scene, pair), 0.0);
}

inline Pose pose_of(const Chain& chain, const Values& values) {
  Pose pose;
  for (const Step& step : chain.steps) {
    pose = pose * step.fixed * Motion::of(step.drive, step.drive.amount(values));
  }
  return pose * chain.tail;
}

/// The poses of a pair's two solids, in the other part's frame.
class PairPose {
 public:
  PairPose(const Scene& scene, Index pair, const Pose& body_frame)
      : scene_(&scene), body_(body_frame * scene.body(pair).pose), other_(scene.other(pair).pose) {}

  /// In the middle of a broad phase's stretch.
  PairPose(const Scene& scene, Index pair, const BroadPhase& broad_phase)
      : PairPose(scene, pair,
                 between(scene.other(pair).frame, scene.body(pair).frame, broad_phase)) {}

  /// A direction that roughly separates two nodes: from the larger one's box to the smaller one.
  Vec3 guess(const NodePair& nodes) const {
    const Side body = body_of(*scene_, nodes);
    const Side other = other_of(*scene_, nodes);
    const Vec3 from = other_ * other.node->ball.centre;
    const Vec3 to = body_ * body.node->ball.centre;
    const Box& box = other.part->solid->bounds();
    const Vec3 offset = box.offset_to(other_.undo(to));
    if (squared(offset) == 0 || nodes.other != Solid::kRoot) return unit(to - from);
    return unit(other_.rotation * (box.pose.rotation * offset));
  }

  /// [m] The distance between the balls around two nodes.
  double ball_gap(const NodePair& nodes) const {
    const Ball& body = body_of(*scene_, nodes).node->ball;
    const Ball& other = other_of(*scene_, nodes).node->ball;
    return length(body_ * body.centre - other_ * other.centre) - body.radius - other.radius;
  }

  /// The body's lowest point along a direction, and the other part's highest, without their radii.
  Vec3 body_point(const Side& body, const Vec3& down) const {
    return body_ * body.lowest(body_.rotation.undo(down));
  }
  Vec3 other_point(const Side& other, const Vec3& down) const {
    return other_ * other.lowest(-other_.rotation.undo(down));
  }

  /// Finds the slack to within a share `precision` of it, or just that it is more than `cutoff`.
  Contact contact(const NodePair& nodes, const Vec3& guess, double precision,
                  double cutoff = kInfinity) const {
    const Side body = body_of(*scene_, nodes);
    const Side other = other_of(*scene_, nodes);
    const double required = required_distance(*scene_, nodes.pair);
    if (const auto& normal = other.part->normal) {
      const Vec3 point = body_point(body, *normal);
      const double slack = dot(point - other_point(other, *normal), *normal) - required;
      return {slack, slack, point, *normal};
    }
    CallLog points;
    const auto support = [&](const Vec3& down, Index call) {
      return points.note(call, body_point(body, down)) - other_point(other, down);
    };
    const auto is_enough = [&](const Nearest& so_far) {
      return so_far.upper - so_far.lower <= precision * std::abs(so_far.upper - required) ||
             so_far.lower - required > cutoff;
    };
    const Nearest found = nearest(support, guess, is_enough);
    const Vec3 point = points.mixed(found.simplex);
    if (scene_->margin(nodes.pair) >= 0 || (found.lower > 0 && found.upper > kApart)) {
      return {found.upper - required, std::max(found.lower, 0.0) - required, point,
              found.direction};
    }
    const Nearest deep = Expansion(support).run(guess, is_enough);
    return {std::min(found.upper, deep.upper) - required,
            std::max(found.lower, deep.lower) - required,
            deep.lower > kApart ? point : points.mixed(deep.simplex),
            deep.lower > kApart ? found.direction : deep.direction};
  }

 private:
  static Pose between(Index start, Index end, const BroadPhase& broad_phase) {
    const std::vector<Pose>& frames = broad_phase.frames();
    return start == 0 ? frames[end] : frames[start].inverse() * frames[end];
  }

  const Scene* scene_;
  Pose body_, other_;
};

/// The Jacobian of the chain between a pair at one configuration, in the other part's frame.
class Jacobian {
 public:
  /// Moves to some joint values, and returns the pose of the body's frame.
  Pose move_to(const Chain& chain, const Values& values) {
    axes_.clear();
    Pose pose;
    for (const Step& step : chain.steps) {
      pose = pose * step.fixed * Motion::of(step.drive, step.drive.amount(values));
      axes_.push_back({pose.shift, pose.rotation.z, &step.drive});
    }
    return pose * chain.tail;
  }

  /// [m/rad] Sets `velocities` to how fast each variable moves a point of the body.
  void find_velocities(const Vec3& point, std::vector<Vec3>& velocities) const {
    std::fill(velocities.begin(), velocities.end(), Vec3{});
    for (const auto& [origin, direction, drive] : axes_) {
      const Vec3 velocity = drive->turns ? cross(direction, point - origin) : direction;
      velocities[drive->variable] = velocities[drive->variable] + drive->multiplier * velocity;
    }
  }

 private:
  struct Axis {
    Vec3 point, direction;
    const Drive* drive;
  };
  std::vector<Axis> axes_;
};

/// [m] How much a node's convex set may add to its pieces; nothing if it is a single one.
inline double bulk(const Side& side) {
  constexpr double kSnug = 1.0 / 8;  // The true hull of a link lies close to most of its triangles.
  if (side.node->is_single()) return -kInfinity;
  return side.node->ball.radius * (side.node->form == Form::kTable ? kSnug : 1);
}

inline bool is_single(const Scene& scene, const NodePair& nodes) {
  return body_of(scene, nodes).node->is_single() && other_of(scene, nodes).node->is_single();
}

/// Whether it is the body's pieces that are best divided next.
inline bool body_is_bulkier(const Scene& scene, const NodePair& nodes) {
  return bulk(body_of(scene, nodes)) > bulk(other_of(scene, nodes));
}

}  // namespace jte
