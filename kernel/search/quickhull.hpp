// The corners of a convex hull, by Quickhull.
//
// A polytope grows from a tetrahedron. Each point belongs to the facet that lies in its direction
// from the centre. A point beneath its facet is a mixture of the centre and that facet's corners,
// which the filter checks. Of the points above a facet, the highest becomes a corner.
#pragma once

#include <deque>
#include <utility>

#include "geometry/hull_filter.hpp"
#include "search/polytope.hpp"

namespace jte {

class Quickhull {
 public:
  explicit Quickhull(const std::vector<Vec3>& points)
      : filter_(points),
        count_(points.size()),
        scaled_(points),
        start_(span_tetrahedron(scaled_)),
        polytope_(scaled_, start_) {}

  /// Few of the points, whose hull is shown to hold all the others.
  std::vector<Vec3> corners() {
    Polytope::Growth growth{{}, {0, 1, 2, 3}, {}};
    above_.resize(growth.made.size());
    for (Index point = 0; point < count_; ++point) assign(point, growth.made);
    for (; !pending_.empty(); pending_.pop_front()) {
      const Index facet = pending_.front();
      if (above_[facet].empty()) continue;
      const Index apex = highest_above(facet);
      if (!polytope_.grow(apex, facet, growth)) continue;
      above_.resize(polytope_.facets().size());
      for (const Index gone : growth.gone) {
        for (const Index point : std::exchange(above_[gone], {})) {
          if (point != apex) assign(point, growth.made);
        }
      }
      for (const Index point : growth.swallowed) offer(point, facet_toward(point, growth.made));
    }
    return filter_.kept();
  }

 private:
  static constexpr double kThinnest = HullFilter::kMostError / 10;  // [m] Less is no depth at all.
  static constexpr double kCornerShare = 0.25;  // Of each first corner, in the centre.

  /// Picks four points that lie far apart. Then it moves the origin to their mean, and scales space
  /// so that they are a unit wide, high and deep. That changes no mixture, and spares a thin shape
  /// most of its rounding.
  ///
  /// Where the points have no depth, a copy of the first of the four is added, and set off from it.
  /// The filter takes that copy for its original.
  static std::array<Index, 4> span_tetrahedron(std::vector<Vec3>& points) {
    std::array<Index, 4> corners{farthest(points, points.front(), {})};
    const Vec3 first = points[corners[0]];
    std::vector<Vec3> axes;
    std::vector<Vec3> scales;
    Vec3 centre = first;
    for (Index k = 1; k < corners.size(); ++k) {
      corners[k] = farthest(points, first, axes);
      if (length(across(points[corners[k]] - first, axes)) <= kThinnest) {
        corners[k] = points.size();
        points.push_back(first + any_across(axes));
      }
      const Vec3 step = points[corners[k]] - first;
      axes.push_back(unit(across(across(step, axes), axes)));  // Twice, as the first cancels.
      scales.push_back((1 / dot(step, axes.back())) * axes.back());
      centre = centre + kCornerShare * step;
    }
    for (Vec3& point : points) {
      const Vec3 step = point - centre;
      point = {dot(scales[0], step), dot(scales[1], step), dot(scales[2], step)};
    }
    return corners;
  }

  /// Some unit vector at right angles to at most two `axes`.
  static Vec3 any_across(const std::vector<Vec3>& axes) {
    if (axes.empty()) return {1, 0, 0};
    return axes.size() == 1 ? toward(axes[0]).x : cross(axes[0], axes[1]);
  }

  /// The part of a vector that is at right angles to some unit `axes`, as they are to each other.
  static Vec3 across(Vec3 vector, const std::vector<Vec3>& axes) {
    for (const Vec3& axis : axes) vector = vector - dot(vector, axis) * axis;
    return vector;
  }

  /// From the point, line or plane through `origin` along the `axes`.
  static Index farthest(const std::vector<Vec3>& points, const Vec3& origin,
                        const std::vector<Vec3>& axes) {
    std::pair<double, Index> best;
    for (Index k = 0; k < points.size(); ++k) {
      const double distance = squared(across(points[k] - origin, axes));
      if (distance > best.first) best = {distance, k};
    }
    return best.second;
  }

  Index original(Index index) const { return index < count_ ? index : start_[0]; }

  Index highest_above(Index index) const {
    const Facet& facet = polytope_.facets()[index];
    return *std::max_element(above_[index].begin(), above_[index].end(), [&](Index a, Index b) {
      return facet.height(scaled_[a]) < facet.height(scaled_[b]);
    });
  }

  /// Of some facets, the one in a point's direction.
  Index facet_toward(Index point, const std::vector<Index>& facets) const {
    std::pair<double, Index> best{-kInfinity, facets.front()};
    for (const Index facet : facets) {
      const Vec3 weights = polytope_.facets()[facet].weights(scaled_[point]);
      const double least = std::min({weights.x, weights.y, weights.z});
      if (least >= 0) return facet;
      if (least > best.first) best = {least, facet};
    }
    return best.second;
  }

  /// Lists a point above one of some facets, or else offers it to the filter.
  void assign(Index point, const std::vector<Index>& facets) {
    const Index facet = facet_toward(point, facets);
    if (polytope_.facets()[facet].height(scaled_[point]) > Polytope::kFlush) {
      if (above_[facet].empty()) pending_.push_back(facet);
      above_[facet].push_back(point);
    } else {
      offer(point, facet);
    }
  }

  /// Offers a point to the filter, as a mixture of a facet's corners and the centre.
  void offer(Index point, Index index) {
    const Facet& facet = polytope_.facets()[index];
    const auto [a, b, c] = greatest(facet.weights(scaled_[point]), {});
    const double central = kCornerShare * std::max(1 - a - b - c, 0.0);
    filter_.try_drop(
        original(point),
        std::array{Share{original(facet.corners[0]), a}, Share{original(facet.corners[1]), b},
                   Share{original(facet.corners[2]), c}, Share{original(start_[0]), central},
                   Share{original(start_[1]), central}, Share{original(start_[2]), central},
                   Share{original(start_[3]), central}});
  }

  HullFilter filter_;
  Index count_;               // Of the points, without copies.
  std::vector<Vec3> scaled_;  // The points, moved and scaled; and then the copies.
  std::array<Index, 4> start_;
  Polytope polytope_;
  std::vector<std::vector<Index>> above_;  // For each facet.
  std::deque<Index> pending_;              // Facets that may have points above them.
};

}  // namespace jte
