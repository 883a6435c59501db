// The search for one tolerance around some curves, or a pose.
//
// Keep the nearest witness, and aim just below it. Work through the cover of that box. Whenever a
// cell turns out to hold a collision, descend from there to a nearer witness, and shrink the box.
// What was cleared stays cleared, so nothing restarts, and the tolerance is proved when no cell is
// left. Only if that takes half the time are smaller boxes proved instead, each larger than the
// last.
#pragma once

#include <optional>
#include <utility>

#include "search/clearance.hpp"
#include "search/refinement.hpp"
#include "search/surroundings.hpp"
#include "search/witness_search.hpp"

namespace jte {

/// [rad] No tolerance below this is worth proving.
inline constexpr double kSmallestTolerance = 1e-9;

struct Query {
  std::vector<Curve> curves;
  Values weights;
  double cap = 0;        ///< [rad] No more is asked for.
  double precision = 0;  ///< The tolerance may stay this share below the witness.
  bool wants_clearance = false;
};

struct Finding {
  double tolerance = 0;  ///< [rad] What is proved.
  double aim = 0;        ///< [rad] What would have met the precision.
  std::optional<Witness> witness;
  std::optional<Index> undecided;     ///< A pair that could not be proved up to the aim.
  std::optional<double> clearance;    ///< [m] At the start of the first curve.
  std::optional<Nesting> inside;      ///< A part within a volume of the other's mesh.
  std::optional<Nesting> surrounded;  ///< Or else one that an open mesh all but encloses.
  bool timed_out = false;
};

class ToleranceSearch {
 public:
  ToleranceSearch(const Scene& scene, const Query& query, Budget& budget)
      : scene_(&scene),
        query_(&query),
        budget_(&budget),
        domain_(scene, query.curves, {Offsets(query.weights.size()), query.weights}, budget),
        witnesses_(scene, query.curves, query.weights, query.cap,
                   kAccuracyShare * query.precision) {}

  Finding run() {
    inspect();
    witnesses_.search_best_first(domain_.broad_phases(), *budget_, kWitnessSearchShare);
    if (domain_.containment() == Containment::kOutOfTime) {
      finding_.timed_out = true;
    } else if (!prove(query_->cap, kDirectShare)) {
      approach_in_stages();
    }
    finding_.aim = aim();
    finding_.witness = witnesses_.witness();
    return finding_;
  }

 private:
  // Shares of the precision: for the witness's own error, and for the gap below the witness.
  static constexpr double kAccuracyShare = 0.15, kGapShare = 0.98;
  // Shares of the time, by which each part must be over.
  static constexpr double kInspectingShare = 0.2, kWitnessSearchShare = 0.3, kDirectShare = 0.5;
  // The stages, as shares of the aim. The last short one lies this many precisions below it.
  static constexpr double kFirstStage = 1.0 / 64, kStageGrowth = 4, kLastStage = 4;
  static constexpr double kClearancePrecision = 1e-6;
  // So that even a tiny budget on a busy machine proves something, the stages always get this long
  // [s]. The first may go on for so many cells, unless they are very slow.
  static constexpr double kGraceSeconds = 0.02, kLongestGrace = 0.25;
  static constexpr int kGraceCells = 2000;
  // If even the first stage fails, this share of the aim is tried instead.
  static constexpr double kLastResort = 1.0 / 4096;

  double aim() const {
    if (!witnesses_.witness()) return query_->cap;
    return witnesses_.limit() * (1 - kGapShare * query_->precision);
  }

  /// Looks for collisions that no cover would meet, and measures the clearance.
  void inspect() {
    const Values on_curve(query_->weights.size());
    if (domain_.containment() != Containment::kOutside) finding_.undecided = domain_.nesting().pair;
    if (domain_.containment() == Containment::kInside) {
      witnesses_.offer({0, {domain_.segment(), 0, on_curve}, {domain_.nesting().pair}});
      finding_.inside = domain_.nesting();
      finding_.clearance = 0;
      return;
    }
    if (domain_.containment() == Containment::kOutOfTime) return;
    if (query_->wants_clearance) measure_clearance(on_curve);
    finding_.surrounded = find_surrounded(*scene_, query_->curves, *budget_, kInspectingShare);
  }

  void measure_clearance(const Values& on_curve) {
    const auto nearest =
        ClearanceSearch(*scene_, domain_.broad_phases().front(), kClearancePrecision)
            .run(*budget_, kInspectingShare);
    if (!nearest) return;
    finding_.clearance = std::max(nearest->distance, 0.0);
    if (nearest->distance <= scene_->margin(nearest->nodes.pair) + kTouch) {
      witnesses_.offer({0, {0, 0, on_curve}, nearest->nodes});
    }
  }

  void approach_in_stages() {
    budget_->leave(kGraceSeconds);
    double stage = kFirstStage;
    for (int free_cells = kGraceCells; prove(stage * aim(), 1, free_cells); free_cells = 0) {
      if (stage == 1) return;
      const bool is_near = 1 - stage < kLastStage * query_->precision;
      stage = is_near ? 1 : std::min(kStageGrowth * stage, (1 + stage) / 2);
    }
    finding_.timed_out = true;
    if (finding_.tolerance > 0) return;
    budget_->leave(kGraceSeconds);
    prove(kLastResort * aim(), 1, kGraceCells);
  }

  /// Proves `goal`, or as much of it as is true. Returns false if the `share` of time runs out
  /// first.
  bool prove(double goal, double share, int free_cells = 0) {
    const auto target = [&] { return std::min({goal, aim(), ceiling_}); };
    if (target() <= kSmallestTolerance) return true;
    Cover cover(domain_, target(), [&](Index index, Index pair) {
      const BroadPhase& broad_phase = domain_.broad_phases()[index];
      return first_hint(*scene_, broad_phase, {pair}, witnesses_.normal(broad_phase, pair));
    });
    Refiner refiner(cover);
    while (cover.next()) {
      const bool is_free = free_cells-- > 0;
      if (!budget_->allows(share) && (!is_free || budget_->overrun() >= kLongestGrace)) {
        finding_.undecided = cover.cell().nodes.pair;
        return false;
      }
      if (const std::optional<Obstruction> obstruction = refiner.step()) {
        follow_up(*obstruction, cover.cell(), cover.tolerance());
        if (target() <= kSmallestTolerance) return true;
        cover.shrink(target());
      }
    }
    finding_.tolerance = std::max(finding_.tolerance, cover.proved());
    return true;
  }

  /// Lowers the target below an obstruction, by a nearer witness or else by giving that point up.
  void follow_up(const Obstruction& obstruction, const Cell& cell, double target) {
    const double size = weighted_size(obstruction.perturbation.offset, query_->weights);
    if (obstruction.contact.is_broken())
      witnesses_.offer({size, obstruction.perturbation, cell.nodes});
    witnesses_.descend(cell.nodes, *cell.stretch, obstruction.perturbation,
                       obstruction.contact.normal);
    if (aim() < target) return;
    retreat_ = std::clamp(2 * retreat_, query_->precision, 0.5);
    ceiling_ = std::min(size, target) * (1 - retreat_);
    finding_.undecided = cell.nodes.pair;
  }

  const Scene* scene_;
  const Query* query_;
  Budget* budget_;
  Domain domain_;
  WitnessSearch witnesses_;
  Finding finding_;
  double ceiling_ = kInfinity;  // [rad] Below all points that were given up.
  double retreat_ = 0;          // By what share, the last time.
};

}  // namespace jte
