// A mesh's sheets, and their rims.
//
// A *sheet* is a set of triangles that hang together by their edges. Its *rim* is what is left of
// those edges once each has cancelled one that runs the other way. A sheet with no rim is closed.
#pragma once

#include <array>
#include <tuple>

#include "geometry/welding.hpp"

namespace jte {

/// Three indices of points. It faces the side from which they run anticlockwise.
using Triangle = std::array<Index, 3>;

/// Twice a triangle's area [m²], along the direction that it faces.
inline Vec3 area_of(const Triangle& triangle, const std::vector<Vec3>& points) {
  const auto [a, b, c] = triangle;
  return cross(points[b] - points[a], points[c] - points[a]);
}

inline bool has_three_corners(const Triangle& triangle) {
  const auto [a, b, c] = triangle;
  return a != b && b != c && c != a;
}

/// An edge of a triangle or of a group of them, which is its `owner`.
struct Edge {
  Index from, to, owner;

  bool rises() const { return from < to; }
  /// The same for either direction.
  std::pair<Index, Index> ends() const { return std::minmax(from, to); }
};

inline void add_edges(const Triangle& triangle, Index owner, std::vector<Edge>& edges) {
  const auto [a, b, c] = triangle;
  edges.insert(edges.end(), {{a, b, owner}, {b, c, owner}, {c, a, owner}});
}

/// The edges that no other of the same owner cancels, in the order of their owners.
inline std::vector<Edge> rims_of(std::vector<Edge> edges) {
  const auto key = [](const Edge& edge) { return std::pair(edge.owner, edge.ends()); };
  std::sort(edges.begin(), edges.end(), [&](auto& a, auto& b) { return key(a) < key(b); });
  std::vector<Edge> rims;
  for (const Edge& edge : edges) {
    if (!rims.empty() && key(rims.back()) == key(edge) && rims.back().from == edge.to) {
      rims.pop_back();
    } else if (edge.from != edge.to) {
      rims.push_back(edge);
    }
  }
  return rims;
}

/// Where several triangles meet in one edge, joins each to the next one behind it that runs the
/// other way. Those two bound one wedge of material, so bodies that touch stay separate sheets.
inline void join_around(const std::vector<Edge>& uses, const std::vector<Triangle>& triangles,
                        const std::vector<Vec3>& points, DisjointSets& sheets) {
  constexpr double kFlush = 1e-4;  // [rad] Faces that are nearer lie on each other, face to face.
  const auto [low, high] = uses.front().ends();
  const Rotation axes = toward(unit(points[high] - points[low]));
  std::vector<double> angles;
  for (const Edge& use : uses) {
    const auto [a, b, c] = triangles[use.owner];
    const Vec3 apex = axes.undo(points[a + b + c - low - high] - points[low]);
    angles.push_back(std::atan2(apex.y, apex.x));
  }
  std::vector<std::tuple<double, Index, Index>> wedges;
  for (Index up = 0; up < uses.size(); ++up) {
    for (Index down = 0; down < uses.size(); ++down) {
      if (!uses[up].rises() || uses[down].rises()) continue;
      const double angle = angles[up] - angles[down];
      wedges.emplace_back(std::fmod(angle + 2 * kFullTurn - kFlush, kFullTurn), up, down);
    }
  }
  std::sort(wedges.begin(), wedges.end());
  std::vector<bool> is_joined(uses.size());
  for (const auto& [angle, up, down] : wedges) {
    if (is_joined[up] || is_joined[down]) continue;
    is_joined[up] = is_joined[down] = true;
    sheets.join(uses[up].owner, uses[down].owner);
  }
}

/// Joins triangles into `sheets`, and returns the rims. A sheet's leader owns its rim.
inline std::vector<Edge> join_sheets(const std::vector<Triangle>& triangles,
                                     const std::vector<Vec3>& points, DisjointSets& sheets) {
  constexpr Index kMostUses = 16;  // With more, an edge is left on the rims of its triangles.
  std::vector<Edge> edges;
  edges.reserve(3 * triangles.size());
  for (Index k = 0; k < triangles.size(); ++k) {
    if (has_three_corners(triangles[k])) add_edges(triangles[k], k, edges);
  }
  std::sort(edges.begin(), edges.end(), [](const Edge& a, const Edge& b) {
    return std::pair(a.ends(), a.owner) < std::pair(b.ends(), b.owner);
  });
  std::vector<Edge> loose;
  std::vector<Edge> uses;
  for (Index k = 0; k < edges.size(); ++k) {
    uses.push_back(edges[k]);
    if (k + 1 < edges.size() && edges[k + 1].ends() == edges[k].ends()) continue;
    if (uses.size() == 2 && uses[0].from == uses[1].to) {
      sheets.join(uses[0].owner, uses[1].owner);
    } else {
      if (uses.size() > 2 && uses.size() <= kMostUses) join_around(uses, triangles, points, sheets);
      loose.insert(loose.end(), uses.begin(), uses.end());
    }
    uses.clear();
  }
  for (Edge& edge : loose) edge.owner = sheets.leader(edge.owner);
  return rims_of(std::move(loose));
}

}  // namespace jte
