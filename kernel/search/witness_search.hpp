// The nearest witness found so far, and the ways to look for a nearer one.
#pragma once

#include <map>
#include <optional>
#include <queue>
#include <utility>

#include "proof/budget.hpp"
#include "search/descent.hpp"

namespace jte {

class WitnessSearch {
 public:
  /// For witnesses up to `cap` [rad], whose distance is right to a share `accuracy`.
  WitnessSearch(const Scene& scene, const std::vector<Curve>& curves, const Values& weights,
                double cap, double accuracy)
      : scene_(&scene), curves_(&curves), weights_(&weights), cap_(cap), accuracy_(accuracy) {}

  const std::optional<Witness>& witness() const { return witness_; }
  /// [rad] Only a witness nearer than this is an improvement.
  double limit() const { return witness_ ? witness_->distance : cap_; }

  /// The normal between a pair in the middle of a broad phase's stretch, if that has been measured.
  std::optional<Vec3> normal(const BroadPhase& broad_phase, Index pair) const {
    const auto known = normals_.find({&broad_phase, pair});
    return known == normals_.end() ? std::nullopt : std::optional(known->second);
  }

  /// Keeps a witness if it is the nearest so far, and returns whether it is.
  bool offer(const Witness& witness) {
    const bool is_nearer = witness_ ? witness.distance < limit() : witness.distance <= cap_;
    if (is_nearer) witness_ = witness;
    return is_nearer;
  }

  /// Descends from a point in a stretch, near which two single pieces have this `normal`.
  bool descend(const NodePair& nodes, const Stretch& stretch, const Perturbation& perturbation,
               const Vec3& normal) {
    Descent descent(*scene_, nodes, (*curves_)[perturbation.segment], *weights_, accuracy_);
    const double time_radius = stretch.moves() ? (stretch.end - stretch.start) / 2 : 0;
    const std::optional<Witness> found = descent.run(perturbation, normal, limit(), time_radius);
    return found && offer(*found);
  }

  /// Descends from the middle of each stretch, on the pieces whose linearised tolerance is least.
  void search_best_first(const std::vector<BroadPhase>& broad_phases, Budget& budget,
                         double share) {
    std::vector<Candidate> first;
    for (const BroadPhase& broad_phase : broad_phases) {
      for (Index pair = 0; pair < scene_->pairs().size(); ++pair) {
        if (broad_phase.tolerance(pair) < limit())
          first.push_back({broad_phase.tolerance(pair), &broad_phase, {pair}, {}});
      }
    }
    std::priority_queue<Candidate> candidates({}, std::move(first));
    int misses = 0;
    for (Index step = 0; !candidates.empty() && misses < kMostMisses; ++step) {
      const Candidate next = candidates.top();
      candidates.pop();
      if (next.estimate >= limit() || limit() == 0) return;
      if (step > kFreeSteps && !budget.allows(share)) return;
      if (!next.normal) {
        candidates.push(measured(*next.broad_phase, next.nodes, std::nullopt));
      } else if (is_single(*scene_, next.nodes)) {
        const Stretch& stretch = *next.broad_phase->stretch();
        const Perturbation middle{stretch.segment, stretch.midtime(), Values(weights_->size())};
        misses = descend(next.nodes, stretch, middle, *next.normal) ? 0 : misses + 1;
      } else {
        for (const NodePair& half :
             divided(*scene_, next.nodes, body_is_bulkier(*scene_, next.nodes))) {
          candidates.push(measured(*next.broad_phase, half, next.normal));
        }
      }
    }
  }

 private:
  static constexpr int kMostMisses = 2;     // In a row. The cover finds whatever is left.
  static constexpr Index kFreeSteps = 200;  // These take next to no time, so are always allowed.
  static constexpr double kRough = 0.05;    // A precision that is enough for an order and a plane.

  struct Candidate {
    double estimate;  // [rad] Until it has been measured, the broad phase's tolerance.
    const BroadPhase* broad_phase;
    NodePair nodes;
    std::optional<Vec3> normal;

    bool operator<(const Candidate& other) const { return estimate > other.estimate; }
  };

  Candidate measured(const BroadPhase& broad_phase, const NodePair& nodes,
                     const std::optional<Vec3>& guess) {
    const Stretch& stretch = *broad_phase.stretch();
    const Pose frame = jacobian_.move_to(scene_->route(nodes.pair).chain(), stretch.middle);
    const PairPose poses(*scene_, nodes.pair, frame);
    const Contact contact = poses.contact(nodes, guess ? *guess : poses.guess(nodes), kRough);
    if (contact.is_broken()) {  // The smaller go first, to get down to single pieces.
      const double size =
          body_of(*scene_, nodes).node->ball.radius + other_of(*scene_, nodes).node->ball.radius;
      return {-1 / (size + kTouch), &broad_phase, nodes, contact.normal};
    }
    if (!guess) normals_[{&broad_phase, nodes.pair}] = contact.normal;
    velocities_.resize(weights_->size());
    jacobian_.find_velocities(contact.point, velocities_);
    double rate = kTouch;
    double pace = 0;
    for (Index v = 0; v < velocities_.size(); ++v) {
      const double slope = dot(velocities_[v], contact.normal);
      rate += std::abs(slope) * (*weights_)[v];
      pace += slope * (stretch.curve.back()[v] - stretch.curve.front()[v]);
    }
    return {(contact.slack - std::abs(pace) / 2) / rate, &broad_phase, nodes, contact.normal};
  }

  const Scene* scene_;
  const std::vector<Curve>* curves_;
  const Values* weights_;
  double cap_, accuracy_;
  std::optional<Witness> witness_;
  std::map<std::pair<const BroadPhase*, Index>, Vec3> normals_;
  Jacobian jacobian_;
  std::vector<Vec3> velocities_;
};

}  // namespace jte
