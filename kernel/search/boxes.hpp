// Proving a box that is given, rather than searching for one.
#pragma once

#include <optional>

#include "proof/budget.hpp"
#include "search/refinement.hpp"

namespace jte {

/// Works through a cover until it is finished, a cell cannot be cleared, or `may_go_on()` is false.
/// Returns whether it is proved.
template <class Test>
bool finish(Cover& cover, const Test& may_go_on, bool was_proved = false) {
  Refiner refiner(cover, was_proved);
  while (cover.next()) {
    if (!may_go_on() || refiner.step()) return false;
  }
  return cover.is_proved();
}

/// Whether all pairs are proved apart at some offsets around a curve, by at most `most_cuts` cuts
/// of the joints.
inline bool clears(const Scene& scene, const Curve& curve, const Offsets& offsets, int most_cuts,
                   Budget& budget) {
  const Domain domain(scene, {curve}, {offsets, Values(offsets.size())}, budget);
  if (domain.containment() != Containment::kOutside) return false;
  Cover cover(domain, 0, [&](Index broad_phase, Index pair) {
    return first_hint(scene, domain.broad_phases()[broad_phase], {pair});
  });
  return finish(cover, [&] { return budget.allows() && cover.hint().cuts <= most_cuts; });
}

/// The cuts and planes that prove one cell, for a certificate. Nothing if there are none.
inline std::optional<std::vector<Record>> evidence_for(const Scene& scene, const Cell& cell,
                                                       Budget& budget) {
  Cover cover(scene, cell, {0, first_plane(scene, cell), 0}, budget);
  if (!finish(cover, [&] { return budget.allows(); }, true)) return std::nullopt;
  return cover.records();
}

/// The one plane, fixed to either part, that leaves the widest gap over a cell; and that gap [m].
inline std::pair<Plane, double> widest_plane(const Scene& scene, const Cell& cell) {
  constexpr double kPrecision = 1e-2;  // Of what the gap has to spare, or lacks.
  const double margin = scene.margin(cell.nodes.pair);
  const bool has_own = scene.other(cell.nodes.pair).normal.has_value();
  std::pair<Plane, double> best{{}, -kInfinity};
  std::vector<Row> rows;
  for (Index anchor = 0; anchor < (has_own ? 1 : 2); ++anchor) {
    const Separation separation(scene, cell, anchor);
    const Attempts tried = turn_plane(
        first_plane(scene, cell, anchor), 2 * allowed_depth(scene, cell.nodes.pair),
        [&](const Plane& plane) { return separation.gap(plane.normal, rows); },
        [&](double widest, double most) {
          return has_own || most - widest <= kPrecision * std::abs(most - margin);
        });
    if (anchor == 0 || tried.widest > best.second) {
      best = {{anchor, separation.normal_for(tried.best.normal)}, tried.widest};
    }
  }
  return best;
}

}  // namespace jte
