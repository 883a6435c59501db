// The near pairs at one point of a path, with their distances and the gradients of those.
// Repair's optimiser steers by these. Nothing here is proved.
#pragma once

#include <memory>
#include <utility>

#include "search/penetration.hpp"

namespace jte {

struct Approach {
  Index pair = 0;
  double slack = 0;  ///< [m] The distance less the margin; a depth counts as negative.
  Values gradient;   ///< [m/rad] The slack's derivative for each variable.
};

class ApproachSearch {
 public:
  /// At `values`, where the path runs along `tangent`, whose largest entry is 1.
  ApproachSearch(const Scene& scene, Values values, Values tangent, const Values& weights)
      : scene_(&scene),
        values_(std::move(values)),
        tangent_(std::move(tangent)),
        weights_(&weights),
        broad_phase_(scene, std::make_shared<const Stretch>(Curve{values_}),
                     {Offsets(weights.size()), weights}),
        velocities_(weights.size()) {}

  /// The contacts that may limit the tolerance to less than `reach` [rad], to first order.
  std::vector<Approach> within(double reach) {
    std::vector<Approach> approaches;
    for (Index pair = 0; pair < scene_->pairs().size(); ++pair) {
      if (broad_phase_.tolerance(pair) >= reach) continue;
      const PairPose poses(*scene_, pair, broad_phase_);
      const std::vector<Contact> contacts =
          contacts_of(pair, poses, reach * broad_phase_.rate(pair));
      for (const Contact& contact : contacts) {
        move_point(pair, contact.point);
        Approach approach{pair, contact.slack, {}};
        double rate = 0;
        for (Index v = 0; v < velocities_.size(); ++v) {
          approach.gradient.push_back(dot(velocities_[v], contact.normal));
          rate += (*weights_)[v] * std::abs(approach.gradient.back());
        }
        if (contact.slack < reach * rate) approaches.push_back(std::move(approach));
      }
    }
    return approaches;
  }

 private:
  static constexpr double kPrecision = 1e-3, kRough = 0.1;  // For single pieces, and for nodes.
  static constexpr double kSameSide = 0.7;    // The least cosine between normals of one side.
  static constexpr double kSweep = 0.15;      // [rad] Along the tangent, to either side.
  static constexpr Index kMostOverlaps = 48;  // Enough pieces to tell the way out.
  static constexpr int kMostSteps = 4000;     // For one pair.

  struct Candidate {
    NodePair nodes;
    Contact contact;
  };

  /// The nearest contact on each side of the body, up to a slack of `cutoff`; or else the way out.
  std::vector<Contact> contacts_of(Index pair, const PairPose& poses, double cutoff) {
    const auto measured = [&](const NodePair& nodes, const Vec3& guess) {
      const double precision = is_single(*scene_, nodes) ? kPrecision : kRough;
      return Candidate{nodes, poses.contact(nodes, guess, precision, cutoff)};
    };
    // An overlap that is within the pair's depth is a contact like any other.
    const double touching = kTouch - std::max(required_distance(*scene_, pair), 0.0);
    std::vector<Contact> sides;
    std::vector<NodePair> overlaps;
    std::vector<Candidate> pending{measured({pair}, poses.guess({pair}))};
    for (int step = 0; step < kMostSteps && !pending.empty(); ++step) {
      const auto [nodes, contact] = pending.back();
      pending.pop_back();
      const bool may_overlap = contact.least_slack <= touching && !scene_->other(pair).normal;
      if (contact.least_slack >= cutoff) continue;
      if (!may_overlap && (!overlaps.empty() || is_hidden(contact, sides))) continue;
      if (!is_single(*scene_, nodes)) {
        const auto [low, high] = divided(*scene_, nodes, body_is_bulkier(*scene_, nodes));
        Candidate near = measured(low, contact.normal);
        Candidate far = measured(high, contact.normal);
        if (far.contact.slack < near.contact.slack) std::swap(near, far);
        pending.insert(pending.end(), {far, near});
      } else if (may_overlap && contact.slack <= touching) {
        overlaps.push_back(nodes);
        move_point(pair, contact.point);
        if (overlaps.size() == kMostOverlaps) break;
      } else {
        add_side(contact, sides);
      }
    }
    if (overlaps.empty()) return sides;
    return {Penetration(*scene_, poses, std::move(overlaps), motion()).shortest()};
  }

  /// Whether a contact that is about as near has been found on the same side.
  static bool is_hidden(const Contact& contact, const std::vector<Contact>& sides) {
    return std::any_of(sides.begin(), sides.end(), [&](const Contact& side) {
      return dot(side.normal, contact.normal) > kSameSide &&
             side.slack <= contact.least_slack + kRough * std::abs(contact.least_slack);
    });
  }

  static void add_side(const Contact& contact, std::vector<Contact>& sides) {
    const auto is_behind = [&](const Contact& side) {
      return dot(side.normal, contact.normal) > kSameSide && side.slack > contact.slack;
    };
    sides.erase(std::remove_if(sides.begin(), sides.end(), is_behind), sides.end());
    sides.push_back(contact);
  }

  /// Finds how fast each variable moves a point of a pair's body.
  void move_point(Index pair, const Vec3& point) {
    jacobian_.move_to(scene_->route(pair).chain(), values_);
    jacobian_.find_velocities(point, velocities_);
  }

  /// [m] How the point that was last moved travels along the path.
  Vec3 motion() const {
    Vec3 sum;
    for (Index v = 0; v < velocities_.size(); ++v) sum = sum + tangent_[v] * velocities_[v];
    return kSweep * sum;
  }

  const Scene* scene_;
  Values values_, tangent_;
  const Values* weights_;
  BroadPhase broad_phase_;
  Jacobian jacobian_;
  std::vector<Vec3> velocities_;
};

}  // namespace jte
