// Working through a cover: trying planes on each cell, and cutting those that no plane clears.
#pragma once

#include <optional>

#include "search/contact.hpp"
#include "search/cuts.hpp"
#include "search/places.hpp"

namespace jte {

/// A place in the current cell that keeps it from being cleared.
struct Lead {
  Place place;
  Contact contact;  ///< If that does not break the margin, it all but does.
};

/// The first advice for a match, around a screen's stretch. A `normal` may be known there.
inline Advice first_advice(const Scene& scene, const Screen& screen, const Match& match,
                           const std::optional<Vec3>& normal = std::nullopt) {
  constexpr double kEarly = -1e3;  // Every pair gets one look before the cut cells get theirs.
  const double rank = kEarly + std::clamp(screen.tolerance(match.pair), -1.0, 1.0);
  return {rank, {0, normal ? *normal : Posture(scene, match.pair, screen).guess(match)}, 0};
}

/// The place in a cell at some shares of its sides, from -1 to 1; and the joint values there.
inline std::pair<Place, Values> place_in(const Cell& cell, const Values& shares) {
  const Stretch& stretch = *cell.stretch;
  const double along = stretch.moves() ? std::clamp((shares.back() + 1) / 2, 0.0, 1.0) : 0;
  Place place{stretch.segment, stretch.start + along * (stretch.end - stretch.start), {}};
  Values values(cell.offsets.size());
  place.offset.resize(values.size());
  for (Index v = 0; v < values.size(); ++v) {
    const auto [lower, upper] = cell.offsets[v];
    place.offset[v] = std::clamp(lower + (shares[v] + 1) / 2 * (upper - lower), lower, upper);
    values[v] = follow(stretch.curve, v, along).first + place.offset[v];
  }
  return {std::move(place), std::move(values)};
}

class Guide {
 public:
  /// A cell that comes within twice the allowance for rounding is given up, unless the cover
  /// `was_proved` before. Another way of cutting it may then have passed as near.
  explicit Guide(Cover& cover, bool was_proved = false)
      : cover_(&cover), scene_(&cover.scene()), least_roundings_(was_proved ? 0 : 2) {}

  /// Clears or cuts the current cell. If it can do neither, it says why.
  std::optional<Lead> work() {
    const Advice advice = cover_->advice();
    const Attempts tried = separate(*cover_, advice.plane, glancer_);
    if (!cover_->is_open()) return std::nullopt;

    const Cell& cell = cover_->cell();
    const Match match = cell.match;
    const Route& route = scene_->route(match.pair);
    const Separation& separation = cover_->separation(tried.best.anchor);
    Diagnosis diagnosis = diagnose(cell, separation, tried);
    auto [place, values] = place_in(cell, diagnosis.worst);
    const Posture posture(*scene_, match.pair, pose_of(route.chain(), values));
    Advice next{rank_of(tried.widest, advice), tried.best, advice.cuts};
    if (is_loose(match, diagnosis.travel)) return cut_pieces(posture, next);

    const Rotation other_in_anchor =
        pose_of(route.anchors[tried.best.anchor].to_other, values).rotation;
    const Contact contact =
        posture.contact(match, other_in_anchor.undo(tried.best.normal), kPrecision);
    const double rounding =
        separation.ends()[0].body.rounding() + separation.ends()[0].other.rounding();
    if (contact.room <= kTouch + least_roundings_ * rounding || advice.cuts >= kMostCuts ||
        !(diagnosis.total_gain() > 0)) {
      if (is_single(*scene_, match)) return Lead{std::move(place), contact};
      next.rank = std::min(advice.rank, kDive) - 1;
      return cut_pieces(posture, next);
    }

    // The pieces' convex set may graze all along a ridge, while they themselves stay clear.
    if (advice.cuts >= kPatience && !is_single(*scene_, match)) return cut_pieces(posture, next);

    // A plane does best in the frame of the part whose face it lies on.
    const int every = route.anchors.size() > 2 ? kOtherAnchorsOnALongWay : kOtherAnchorsEvery;
    const bool may_move = advice.cuts % every == 0 && !scene_->other(match.pair).normal;
    for (Index anchor = 0; may_move && anchor < route.anchors.size(); ++anchor) {
      if (anchor == tried.best.anchor) continue;
      const Vec3 normal = pose_of(route.anchors[anchor].to_other, values).rotation * contact.normal;
      const Attempts elsewhere = separate(*cover_, {anchor, normal}, glancer_);
      if (!cover_->is_open()) return std::nullopt;
      Diagnosis other = diagnose(cell, cover_->separation(anchor), elsewhere);
      if (other.total_gain() < diagnosis.total_gain()) diagnosis = std::move(other);
    }
    next = {next.rank, diagnosis.plane, advice.cuts + 1};
    cover_->cut(diagnosis.best_cut(), next, next);
    return std::nullopt;
  }

 private:
  static constexpr double kPrecision = 1e-2;    // Of a probe's room.
  static constexpr int kMostCuts = 200;         // Of one cell. By then doubles have run out.
  static constexpr int kOtherAnchorsEvery = 2;  // The anchor that suits a pair seldom changes.
  static constexpr int kOtherAnchorsOnALongWay = 40;  // There, trying them costs far more.
  static constexpr int kPatience = 14;      // Cuts of a cell, before its pieces are divided.
  static constexpr double kLoose = 0.5;     // A node's radius, as a share of the travel.
  static constexpr double kDive = -1e6;     // Pieces that may collide come before all else.
  static constexpr Index kCrowded = 20000;  // Open cells.

  /// The widest shortfall goes first, being the likeliest to hide a nearer witness. To keep the
  /// memory bounded, a crowded cover finishes the newest cells first.
  double rank_of(double gap, const Advice& advice) const {
    return cover_->open_count() < kCrowded && std::isfinite(gap) ? gap : advice.rank - 1;
  }

  /// Whether a box around several pieces is large beside the motion. A true hull is never loose.
  bool is_loose(const Match& match, double travel) const {
    const Side side = (body_is_bulkier(*scene_, match) ? body_of : other_of)(*scene_, match);
    return side.node->form != Form::kTable && bulk(side) > kLoose * travel;
  }

  /// The nearer half goes first.
  std::nullopt_t cut_pieces(const Posture& posture, const Advice& advice) {
    constexpr double kNudge = 1e-6;
    const bool body = body_is_bulkier(*scene_, cover_->cell().match);
    const auto [low, high] = divided(*scene_, cover_->cell().match, body);
    Advice low_advice = advice;
    low_advice.rank += posture.ball_gap(low) < posture.ball_gap(high) ? -kNudge : kNudge;
    cover_->cut(body ? kBodyPieces : kOtherPieces, low_advice, advice);
    return std::nullopt;
  }

  Cover* cover_;
  const Scene* scene_;
  double least_roundings_;
  Glancer glancer_;
};

}  // namespace jte
