// The corners of a convex hull.
//
// Start with the points that are lowest along many directions. Drop every point that their hull is
// shown to hold. For each other one, add the lowest point along the direction that separates it,
// and repeat. A point is dropped only as a mixture of kept ones, so a failure only keeps one too
// many.
#pragma once

#include <utility>

#include "geometry/solid.hpp"
#include "search/gjk.hpp"

namespace jte {

inline std::vector<Vec3> distinct(const std::vector<Vec3>& points) {
  const std::vector<Index> firsts = weld(points);
  std::vector<Vec3> kept;
  for (Index k = 0; k < points.size(); ++k) {
    if (firsts[k] == k) kept.push_back(points[k]);
  }
  return kept;
}

/// So many directions, spread evenly.
inline std::vector<Vec3> spiral(Index count) {
  constexpr double kGoldenAngle = 2.399963229728653;
  std::vector<Vec3> directions;
  for (Index k = 0; k < count; ++k) {
    const auto turns = static_cast<double>(k);
    const double z = 1 - (2 * turns + 1) / static_cast<double>(count);
    const double across = std::sqrt(1 - z * z);
    directions.push_back(
        {across * std::cos(kGoldenAngle * turns), across * std::sin(kGoldenAngle * turns), z});
  }
  return directions;
}

/// Few of some points, whose hull is shown to hold all the others.
inline std::vector<Vec3> hull_corners(std::vector<Vec3> points) {
  constexpr Index kMostDirections = 20000;
  constexpr Index kSpareOneIn = 8;  // So few points too many cost less than another round.
  const SupportTable all(points);
  std::vector<Vec3> corners;
  for (const Vec3& direction : spiral(std::min(4 * points.size(), kMostDirections))) {
    corners.push_back(all.lowest(direction));
  }
  for (Index known = 0; (corners = distinct(corners)).size() > known;) {
    known = corners.size();
    const Solid hull = Solid::hull(corners);
    const Node& root = hull.node(Solid::kRoot);
    std::vector<Vec3> outside;
    for (const Vec3& point : points) {
      const auto support = [&](const Vec3& down, Index /*call*/) {
        return hull.lowest(root, down) - point;
      };
      const Nearest found = nearest(support, root.ball.centre - point, [](const Nearest& so_far) {
        return so_far.lower > so_far.upper / 2;
      });
      if (found.overlaps()) continue;
      outside.push_back(point);
      corners.push_back(all.lowest(found.direction));
    }
    points = std::move(outside);
    if (points.size() * kSpareOneIn <= known) break;
  }
  corners.insert(corners.end(), points.begin(), points.end());
  return distinct(corners);
}

}  // namespace jte
