// How deep the origin lies in a convex set, by the expanding polytope algorithm.
//
// A polytope of the set's own points grows at the facet that is nearest the origin. The origin is
// at least as deep in the set as in that polytope, and no deeper than along any direction tried.
#pragma once

#include <optional>

#include "geometry/solid.hpp"
#include "search/gjk.hpp"
#include "search/polytope.hpp"

namespace jte {

/// [m] A set that is farther than this from the origin is left to GJK.
inline constexpr double kApart = 1e-9;

/// `support(direction, call)` gives the set's lowest point along a unit direction.
template <class Support>
class Expansion {
 public:
  explicit Expansion(const Support& support) : support_(&support), points_(kMostLoggedCalls) {}

  /// Depths count as negative distances, and the direction is the best that was seen. The upper
  /// bound is infinite unless the origin is shown to lie in the set.
  template <class Enough>
  Nearest run(const Vec3& guess, const Enough& is_enough) {
    if (!start(unit(guess))) return found_;
    Polytope polytope(points_, {0, 1, 2, 3});
    Polytope::Growth growth;
    for (;;) {
      const Index nearest = nearest_facet(polytope);
      const Facet& facet = polytope.facets()[nearest];
      const double depth = -size_ * facet.height(origin_);
      if (depth >= 0) found_.upper = -depth;
      const bool is_settled = depth >= 0 ? is_enough(found_) : found_.lower > kApart;
      if (is_settled || calls_ == points_.size()) break;
      const Index apex = calls_;
      points_[apex] = scaled(lowest(-facet.normal));
      const bool is_outside = facet.height(points_[apex]) > Polytope::kFlush;
      if (!is_outside || !polytope.grow(apex, nearest, growth)) break;
    }
    mix(polytope);
    return found_;
  }

 private:
  Vec3 lowest(const Vec3& direction) {
    const Vec3 point = (*support_)(direction, calls_);
    if (calls_++ == 0) found_.simplex = {{{{1, point, 0}}}, 1};
    if (dot(point, direction) > found_.lower) {
      found_.lower = dot(point, direction);
      found_.direction = direction;
    }
    return point;
  }

  /// Of the set's two ends along a direction, keeps the one farther from the first point.
  void add_farther(const Vec3& direction) {
    const Index call = calls_;
    const auto reach = [&](const Vec3& point) {
      return std::abs(dot(point - points_[0], direction));
    };
    const double low = reach(lowest(direction));
    calls_ = call;
    const Vec3 high = lowest(-direction);
    if (reach(high) < low) calls_ = call;
    points_[call] = reach(high) < low ? lowest(direction) : high;
  }

  /// Finds a tetrahedron, and scales it to lie around zero. Returns false if the set is flat.
  bool start(const Vec3& guess) {
    constexpr double kFlat = 1e-11;
    constexpr double kQuarter = 0.25;
    points_[0] = lowest(guess);
    add_farther(guess);
    const Vec3 edge = points_[1] - points_[0];
    add_farther(toward(unit(edge)).x);
    const Vec3 normal = unit(cross(edge, points_[2] - points_[0]));
    add_farther(normal);
    for (Index k = 0; k < calls_; ++k) centre_ = centre_ + kQuarter * points_[k];
    for (Index k = 0; k < calls_; ++k) size_ = std::max(size_, length(points_[k] - centre_));
    if (!(size_ > Nearest::kOverlap)) return false;
    for (Index k = 0; k < calls_; ++k) points_[k] = scaled(points_[k]);
    origin_ = scaled({});
    for (Index k = 0; k < calls_; ++k) {
      if (!(std::abs(Facet({k, (k + 1) % 4, (k + 2) % 4}, points_).offset) > kFlat)) return false;
    }
    return true;
  }

  Vec3 scaled(const Vec3& point) const { return (1 / size_) * (point - centre_); }

  Index nearest_facet(const Polytope& polytope) const {
    const std::vector<Facet>& facets = polytope.facets();
    const auto key = [&](const Facet& facet) {
      return facet.is_gone ? -kInfinity : facet.height(origin_);
    };
    const auto is_farther = [&](const Facet& a, const Facet& b) { return key(a) < key(b); };
    return static_cast<Index>(std::max_element(facets.begin(), facets.end(), is_farther) -
                              facets.begin());
  }

  /// Mixes the polytope's point that is nearest the origin. Several facets may share its plane.
  void mix(const Polytope& polytope) {
    const Facet& nearest = polytope.facets()[nearest_facet(polytope)];
    const Vec3 foot = origin_ - nearest.height(origin_) * nearest.normal;
    double best = -kInfinity;
    for (const Facet& facet : polytope.facets()) {
      const Vec3 weights = facet.weights(foot);
      const double sum = weights.x + weights.y + weights.z;
      const double least_share = std::min({weights.x, weights.y, weights.z}) / sum;
      const bool is_better = !facet.is_gone && sum > 0 && least_share > best;
      if (!is_better) continue;
      best = least_share;
      const auto term = [&](double weight, Index call) {
        return Simplex::Term{weight / sum, centre_ + size_ * points_[call], call};
      };
      const auto [a, b, c] = facet.corners;
      found_.simplex = {{term(weights.x, a), term(weights.y, b), term(weights.z, c)}, 3};
    }
  }

  const Support* support_;
  std::vector<Vec3> points_;  // By call.
  Index calls_ = 0;
  Vec3 centre_, origin_;  // Of the first tetrahedron; and the set's origin, once scaled.
  double size_ = 0;
  Nearest found_;
};

/// A large ball within a convex solid, though perhaps not the largest. A flat one has the radius 0.
inline Ball core_of(const Solid& solid) {
  constexpr int kRounds = 40;
  constexpr double kPrecision = 1e-3;
  const auto lowest = [&](const Vec3& down) {
    return solid.lowest(solid.node(Solid::kRoot), down);
  };
  Ball core{lowest({0, 0, 1}), 0};
  Vec3 centre = solid.bounds().pose.shift;
  for (int round = 1; round <= kRounds; ++round) {
    const auto support = [&](const Vec3& down, Index /*call*/) { return lowest(down) - centre; };
    const Nearest wall = Expansion(support).run({0, 0, 1}, [](const Nearest& so_far) {
      return so_far.upper - so_far.lower <= -kPrecision * so_far.upper;
    });
    if (-wall.upper > core.radius) core = {centre, -wall.upper};
    // Step away from the nearest wall, toward the middle between it and the one opposite.
    const double middle = (wall.lower + dot(lowest(-wall.direction) - centre, wall.direction)) / 2;
    if (std::abs(middle) <= kPrecision * core.radius) break;
    centre = centre + (middle / round) * wall.direction;
  }
  return core;
}

}  // namespace jte
