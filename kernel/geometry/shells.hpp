// A mesh's shells: the groups of triangles that are closed, or that small patches close.
//
// Sheets whose rims meet belong together. If patches of little area close such a group, it is a
// shell. The rest are tried again with rims that only come near each other, across ever wider
// cracks. What is left in the end is an open surface.
#pragma once

#include <map>
#include <optional>
#include <utility>

#include "geometry/holes.hpp"

namespace jte {

struct Shell {
  std::vector<Index> members;     ///< Which of the mesh's triangles it has.
  std::vector<Triangle> patches;  ///< With these, it has no rim.
};

class ShellFinder {
 public:
  /// Equal points must have one index in the `triangles`.
  ShellFinder(const std::vector<Triangle>& triangles, const std::vector<Vec3>& points)
      : triangles_(&triangles), points_(&points), groups_(triangles.size()) {
    rims_ = join_sheets(triangles, points, groups_);
    areas_.resize(triangles.size());
    for (Index k = 0; k < triangles.size(); ++k) areas_[groups_.leader(k)] += area(triangles[k]);
  }

  std::vector<Shell> find() {
    if (!rims_.empty()) close_across(0);
    const double width = width_of_rims();
    for (double share = kFinestCrack; share <= kWidestCrack && has_several_open();) {
      close_across(share * width);
      share *= kCrackGrowth;
    }
    for (const Edge& edge : rims_) areas_[edge.owner] = 0;

    std::vector<Shell> shells;
    std::vector<Index> numbers(triangles_->size());
    for (Index k = 0; k < triangles_->size(); ++k) {
      const Index leader = groups_.leader(k);  // The group's first triangle.
      if (areas_[leader] == 0) continue;
      if (leader == k) {
        numbers[k] = shells.size();
        shells.push_back({{}, std::move(patches_[k])});
      }
      shells[numbers[leader]].members.push_back(k);
    }
    return shells;
  }

 private:
  // The share of a shell's area that patches may have. The mouth of a bin or a pipe has more.
  static constexpr double kSmallHoles = 0.01;
  // A lone triangle that is missing is a slip, even on a plain box. So it counts for this much of
  // its area.
  static constexpr double kLoneTriangle = 0.02;
  // How far apart the corners on two sides of a crack may be, as shares of the width of all rims.
  static constexpr double kFinestCrack = 0x1p-21, kWidestCrack = 0x1p-6, kCrackGrowth = 8;

  static constexpr Index kNone = std::numeric_limits<Index>::max();

  /// For each point on a rim, one nearby that stands for it.
  using Targets = std::vector<Index>;

  double area(const Triangle& triangle) const { return length(area_of(triangle, *points_)); }

  bool has_several_open() const {
    return !rims_.empty() && rims_.front().owner != rims_.back().owner;
  }

  double width_of_rims() const {
    Bounds bounds;
    for (const Edge& edge : rims_) bounds.add((*points_)[edge.from]);
    return rims_.empty() ? 0 : length(bounds.high - bounds.low);
  }

  Targets targets_within(double reach) const {
    Targets targets(points_->size(), kNone);
    std::vector<Index> corners;
    std::vector<Vec3> places;
    for (const Edge& edge : rims_) {
      if (std::exchange(targets[edge.from], edge.from) != kNone || reach == 0) continue;
      corners.push_back(edge.from);
      places.push_back((*points_)[edge.from]);
    }
    const std::vector<Index> snapped = snap(places, reach);
    for (Index k = 0; k < corners.size(); ++k) targets[corners[k]] = corners[snapped[k]];
    return targets;
  }

  /// Joins the groups whose rims come within `reach` [m], and patches those that it can.
  void close_across(double reach) {
    const Targets targets = targets_within(reach);
    std::vector<Index> owners(targets.size(), kNone);  // For each target, of a rim that gets there.
    for (const Edge& edge : rims_) {
      const Index other = std::exchange(owners[targets[edge.from]], edge.owner);
      if (other != kNone) join(edge.owner, other);
    }
    for (Edge& edge : rims_) edge.owner = groups_.leader(edge.owner);
    const std::vector<Edge> edges = rims_of(std::exchange(rims_, {}));
    std::vector<Edge> rim;
    for (Index k = 0; k < edges.size(); ++k) {
      rim.push_back(edges[k]);
      if (k + 1 < edges.size() && edges[k + 1].owner == edges[k].owner) continue;
      if (auto patches = is_wide_open(rim) ? std::nullopt : patches_for(rim, targets)) {
        patches_[edges[k].owner] = std::move(*patches);
      } else {
        rims_.insert(rims_.end(), rim.begin(), rim.end());
      }
      rim.clear();
    }
  }

  /// Whether a rim's shadow is too large even for lone triangles. That is quick to tell.
  bool is_wide_open(const std::vector<Edge>& rim) const {
    Vec3 shadow;
    for (const Edge& edge : rim)
      shadow = shadow + area_of({rim[0].from, edge.from, edge.to}, *points_);
    return kLoneTriangle * length(shadow) >= kSmallHoles * areas_[rim[0].owner];
  }

  void join(Index a, Index b) {
    const Index first = groups_.leader(a);
    const Index second = groups_.leader(b);
    if (first == second) return;
    groups_.join(first, second);
    areas_[groups_.leader(first)] = areas_[first] + areas_[second];
  }

  /// Slivers that carry one group's rim to its targets, and fillings for the holes that are left.
  /// Nothing, if they would be too large.
  std::optional<std::vector<Triangle>> patches_for(const std::vector<Edge>& rim,
                                                   const Targets& targets) const {
    std::vector<Triangle> patches;
    double spare = kSmallHoles * areas_[rim.front().owner];
    const auto add = [&](const Triangle& patch, double weight) {
      if (!has_three_corners(patch)) return;
      patches.push_back(patch);
      spare -= weight * area(patch);
    };
    std::vector<Edge> moved;
    for (const auto& [from, to, owner] : rim) {
      moved.push_back({targets[from], targets[to], owner});
      add({to, from, moved.back().from}, 1);
      add({to, moved.back().from, moved.back().to}, 1);
      if (!(spare > 0)) return std::nullopt;
    }
    for (const Loop& loop : loops_of(rims_of(std::move(moved)), *points_)) {
      const double weight = loop.size() == 3 ? kLoneTriangle : 1;
      if (weight * shadow_of(loop, *points_) >= spare) return std::nullopt;
      for (const Triangle& patch : filling_of(loop, *points_)) add(patch, weight);
    }
    if (!(spare > 0)) return std::nullopt;

    std::vector<Edge> all = rim;  // However the patches were found, they must leave no rim.
    for (const Triangle& patch : patches) add_edges(patch, rim.front().owner, all);
    if (!rims_of(std::move(all)).empty()) throw std::logic_error("patches leave a shell open");
    return patches;
  }

  const std::vector<Triangle>* triangles_;
  const std::vector<Vec3>* points_;
  DisjointSets groups_;
  std::vector<Edge> rims_;     // Of the groups that are still open, in the order of their leaders.
  std::vector<double> areas_;  // [m²] Twice each group's, by its leader.
  std::map<Index, std::vector<Triangle>> patches_;  // Likewise.
};

}  // namespace jte
