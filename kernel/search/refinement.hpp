// Branch and bound on a cover: try separating planes on each cell, and cut it if none clears it.
#pragma once

#include <optional>

#include "search/contact.hpp"
#include "search/cuts.hpp"
#include "search/witness.hpp"

namespace jte {

/// A point of the current cell that keeps it from being cleared.
struct Obstruction {
  Perturbation perturbation;
  Contact contact;  ///< It breaks the margin, or very nearly does.
};

/// The first hint for a node pair, around a broad phase's stretch. A `normal` may be known there.
inline Hint first_hint(const Scene& scene, const BroadPhase& broad_phase, const NodePair& nodes,
                       const std::optional<Vec3>& normal = std::nullopt) {
  constexpr double kEarly = -1e3;  // Every pair is tried once before any half of a cell is.
  const double rank = kEarly + std::clamp(broad_phase.tolerance(nodes.pair), -1.0, 1.0);
  return {rank, {0, normal ? *normal : PairPose(scene, nodes.pair, broad_phase).guess(nodes)}, 0};
}

/// The first plane to try on a cell, from the middle of it.
inline Plane first_plane(const Scene& scene, const Cell& cell, Index anchor = 0) {
  constexpr double kRough = 1e-2;
  const Values middle = bounding_box(*cell.stretch, cell.offsets).middle;
  const Route& route = scene.route(cell.nodes.pair);
  const PairPose poses(scene, cell.nodes.pair, pose_of(route.chain(), middle));
  const Vec3 normal = poses.contact(cell.nodes, poses.guess(cell.nodes), kRough).normal;
  return {anchor, pose_of(route.anchors[anchor].to_other, middle).rotation * normal};
}

/// The point of a cell at coordinates from -1 to 1, as a perturbation and as joint values.
inline std::pair<Perturbation, Values> point_in(const Cell& cell, const Values& shares) {
  const Stretch& stretch = *cell.stretch;
  const double along = stretch.moves() ? std::clamp((shares.back() + 1) / 2, 0.0, 1.0) : 0;
  Perturbation perturbation{
      stretch.segment, stretch.start + along * (stretch.end - stretch.start), {}};
  Values values(cell.offsets.size());
  perturbation.offset.resize(values.size());
  for (Index v = 0; v < values.size(); ++v) {
    const auto [lower, upper] = cell.offsets[v];
    perturbation.offset[v] =
        std::clamp(lower + (shares[v] + 1) / 2 * (upper - lower), lower, upper);
    values[v] = follow(stretch.curve, v, along).first + perturbation.offset[v];
  }
  return {std::move(perturbation), std::move(values)};
}

class Refiner {
 public:
  /// A cell that comes within twice the allowance for rounding is given up, unless the cover
  /// `was_proved` before. Another way of cutting it may then have passed as near.
  explicit Refiner(Cover& cover, bool was_proved = false)
      : cover_(&cover), scene_(&cover.scene()), least_roundings_(was_proved ? 0 : 2) {}

