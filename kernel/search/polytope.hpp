// A convex surface of triangles around the origin, which grows by one corner at a time.
// It is about one unit in size.
#pragma once

#include <array>
#include <utility>

#include "geometry/vectors.hpp"

namespace jte {

/// A triangle of the surface. Its corners run anticlockwise, as seen from outside.
struct Facet {
  std::array<Index, 3> corners{};
  std::array<Index, 3> neighbours{};  ///< Across the edge from each corner to the next.
  Vec3 normal;                        ///< A unit vector, outward.
  double offset = 0;                  ///< The plane's distance from the origin.
  Vec3 first;                         ///< The first corner.
  Vec3 to_second, to_third;           ///< Their products with a step from it give the weights.
  bool is_gone = false;

  Facet(const std::array<Index, 3>& indices, const std::vector<Vec3>& points)
      : corners(indices), first(points[indices[0]]) {
    const Vec3 second = points[corners[1]] - first;
    const Vec3 third = points[corners[2]] - first;
    const double area = length(cross(second, third));
    normal = (1 / area) * cross(second, third);
    offset = dot(normal, first);
    to_second = (1 / area) * cross(third, normal);
    to_third = (1 / area) * cross(normal, second);
  }

  /// Of a point, above the plane.
  double height(const Vec3& point) const { return dot(normal, point) - offset; }

  /// The weights with which the corners add up to a point. None is negative just if the ray from
  /// the origin through the point meets the triangle.
  Vec3 weights(const Vec3& point) const {
    const double sum = dot(normal, point) / offset;
    const Vec3 step = point - sum * first;
    const double second = dot(to_second, step);
    const double third = dot(to_third, step);
    return {sum - second - third, second, third};
  }
};

class Polytope {
 public:
  /// A point that is no higher than this above a facet counts as lying in its plane.
  static constexpr double kFlush = 1e-13;

  /// What one more corner has changed.
  struct Growth {
    std::vector<Index> gone, made;  ///< Facets. Later growth reuses the numbers of those gone.
    std::vector<Index> swallowed;   ///< Points that are no longer corners.
  };

  /// Starts as a tetrahedron of some of the `points`, with the facets 0 to 3.
  Polytope(const std::vector<Vec3>& points, std::array<Index, 4> corners)
      : points_(&points), marks_(points.size()) {
    auto& [a, b, c, d] = corners;
    if (Facet({a, b, c}, points).height(points[d]) > 0) std::swap(a, b);
    for (const auto& triangle : {std::array{a, b, c}, {b, a, d}, {c, b, d}, {a, c, d}}) {
      facets_.emplace_back(triangle, points);
    }
    facets_[0].neighbours = {1, 2, 3};
    facets_[1].neighbours = {0, 3, 2};
    facets_[2].neighbours = {0, 1, 3};
    facets_[3].neighbours = {0, 2, 1};
  }

  const std::vector<Facet>& facets() const { return facets_; }

  /// Replaces the facets that a point sees, `seen` among them, by a fan from it to their horizon.
  /// If rounding has frayed the horizon, it changes nothing and returns false.
  bool grow(Index apex, Index seen, Growth& growth) {
    ++round_;
    remove_seen(apex, seen, growth.gone);
    if (!plan_fan(apex, growth.gone)) {
      for (const Index facet : growth.gone) facets_[facet].is_gone = false;
      return false;
    }
    add_fan(growth.made);
    growth.swallowed.clear();
    for (const Index facet : growth.gone) {
      free_.push_back(facet);
      for (const Index corner : facets_[facet].corners) {
        if (std::exchange(marks_[corner].round, round_) != round_)
          growth.swallowed.push_back(corner);
      }
    }
    return true;
  }

 private:
  /// The last round in which a point was met, and the new facet whose edge on the horizon it began.
  struct Mark {
    Index round = 0, facet = 0;
  };

  void remove_seen(Index apex, Index seen, std::vector<Index>& gone) {
    gone.assign(1, seen);
    facets_[seen].is_gone = true;
    for (Index k = 0; k < gone.size(); ++k) {
      for (const Index next : facets_[gone[k]].neighbours) {
        if (facets_[next].is_gone || facets_[next].height((*points_)[apex]) <= kFlush) continue;
        facets_[next].is_gone = true;
        gone.push_back(next);
      }
    }
  }

  /// Returns whether the horizon passes no corner twice, and the whole fan faces outward.
  bool plan_fan(Index apex, const std::vector<Index>& gone) {
    fan_.clear();
    for (const Index index : gone) {
      const Facet& old = facets_[index];
      for (Index edge = 0; edge < 3; ++edge) {
        if (facets_[old.neighbours[edge]].is_gone) continue;
        const Index from = old.corners[edge];
        Facet& facet =
            fan_.emplace_back(std::array{from, old.corners[(edge + 1) % 3], apex}, *points_);
        facet.neighbours[0] = old.neighbours[edge];
        if (std::exchange(marks_[from].round, round_) == round_ || !(facet.offset > 0))
          return false;
      }
    }
    return !fan_.empty();
  }

  void add_fan(std::vector<Index>& made) {
    made.clear();
    for (const Facet& facet : fan_) {
      if (free_.empty()) {
        free_.push_back(facets_.size());
        facets_.push_back(facet);
      }
      made.push_back(free_.back());
      free_.pop_back();
      facets_[made.back()] = facet;
      marks_[facet.corners[0]].facet = made.back();
    }
    for (const Index index : made) {
      Facet& facet = facets_[index];
      facet.neighbours[1] = marks_[facet.corners[1]].facet;
      facets_[facet.neighbours[1]].neighbours[2] = index;
      Facet& outer = facets_[facet.neighbours[0]];
      for (Index edge = 0; edge < 3; ++edge) {
        if (outer.corners[edge] == facet.corners[1]) outer.neighbours[edge] = index;
      }
    }
  }

  const std::vector<Vec3>* points_;
  std::vector<Facet> facets_, fan_;
  std::vector<Index> free_;
  std::vector<Mark> marks_;
  Index round_ = 0;
};

}  // namespace jte
