// Checking a hull against all the points that it is to hold.
#pragma once

#include "geometry/solid.hpp"
#include "search/gjk.hpp"

namespace jte {

/// Those of `points` that are not shown to lie in a convex solid. A point is shown to by a mixture
/// of the solid's own points, so a failed search only keeps a point too many.
inline std::vector<Vec3> outliers(const Solid& hull, const std::vector<Vec3>& points) {
  const Node& root = hull.node(Solid::kRoot);
  std::vector<Vec3> outside;
  for (const Vec3& point : points) {
    const auto support = [&](const Vec3& down, Index /*call*/) {
      return hull.lowest(root, down) - point;
    };
    const auto is_outside = [](const Nearest& so_far) { return so_far.lower > Nearest::kOverlap; };
    if (!nearest(support, root.ball.centre - point, is_outside).overlaps())
      outside.push_back(point);
  }
  return outside;
}

}  // namespace jte