  /// Clears or cuts the current cell. If it can do neither, it returns what is in the way.
  std::optional<Obstruction> step() {
    const Hint hint = cover_->hint();
    const Attempts tried = try_planes(hint.plane);
    if (!cover_->is_open()) return std::nullopt;

    const Cell& cell = cover_->cell();
    const NodePair nodes = cell.nodes;
    const Route& route = scene_->route(nodes.pair);
    const Separation& separation = cover_->separation(tried.best.anchor);
    Diagnosis diagnosis = diagnose(cell, separation, tried);
    auto [perturbation, values] = point_in(cell, diagnosis.worst);
    const PairPose poses(*scene_, nodes.pair, pose_of(route.chain(), values));
    Hint next{rank_of(tried.widest, hint), tried.best, hint.cuts};
    if (is_loose(nodes, diagnosis.travel)) return cut_pieces(poses, next);

    const Rotation other_in_anchor =
        pose_of(route.anchors[tried.best.anchor].to_other, values).rotation;
    const Contact contact =
        poses.contact(nodes, other_in_anchor.undo(tried.best.normal), kPrecision);
    const double rounding =
        separation.ends()[0].body.rounding() + separation.ends()[0].other.rounding();
    if (contact.slack <= kTouch + least_roundings_ * rounding || hint.cuts >= kMostCuts ||
        !(diagnosis.total_gain() > 0)) {
      if (is_single(*scene_, nodes)) return Obstruction{std::move(perturbation), contact};
      next.rank = std::min(hint.rank, kDive) - 1;
      return cut_pieces(poses, next);
    }

    // The pieces' convex set may graze all along a ridge, while they themselves stay clear.
    if (hint.cuts >= kPatience && !is_single(*scene_, nodes)) return cut_pieces(poses, next);

    // A plane does best in the frame of the part whose face it lies on.
    const int every = route.anchors.size() > 2 ? kOtherAnchorsOnALongWay : kOtherAnchorsEvery;
    const bool may_move = hint.cuts % every == 0 && !scene_->other(nodes.pair).normal;
    double widest = tried.widest;
    for (Index anchor = 0; may_move && anchor < route.anchors.size(); ++anchor) {
      if (anchor == tried.best.anchor) continue;
      const Vec3 normal = pose_of(route.anchors[anchor].to_other, values).rotation * contact.normal;
      const Attempts elsewhere = separate(*cover_, {anchor, normal}, estimator_);
      if (!cover_->is_open()) return std::nullopt;
      Diagnosis other = diagnose(cell, cover_->separation(anchor), elsewhere);
      const bool is_better =
          has_depth() ? elsewhere.widest > widest : other.total_gain() < diagnosis.total_gain();
      if (!is_better) continue;
      widest = elsewhere.widest;
      diagnosis = std::move(other);
    }
    if (has_depth()) {
      const Chain& to_other = route.anchors[diagnosis.plane.anchor].to_other;
      const Vec3 normal = pose_of(to_other, values).rotation.undo(diagnosis.plane.normal);
      add_turn(cell, route.chain(), values, contact, normal, diagnosis.gains);
    }
    next = {next.rank, diagnosis.plane, hint.cuts + 1};
    cover_->cut(diagnosis.best_cut(), next, next);
    return std::nullopt;
  }

 private:
  static constexpr double kPrecision = 1e-2;    // Of a probe's slack.
  static constexpr int kMostCuts = 200;         // Of one cell. By then doubles have run out.
  static constexpr int kOtherAnchorsEvery = 2;  // The anchor that suits a pair seldom changes.
  static constexpr int kOtherAnchorsOnALongWay = 40;  // There, trying them costs far more.
  static constexpr int kPatience = 14;      // Cuts of a cell, before its pieces are divided.
  static constexpr double kLoose = 0.5;     // A node's radius, as a share of the travel.
  static constexpr double kDive = -1e6;     // Pieces that may collide come before all else.
  static constexpr Index kCrowded = 20000;  // Open cells.

  bool has_depth() const {
    const Index pair = cover_->cell().nodes.pair;
    return allowed_depth(*scene_, pair) > 0 && !scene_->other(pair).normal;
  }

  /// In overlap, only planes near the guess are found. So the way out of the middle is tried too.
  Attempts try_planes(const Plane& guess) {
    Attempts tried = separate(*cover_, guess, estimator_);
    if (!cover_->is_open() || !has_depth()) return tried;
    const Plane way_out = first_plane(*scene_, cover_->cell(), guess.anchor);
    Attempts again = separate(*cover_, way_out, estimator_);
    return again.widest > tried.widest ? std::move(again) : std::move(tried);
  }

  /// The widest shortfall goes first, being the likeliest to hide a nearer witness. To keep the
  /// memory bounded, a crowded cover finishes the newest cells first.
  double rank_of(double gap, const Hint& hint) const {
    return cover_->open_count() < kCrowded && std::isfinite(gap) ? gap : hint.rank - 1;
  }

  /// Whether a box around several pieces is large beside the motion. A true hull is never loose.
  bool is_loose(const NodePair& nodes, double travel) const {
    const Side side = (body_is_bulkier(*scene_, nodes) ? body_of : other_of)(*scene_, nodes);
    return side.node->form != Form::kTable && bulk(side) > kLoose * travel;
  }

  /// The nearer half goes first.
  std::nullopt_t cut_pieces(const PairPose& poses, const Hint& hint) {
    constexpr double kNudge = 1e-6;
    const bool body = body_is_bulkier(*scene_, cover_->cell().nodes);
    const auto [low, high] = divided(*scene_, cover_->cell().nodes, body);
    Hint low_hint = hint;
    low_hint.rank += poses.ball_gap(low) < poses.ball_gap(high) ? -kNudge : kNudge;
    cover_->cut(body ? kBodyPieces : kOtherPieces, low_hint, hint);
    return std::nullopt;
  }

  Cover* cover_;
  const Scene* scene_;
  double least_roundings_;
  GapEstimator estimator_;
};

}  // namespace jte
