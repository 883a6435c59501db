// Whether one part lies inside the other's closed mesh.
//
// A cover shows that surfaces stay apart. Each connected shell then lies on one side of the other
// surface throughout, so one point of it, at one configuration, tells which side that is.
#pragma once

#include <array>
#include <cstdint>

#include "proof/scene.hpp"

namespace jte {

enum class Enclosure : std::uint8_t {
  kOutside,
  kSurrounded,  ///< Most of the way round, but by a mesh that is open, and so only a surface.
  kInside,
};

/// Calls `visit` with each piece under the nodes whose balls pass `may_matter`.
template <class Test, class Visit>
void visit_pieces(const Solid& solid, const Test& may_matter, const Visit& visit) {
  std::vector<Index> pending{Solid::kRoot};
  while (!pending.empty()) {
    const Node& node = solid.node(pending.back());
    pending.pop_back();
    if (!may_matter(node.ball)) continue;
    if (node.is_single()) {
      visit(node.span.first);
    } else {
      pending.insert(pending.end(), {node.low, node.low + Index{1}});
    }
  }
}

/// The corners of a triangle, as seen from a point.
inline std::array<Vec3, 3> corners_from(const Vec3& point, const Solid& mesh, Index triangle) {
  const std::vector<Vec3>& corners = mesh.pieces().points;
  return {corners[3 * triangle] - point, corners[3 * triangle + 1] - point,
          corners[3 * triangle + 2] - point};
}

/// How many more triangles a ray leaves through than it enters.
inline int exits_along(const Vec3& ray, const Vec3& point, const Solid& mesh) {
  int exits = 0;
  const auto is_hit = [&](const Ball& ball) {
    const Vec3 centre = ball.centre - point;
    return dot(centre, ray) >= -ball.radius &&
           squared(cross(centre, ray)) <= ball.radius * ball.radius;
  };
  visit_pieces(mesh, is_hit, [&](Index triangle) {
    const auto [a, b, c] = corners_from(point, mesh, triangle);
    const double side = dot(a, cross(b, c)) > 0 ? 1 : -1;
    const bool hits = side * dot(ray, cross(a, b)) > 0 && side * dot(ray, cross(b, c)) > 0 &&
                      side * dot(ray, cross(c, a)) > 0;
    exits += hits ? static_cast<int>(side) : 0;
  });
  return exits;
}

/// Where a point lies, in the frame of a part's mesh.
inline Enclosure enclosure_of(const Vec3& point, const Part& part) {
  constexpr double kFullTurn = 6.283185307179586;
  constexpr double kWhole = 1e-3;        // A winding number this near a whole one counts as that.
  constexpr double kMostWays = 2.0 / 3;  // A flat sheet stays below a half.
  const Solid& mesh = *part.solid;
  if (squared(mesh.bounds().escape(point)) > 0) return Enclosure::kOutside;

  // From inside, every ray leaves but for one through a flaw. These six follow no drawing's axes.
  const Rotation askew = toward(unit({0.3719, 0.5477, 0.7493}));
  const std::array<Vec3, 6> rays{askew.x, -askew.x, askew.y, -askew.y, askew.z, -askew.z};
  const auto leaves = [&](const Vec3& ray) { return exits_along(ray, point, mesh) != 0; };
  if (std::none_of(rays.begin(), rays.end(), leaves)) return Enclosure::kOutside;

  double all = 0;  // Winding numbers: the solid angles of the triangles, over that of a sphere.
  double closed = 0;
  for (Index triangle = 0; triangle < mesh.roles().size(); ++triangle) {
    const auto [a, b, c] = corners_from(point, mesh, triangle);
    const Vec3 sizes{length(a), length(b), length(c)};
    const double below =
        sizes.x * sizes.y * sizes.z + dot(sizes, {dot(b, c), dot(c, a), dot(a, b)});
    const double share = std::atan2(dot(a, cross(b, c)), below) / kFullTurn;
    all += share;
    closed += mesh.roles()[triangle].closed ? share : 0;
  }
  if (part.carried) {
    all = std::abs(all);
    closed = std::abs(closed);
  }
  const bool is_whole = all > 0.5 && std::abs(all - std::round(all)) < kWhole;
  if (closed > 0.5 || is_whole) return Enclosure::kInside;
  return all > kMostWays ? Enclosure::kSurrounded : Enclosure::kOutside;
}

/// How far inside `outer` any shell or piece of `inner` lies, given the robot's `frames`.
inline Enclosure enclosure_of(const Part& inner, const Part& outer,
                              const std::vector<Pose>& frames) {
  if (outer.solid->roles().empty() || inner.normal) return Enclosure::kOutside;
  const Pose inner_in_outer =
      (frames[outer.frame] * outer.pose).inverse() * frames[inner.frame] * inner.pose;
  const Solid& solid = *inner.solid;
  const auto is_near = [&](const Ball& ball) {
    return length(outer.solid->bounds().escape(inner_in_outer * ball.centre)) <= ball.radius;
  };
  Enclosure deepest = Enclosure::kOutside;
  visit_pieces(solid, is_near, [&](Index piece) {
    if (deepest == Enclosure::kInside) return;
    if (!solid.roles().empty() && !solid.roles()[piece].leads) return;
    const Vec3& point = solid.pieces().points[piece * solid.pieces().corners];
    deepest = std::max(deepest, enclosure_of(inner_in_outer * point, outer));
  });
  return deepest;
}

/// A pair of which one part is inside the other, or surrounded by it.
struct Enclosed {
  Index pair = 0;
  bool is_body = true;  ///< Whether the body is the inner part.
  Enclosure enclosure = Enclosure::kOutside;
};

/// The most enclosed of all pairs, at some joint values.
inline Enclosed most_enclosed(const Scene& scene, const Values& values) {
  const auto is_mesh = [](const Part& part) { return !part.solid->roles().empty(); };
  Enclosed most;
  if (std::none_of(scene.parts().begin(), scene.parts().end(), is_mesh)) return most;
  const std::vector<Pose> frames = scene.tree().frames(values);
  for (Index pair = 0; pair < scene.pairs().size(); ++pair) {
    const Enclosure body = enclosure_of(scene.body(pair), scene.other(pair), frames);
    const Enclosure other = enclosure_of(scene.other(pair), scene.body(pair), frames);
    if (std::max(body, other) > most.enclosure) most = {pair, body >= other, std::max(body, other)};
    if (most.enclosure == Enclosure::kInside) break;
  }
  return most;
}

}  // namespace jte
