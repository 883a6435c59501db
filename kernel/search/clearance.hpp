// The least distance between any pair, at one configuration.
#pragma once

#include <optional>
#include <utility>

#include "proof/budget.hpp"
#include "search/contact.hpp"

namespace jte {

struct Clearance {
  double distance = kInfinity;  ///< [m] Zero or less in overlap.
  NodePair nodes;
};

/// Takes the pairs nearest first, and within one, finishes the nearer half of the pieces first.
class ClearanceSearch {
 public:
  /// Measures in the middle of the stretch, to within a share `precision`, up to `cutoff` [m].
  /// The first overlap ends the search, unless it `is_signed`: it then finds the deepest of the
  /// pairs that have a depth.
  ClearanceSearch(const Scene& scene, const BroadPhase& broad_phase, double precision,
                  double cutoff = kInfinity, bool is_signed = false)
      : scene_(&scene),
        broad_phase_(&broad_phase),
        precision_(precision),
        is_signed_(is_signed),
        best_{cutoff, {}} {}

  /// Nothing, if the `share` of the time runs out.
  std::optional<Clearance> run(Budget& budget, double share = 1) {
    std::vector<std::pair<double, Index>> pairs;
    pairs.reserve(scene_->pairs().size());
    for (Index pair = 0; pair < scene_->pairs().size(); ++pair)
      pairs.emplace_back(-broad_phase_->gap(pair), pair);
    std::make_heap(pairs.begin(), pairs.end());
    for (Index steps = 0; !pairs.empty() && may_be_nearer(-pairs.front().first); pairs.pop_back()) {
      std::pop_heap(pairs.begin(), pairs.end());
      const NodePair whole{pairs.back().second};
      const PairPose poses(*scene_, whole.pair, *broad_phase_);
      measure(poses, whole, poses.guess(whole));
      while (!pending_.empty()) {
        if (++steps > kFreeSteps && !budget.allows(share)) return std::nullopt;
        divide_next(poses);
      }
    }
    return best_;
  }

 private:
  static constexpr double kRough = 0.1;     // The precision for a node that will be divided anyway.
  static constexpr Index kFreeSteps = 200;  // These take next to no time, so are always allowed.

  struct Candidate {
    double least;  // [m] A lower bound on the distance.
    NodePair nodes;
    Vec3 normal;
  };

  bool may_be_nearer(double least) const {
    if (best_.distance <= 0) return is_signed_ && least < best_.distance * (1 + precision_);
    return least < best_.distance * (1 - precision_);
  }

  void measure(const PairPose& poses, const NodePair& nodes, const Vec3& guess) {
    const bool single = is_single(*scene_, nodes);
    const double margin = scene_->margin(nodes.pair);
    const Contact contact =
        poses.contact(nodes, guess, single ? precision_ : kRough, best_.distance - margin);
    if (!single) pending_.push_back({contact.least_slack + margin, nodes, contact.normal});
    if (single && contact.slack + margin < best_.distance) best_ = {contact.slack + margin, nodes};
  }

  void divide_next(const PairPose& poses) {
    const Candidate next = pending_.back();
    pending_.pop_back();
    if (!may_be_nearer(next.least)) return;
    const Index before = pending_.size();
    for (const NodePair& half :
         divided(*scene_, next.nodes, body_is_bulkier(*scene_, next.nodes))) {
      measure(poses, half, next.normal);
    }
    const auto rank = [&](const Candidate& half) {
      return std::pair(half.least, poses.ball_gap(half.nodes));
    };
    if (pending_.size() == before + 2 && rank(pending_[before]) < rank(pending_.back())) {
      std::swap(pending_[before], pending_.back());
    }
  }

  const Scene* scene_;
  const BroadPhase* broad_phase_;
  double precision_;
  bool is_signed_;
  std::vector<Candidate> pending_;
  Clearance best_;
};

}  // namespace jte
