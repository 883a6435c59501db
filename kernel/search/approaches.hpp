// Where pairs come near each other at one point of a path, and how the joints change that.
// Repair's optimiser steers by these. Nothing here is proved.
#pragma once

#include <memory>
#include <utility>

#include "search/escape.hpp"

namespace jte {

struct Approach {
  Index pair = 0;
  double room = 0;  ///< [m] The distance less the margin; in overlap, less than that by the depth.
  Values gradient;  ///< [m/rad] Of the room, for each variable.
};

class ApproachSearch {
 public:
  /// At `values`, where the path runs along `tangent`, whose largest entry is 1.
  ApproachSearch(const Scene& scene, Values values, Values tangent, const Values& weights)
      : scene_(&scene),
        values_(std::move(values)),
        tangent_(std::move(tangent)),
        weights_(&weights),
        screen_(scene, std::make_shared<const Stretch>(Curve{values_}),
                {Offsets(weights.size()), weights}),
        velocities_(weights.size()) {}

  /// All that may limit the tolerance to less than `reach` [rad], to first order.
  std::vector<Approach> within(double reach) {
    std::vector<Approach> approaches;
    for (Index pair = 0; pair < scene_->pairs().size(); ++pair) {
      if (screen_.tolerance(pair) >= reach) continue;
      const Posture posture(*scene_, pair, screen_);
      const std::vector<Contact> contacts = contacts_of(pair, posture, reach * screen_.rate(pair));
      for (const Contact& contact : contacts) {
        move_point(pair, contact.point);
        Approach approach{pair, contact.room, {}};
        double rate = 0;
        for (Index v = 0; v < velocities_.size(); ++v) {
          approach.gradient.push_back(dot(velocities_[v], contact.normal));
          rate += (*weights_)[v] * std::abs(approach.gradient.back());
        }
        if (contact.room < reach * rate) approaches.push_back(std::move(approach));
      }
    }
    return approaches;
  }

 private:
  static constexpr double kPrecision = 1e-3, kRough = 0.1;  // For single pieces, and for nodes.
  static constexpr double kSameSide = 0.7;    // The least cosine between normals of one side.
  static constexpr double kSmear = 0.15;      // [rad] Along the tangent, to either side.
  static constexpr Index kMostOverlaps = 48;  // Enough pieces to tell the way out.
  static constexpr int kMostSteps = 4000;     // For one pair.

  struct Candidate {
    Match match;
    Contact contact;
  };

  /// The nearest contact on each side of the body, up to a room of `ample`; or else the way out.
  std::vector<Contact> contacts_of(Index pair, const Posture& posture, double ample) {
    const auto measured = [&](const Match& match, const Vec3& guess) {
      const double precision = is_single(*scene_, match) ? kPrecision : kRough;
      return Candidate{match, posture.contact(match, guess, precision, ample)};
    };
    const double touching = kTouch - taken_by(*scene_, pair);
    std::vector<Contact> sides;
    std::vector<Match> overlaps;
    std::vector<Candidate> pending{measured({pair}, posture.guess({pair}))};
    for (int step = 0; step < kMostSteps && !pending.empty(); ++step) {
      const auto [match, contact] = pending.back();
      pending.pop_back();
      const bool may_overlap = contact.least_room <= touching && !scene_->other(pair).normal;
      if (contact.least_room >= ample) continue;
      if (!may_overlap && (!overlaps.empty() || is_hidden(contact, sides))) continue;
      if (!is_single(*scene_, match)) {
        const auto [low, high] = divided(*scene_, match, body_is_bulkier(*scene_, match));
        Candidate near = measured(low, contact.normal);
        Candidate far = measured(high, contact.normal);
        if (far.contact.room < near.contact.room) std::swap(near, far);
        pending.insert(pending.end(), {far, near});
      } else if (may_overlap && contact.room <= touching) {
        overlaps.push_back(match);
        move_point(pair, contact.point);
        if (overlaps.size() == kMostOverlaps) break;
      } else {
        add_side(contact, sides);
      }
    }
    if (overlaps.empty()) return sides;
    return {Escape(*scene_, posture, std::move(overlaps), smear()).shortest()};
  }

  /// Whether a contact that is about as near has been found on the same side.
  static bool is_hidden(const Contact& contact, const std::vector<Contact>& sides) {
    return std::any_of(sides.begin(), sides.end(), [&](const Contact& side) {
      return dot(side.normal, contact.normal) > kSameSide &&
             side.room <= contact.least_room + kRough * std::abs(contact.least_room);
    });
  }

  static void add_side(const Contact& contact, std::vector<Contact>& sides) {
    const auto is_behind = [&](const Contact& side) {
      return dot(side.normal, contact.normal) > kSameSide && side.room > contact.room;
    };
    sides.erase(std::remove_if(sides.begin(), sides.end(), is_behind), sides.end());
    sides.push_back(contact);
  }

  /// Finds how fast each variable moves a point of a pair's body.
  void move_point(Index pair, const Vec3& point) {
    linkage_.place(scene_->route(pair).chain(), values_);
    linkage_.find_velocities(point, velocities_);
  }

  /// [m] How the point that was last moved travels along the path.
  Vec3 smear() const {
    Vec3 sum;
    for (Index v = 0; v < velocities_.size(); ++v) sum = sum + tangent_[v] * velocities_[v];
    return kSmear * sum;
  }

  const Scene* scene_;
  Values values_, tangent_;
  const Values* weights_;
  Screen screen_;
  Linkage linkage_;
  std::vector<Vec3> velocities_;
};

}  // namespace jte
