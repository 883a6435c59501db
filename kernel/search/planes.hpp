// Looking for a plane that clears a cell, by GJK on the convex hull of the swept shapes.
//
// GJK needs sets that are apart. So a body that may overlap is first lifted along the guess, by the
// depth. A plane that then separates has a gap of at least minus that depth without the lift.
#pragma once

#include <utility>

#include "proof/cover.hpp"
#include "search/contact.hpp"
#include "search/gap_estimate.hpp"

namespace jte {

/// The planes that were tried in one anchor.
struct Attempts {
  Plane best;                  ///< The one with the widest gap.
  double widest = -kInfinity;  ///< [m] That gap.
  std::vector<Gap> gaps;       ///< The gap of each plane.
  Simplex mixture;             ///< Mixes their corners into a point of the hull that is too near.
};

/// Turns a plane within its anchor. `attempt(plane)` gives its gap; `is_enough(gap, most)` may end
/// the search, given the widest gap so far and the most that any plane can have. With a `lift` [m],
/// that is the most for the planes near the guess.
template <class Attempt, class Enough>
Attempts turn_plane(const Plane& guess, double lift, const Attempt& attempt,
                    const Enough& is_enough) {
  Attempts tried{guess, -kInfinity, {}, {}};
  double lost = 0;  // [m] Between the hull's height and the gap: radii, sags and rounding.
  const auto support = [&](const Vec3& normal, Index /*call*/) {
    const Gap& gap = tried.gaps.emplace_back(attempt(Plane{guess.anchor, normal}));
    const Vec3 point = gap.body.image - gap.other.image;
    lost = dot(point, normal) - gap.distance;
    if (gap.distance > tried.widest) {
      tried.widest = gap.distance;
      tried.best.normal = normal;
    }
    return lift > 0 ? point + lift * unit(guess.normal) : point;
  };
  const auto is_over = [&](const Nearest& hull) {
    return is_enough(tried.widest, hull.upper - lost - lift);
  };
  tried.mixture = nearest(support, guess.normal, is_over).simplex;
  return tried;
}

/// Attempts planes on a cover's current cell, until one clears it or none in this anchor can.
/// The bound is computed only for a plane whose greedy estimate keeps the margin.
inline Attempts separate(Cover& cover, const Plane& guess, GapEstimator& estimator) {
  constexpr double kSpareShare = 0.9;  // The estimate may have missed the worst corner.
  const Index pair = cover.cell().nodes.pair;
  const double margin = cover.scene().margin(pair);
  const std::optional<Vec3>& own = cover.scene().other(pair).normal;
  const auto attempt = [&](const Plane& plane) {
    Gap estimate = estimator.gap(cover.separation(plane.anchor), plane.normal);
    if (estimate.distance < margin) return estimate;
    Gap rough = cover.attempt(plane, kSpareShare * (estimate.distance - margin));
    rough.distance += rough.body.waived + rough.other.waived;
    return cover.is_open() && rough.distance >= margin ? cover.attempt(plane) : std::move(rough);
  };
  const double lift = allowed_depth(cover.scene(), pair);
  return turn_plane(
      own ? Plane{0, *own} : guess, lift, attempt,
      [&](double /*widest*/, double most) { return own || !cover.is_open() || most < margin; });
}

}  // namespace jte
