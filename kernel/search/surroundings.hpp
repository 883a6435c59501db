// Parts that an open mesh surrounds most of the way. Such a mesh is only a surface, so this has no
// part in the proof. But its maker may have meant it to be solid.
#pragma once

#include <optional>

#include "proof/containment.hpp"

namespace jte {

/// Whether more than two thirds of the rays from a point first meet an open surface from behind.
/// For a mesh that is carried, either side counts. A flat sheet stays below a half.
inline bool is_surrounded(const Vec3& point, const Solid& mesh, Traversal& traversal) {
  constexpr Index kRays = 96;
  constexpr Index kLeeway = 4;  // So many misses past a third of the rays so far end the count.
  Index misses = 0;
  for (Index number = 0; number < kRays; ++number) {
    Crossing first{0, kInfinity};
    traversal.visit_crossings(Ray(point, number), mesh, [&](Volume volume, const auto& crossing) {
      const bool is_hit = volume == kNoVolume && crossing && crossing->sign != 0;
      if (is_hit && crossing->distance < first.distance) first = *crossing;
    });
    misses += first.sign == 0 || (first.sign < 0 && !mesh.is_carried()) ? 1 : 0;
    if (misses > kLeeway + number / 3) return false;
  }
  return 3 * misses < kRays;
}

/// The first that is found at the start of any curve, within a `share` of the time.
inline std::optional<Nesting> find_surrounded(const Scene& scene, const std::vector<Curve>& curves,
                                              Budget& budget, double share) {
  const auto is_open = [](const Part& part) { return part.solid->has_open_surface(); };
  if (std::none_of(scene.parts().begin(), scene.parts().end(), is_open)) return std::nullopt;
  Traversal traversal(budget, share);
  for (Index segment = 0; segment < curves.size() && !traversal.is_late(); ++segment) {
    const std::vector<Pose> frames = scene.tree().frames(curves[segment].front());
    for (Index pair = 0; pair < scene.pairs().size(); ++pair) {
      for (const Nesting nesting : {Nesting{pair, true}, Nesting{pair, false}}) {
        const Part& outer = nesting.outer(scene);
        if (!is_open(outer)) continue;
        bool is_found = false;
        traversal.visit_points(scene, nesting, frames, [&](const Vec3& point) {
          is_found = is_found || is_surrounded(point, *outer.solid, traversal);
        });
        if (is_found) return nesting;
      }
    }
  }
  return std::nullopt;
}

}  // namespace jte
