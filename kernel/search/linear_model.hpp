// A linear model of two convex pieces near one probe: joints shift the body without turning it.
//
// Offsets are size · weights · unit, where each entry of the unit lies within ±1. In this model,
// all units within some bounds sweep the body over a convex set. GJK on that set finds the unit
// that comes nearest, also where an edge must be led onto an edge and no single gradient would do.
// A body that may overlap is lifted by that depth, along the probe's normal.
#pragma once

#include "search/contact.hpp"

namespace jte {

/// Where to probe. The entries of `unit` are for the variables, and then one for the time.
struct Iterate {
  double size = 0;
  Values unit;
};

class LinearModel {
 public:
  /// What the model expects at the iterate that it proposes.
  struct Prediction {
    Iterate iterate;
    double slack = 0;  ///< [m] Above zero only if the limit comes first.
    double rate = 0;   ///< [m/rad] How fast the slack shrinks with the size.
  };

  /// `velocities` are by size · unit for the variables, and by unit for the time. The probe was
  /// `at` an iterate, with some `normal`, and each entry of the unit may change within its
  /// `bounds`.
  LinearModel(const Scene& scene, const NodePair& nodes, const PairPose& poses, const Iterate& at,
              const Vec3& normal, const std::vector<Vec3>& velocities, const Offsets& bounds)
      : body_(body_of(scene, nodes)),
        other_(other_of(scene, nodes)),
        required_(std::max(required_distance(scene, nodes.pair), 0.0)),
        lift_(allowed_depth(scene, nodes.pair) * normal),
        poses_(&poses),
        at_(&at),
        velocities_(&velocities),
        bounds_(&bounds) {}

  /// Shrinks the pieces by up to `depth` [m], so that to touch in the model is to overlap in truth.
  void sink(double depth) {
    Vec3 sum;
    for (const Vec3& axis : {Vec3{1, 0, 0}, Vec3{0, 1, 0}, Vec3{0, 0, 1}}) {
      sum = sum + difference(axis) + difference(-axis);
    }
    constexpr double kPoints = 6;
    inside_ = (1 / kPoints) * sum;
    pull_ = depth / (body_.node->ball.radius + other_.node->ball.radius + 2 * depth + kTouch);
    required_ =
        other_.part->normal ? required_ - depth : std::max(required_ - depth, required_ / 2);
  }

  /// The least size up to `limit` at which the pieces touch, by Newton steps from below.
  Prediction first_contact(Vec3 normal, double limit, double accuracy) const {
    double size = kStart * at_->size;
    Reach reach = reach_at(size, normal);
    if (reach.slack <= 0 && size > 0) reach = reach_at(size = 0, normal);
    double rate = 0;
    for (int step = 0; step < kMostSteps && reach.slack > 0; ++step) {
      rate = -dot(reach.normal, sweep(reach.normal, 1) - sweep(reach.normal, 0));
      const double next = rate > 0 ? std::min(size + reach.slack / rate, limit) : size;
      const bool is_settled = next - size <= accuracy * next;
      if (is_settled) {
        reach.slack -= rate * (next - size);
        size = next;
        break;
      }
      // The last bit is left for the next step, so that the normal stays known.
      size = next < limit ? next - accuracy / 2 * (next - size) : limit;
      reach = reach_at(size, reach.normal);
    }
    return {{size, unit_of(reach)}, reach.slack, rate};
  }

 private:
  static constexpr double kStart = 0.9;  // Of the probe's size.
  static constexpr int kMostSteps = 12;
  static constexpr double kPrecision = 3e-3;  // Of the slack.

  /// How near the swept set comes, and the directions whose lowest points mix its nearest one.
  struct Reach {
    double slack;
    Vec3 normal;
    Simplex directions;
  };

  Vec3 difference(const Vec3& down) const {
    return poses_->body_point(body_, down) - poses_->other_point(other_, down) + lift_;
  }

  double lowest_unit(Index v, const Vec3& down) const {
    constexpr double kFlat = 1e-13;  // [m] Less slope than this is rounding.
    const double slope = dot((*velocities_)[v], down);
    if (std::abs(slope) < kFlat) return at_->unit[v];
    return slope > 0 ? (*bounds_)[v].lower : (*bounds_)[v].upper;
  }

  /// The lowest of the shifts from the probe, at some size.
  Vec3 sweep(const Vec3& down, double size) const {
    const Index time = bounds_->size() - 1;
    Vec3 shift = (lowest_unit(time, down) - at_->unit[time]) * (*velocities_)[time];
    for (Index v = 0; v < time; ++v) {
      shift = shift + (size * lowest_unit(v, down) - at_->size * at_->unit[v]) * (*velocities_)[v];
    }
    return shift;
  }

  Reach reach_at(double size, const Vec3& guess) const {
    if (const auto& own = other_.part->normal) {
      return {
          dot(difference(*own) + sweep(*own, size), *own) - required_, *own, {{{{1, *own}}}, 1}};
    }
    CallLog directions;
    const auto support = [&](const Vec3& down, Index call) {
      const Vec3 point = difference(directions.note(call, down));
      return point + pull_ * (inside_ - point) + sweep(down, size);
    };
    Nearest found = nearest(support, guess, [&](const Nearest& so_far) {
      return so_far.upper - so_far.lower <= kPrecision * (so_far.upper - required_) ||
             so_far.upper <= required_;
    });
    for (Index k = 0; k < found.simplex.size; ++k) {
      found.simplex.terms[k].point = directions[found.simplex.terms[k].call];
    }
    return {found.overlaps() ? 0 : found.upper - required_, found.direction, found.simplex};
  }

  Values unit_of(const Reach& reach) const {
    Values unit(bounds_->size());
    for (Index v = 0; v < unit.size(); ++v) {
      for (Index k = 0; k < reach.directions.size; ++k) {
        unit[v] +=
            reach.directions.terms[k].weight * lowest_unit(v, reach.directions.terms[k].point);
      }
      unit[v] = std::clamp(unit[v], (*bounds_)[v].lower, (*bounds_)[v].upper);
    }
    return unit;
  }

  Side body_, other_;
  double required_;
  Vec3 lift_;
  const PairPose* poses_;
  const Iterate* at_;
  const std::vector<Vec3>* velocities_;
  const Offsets* bounds_;
  Vec3 inside_;      // A point of the pieces' difference, away from its boundary.
  double pull_ = 0;  // The share of the way to it by which the difference is shrunk.
};

}  // namespace jte
