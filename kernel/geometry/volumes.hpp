// What a mesh fills. docs/methods.md has the rules, under "Meshes".
//
// A *volume* is a shell together with its cavities: the shells within it that face inward. Each
// volume is judged alone, so a room around a block takes nothing away from the block.
#pragma once

#include <cstdint>

#include "geometry/rays.hpp"
#include "geometry/shells.hpp"

namespace jte {

/// Volumes are numbered from 1.
using Volume = std::uint32_t;
inline constexpr Volume kNoVolume = 0;

/// A mesh whose volumes are closed exactly.
struct PatchedMesh {
  std::vector<Vec3> corners;            ///< Three for each triangle. The patches come last.
  std::vector<Volume> volumes;          ///< For each triangle, the one that it bounds.
  std::vector<bool> is_representative;  ///< Whether it is the first of its connected component.
};

/// A shell with its patches, and its measures.
class ClosedShell {
 public:
  ClosedShell(const Shell& shell, const std::vector<Triangle>& all, const std::vector<Vec3>& points)
      : points_(&points) {
    for (const Index member : shell.members) triangles_.push_back(all[member]);
    triangles_.insert(triangles_.end(), shell.patches.begin(), shell.patches.end());
    const Vec3& origin = points[triangles_[0][0]];
    for (const Triangle& triangle : triangles_) {
      content_ += dot(points[triangle[0]] - origin, area_of(triangle, points));
      for (const Index corner : triangle) bounds_.add(points[corner]);
    }
  }

  bool faces_inward() const { return content_ < 0; }
  /// [m³] Six times what it encloses.
  double size() const { return std::abs(content_); }

  /// Points just in front of its outermost corners, in the 26 directions from a cube's centre.
  std::vector<Vec3> probes() const {
    std::vector<Vec3> probes;
    for (const double x : {-1, 0, 1}) {
      for (const double y : {-1, 0, 1}) {
        for (const double z : {-1, 0, 1}) probes.push_back(probe_toward({x, y, z}));
      }
    }
    return distinct(probes);
  }

  /// Whether it faces outward around all `probes`. Each triangle that is tried adds to `work`.
  bool holds(const std::vector<Vec3>& probes, Index& work) const {
    const auto is_near = [&](const Vec3& probe) { return bounds_.holds(probe); };
    const auto is_within = [&](const Vec3& probe) {
      std::optional<int> winding;
      for (Index number = 0; number < kMostRays && !winding; ++number) {
        winding = winding_along(Ray(probe, number));
        work += triangles_.size();
      }
      return winding > 0;
    };
    ++work;
    return std::all_of(probes.begin(), probes.end(), is_near) &&
           std::all_of(probes.begin(), probes.end(), is_within);
  }

 private:
  std::optional<int> winding_along(const Ray& ray) const {
    int winding = 0;
    for (const auto& [a, b, c] : triangles_) {
      const auto crossing = ray.crossing({(*points_)[a], (*points_)[b], (*points_)[c]});
      if (!crossing) return std::nullopt;
      winding += crossing->sign;
    }
    return winding;
  }

  /// It lies off the surface, which the wall around a cavity may touch.
  Vec3 probe_toward(const Vec3& direction) const {
    constexpr double kInset = 1e-2;  // As shares of a triangle's size.
    constexpr double kLift = 1e-4;
    const std::vector<Vec3>& points = *points_;
    std::tuple<double, double, Index, Index> best{-kInfinity, 0, 0, 0};
    for (Index k = 0; k < triangles_.size(); ++k) {
      for (const Index corner : triangles_[k]) {
        const double height = dot(points[corner], direction);
        if (height < std::get<0>(best)) continue;
        best = std::max(best, {height, length(area_of(triangles_[k], points)), k, corner});
      }
    }
    const auto [height, area, index, corner] = best;
    Vec3 probe =
        points[corner] + kLift * std::sqrt(area) * unit(area_of(triangles_[index], points));
    for (const Index other : triangles_[index]) {
      probe = probe + kInset * (points[other] - points[corner]);
    }
    return probe;
  }

  const std::vector<Vec3>* points_;
  std::vector<Triangle> triangles_;
  double content_ = 0;  // Negative, if it faces inward.
  Bounds bounds_;
};

/// For each shell, the smallest that it is a cavity in; or else its own index.
///
/// The largest cavities are placed first. Those for which `most_work` leaves no time stay filled.
inline std::vector<Index> hosts_of(const std::vector<ClosedShell>& shells, Index most_work) {
  constexpr double kAsLarge = 1 - 1e-9;  // The two sides of one surface enclose the same.
  std::vector<Index> hosts(shells.size());
  std::iota(hosts.begin(), hosts.end(), 0);
  std::vector<std::pair<double, Index>> inward;
  std::vector<std::pair<double, Index>> outward;
  for (Index k = 0; k < shells.size(); ++k) {
    (shells[k].faces_inward() ? inward : outward).emplace_back(shells[k].size(), k);
  }
  std::sort(inward.rbegin(), inward.rend());
  std::sort(outward.begin(), outward.end());
  Index work = 0;
  for (const auto& [size, cavity] : inward) {
    auto host =
        std::lower_bound(outward.begin(), outward.end(), std::pair(kAsLarge * size, Index{}));
    if (host == outward.end()) continue;
    const std::vector<Vec3> probes = shells[cavity].probes();
    for (; host != outward.end() && hosts[cavity] == cavity && work < most_work; ++host) {
      if (shells[host->second].holds(probes, work)) hosts[cavity] = host->second;
    }
  }
  return hosts;
}

/// `corners` has three points for each triangle. A mesh that is `carried` has no rooms: there, a
/// shell that faces inward and is no cavity is filled too.
inline PatchedMesh patched(const std::vector<Vec3>& corners, bool carried) {
  constexpr Index kLeastWork = 20'000'000;
  constexpr Index kWorkPerTriangle = 100;
  const std::vector<Index> firsts = weld(corners);
  std::vector<Triangle> triangles;
  DisjointSets connected(corners.size());
  for (Index k = 0; k < corners.size(); k += 3) {
    triangles.push_back({firsts[k], firsts[k + 1], firsts[k + 2]});
    for (const Index corner : triangles.back()) connected.join(corner, firsts[k]);
  }
  PatchedMesh mesh{corners, std::vector<Volume>(triangles.size(), kNoVolume), {}};
  for (Index k = 0; k < corners.size(); k += 3)
    mesh.is_representative.push_back(connected.leader(firsts[k]) == k);

  const std::vector<Shell> shells = ShellFinder(triangles, corners).find();
  std::vector<ClosedShell> closed;
  closed.reserve(shells.size());
  for (const Shell& shell : shells) closed.emplace_back(shell, triangles, corners);
  const std::vector<Index> hosts =
      hosts_of(closed, kLeastWork + kWorkPerTriangle * triangles.size());
  for (Index k = 0; k < shells.size(); ++k) {
    const bool is_room = !carried && closed[hosts[k]].faces_inward();
    if (is_room && !shells[k].patches.empty()) continue;  // Its hatches stay open.
    const auto volume = static_cast<Volume>(hosts[k] + 1);
    for (const Index member : shells[k].members) mesh.volumes[member] = volume;
    for (const auto& [a, b, c] : shells[k].patches) {
      mesh.corners.insert(mesh.corners.end(), {corners[a], corners[b], corners[c]});
      mesh.volumes.push_back(volume);
      mesh.is_representative.push_back(false);
    }
  }
  return mesh;
}

}  // namespace jte
