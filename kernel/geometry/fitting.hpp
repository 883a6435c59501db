// Balls and boxes around pieces. Any rotation gives a box that holds them all, so the axes that a
// fit proposes need only be checked for being one.
#pragma once

#include <array>

#include "geometry/vectors.hpp"

namespace jte {

/// Small convex pieces of one kind: hulls of so many `corners`, or cubes along the axes.
struct Pieces {
  std::vector<Vec3> points;    ///< Each piece's corners in turn, or each cube's centre.
  Index corners = 1;           ///< How many points a piece has.
  std::vector<double> halves;  ///< [m] Each cube's half side; empty for hulls.

  Index count() const { return points.size() / corners; }
  double half(Index point) const { return halves.empty() ? 0 : halves[point]; }
};

/// The pieces from `first` up to, but not including, `last`.
struct Span {
  Index first = 0, last = 1;

  Index size() const { return last - first; }
};

inline Box box_along(const Rotation& axes, const Pieces& pieces, Span span) {
  const Vec3 ones{1, 1, 1};
  const Vec3 cube{dot(absolute(axes.x), ones), dot(absolute(axes.y), ones),
                  dot(absolute(axes.z), ones)};
  Vec3 low = kInfinity * ones;
  Vec3 high = -low;
  for (Index k = span.first * pieces.corners; k < span.last * pieces.corners; ++k) {
    const Vec3 local = axes.undo(pieces.points[k]);
    low = least(low, local - pieces.half(k) * cube);
    high = greatest(high, local + pieces.half(k) * cube);
  }
  return {{axes, axes * (0.5 * (low + high))}, 0.5 * (high - low)};
}

inline Ball ball_around(const Vec3& centre, const Pieces& pieces, Span span) {
  double farthest = 0;
  for (Index k = span.first * pieces.corners; k < span.last * pieces.corners; ++k) {
    const Vec3 reach = absolute(pieces.points[k] - centre) + pieces.half(k) * Vec3{1, 1, 1};
    farthest = std::max(farthest, squared(reach));
  }
  return {centre, std::sqrt(farthest)};
}

/// The axes along which some of the points spread most and least, by Jacobi's rotations.
inline Rotation principal_axes(const Pieces& pieces, Span span) {
  constexpr Index kSamples = 96;  // Enough to tell a direction.
  constexpr int kSweeps = 3;
  const Index first = span.first * pieces.corners;
  const Index last = span.last * pieces.corners;
  const Index stride = 1 + (last - first) / kSamples;
  Vec3 sum;
  double count = 0;
  for (Index k = first; k < last; k += stride) {
    sum = sum + pieces.points[k];
    ++count;
  }
  Rotation scatter{{}, {}, {}};  // No rotation, but a symmetric matrix.
  for (Index k = first; k < last; k += stride) {
    const Vec3 p = pieces.points[k] - (1 / count) * sum;
    scatter = {scatter.x + p.x * p, scatter.y + p.y * p, scatter.z + p.z * p};
  }
  Rotation axes;
  for (int turn = 0; turn < 3 * kSweeps; ++turn) {
    const Vec3 pulled = scatter * axes.x;
    const double spread = dot(pulled, axes.x) - dot(scatter * axes.y, axes.y);
    const double coupling = 2 * dot(pulled, axes.y);
    const double reach = std::sqrt(spread * spread + coupling * coupling);
    const Vec3 turned =
        (std::abs(spread) + reach) * axes.x + (spread < 0 ? -coupling : coupling) * axes.y;
    const Vec3 x = coupling == 0 ? axes.x : unit(turned);
    axes = {cross(axes.z, x), axes.z, x};  // The next turn is about another axis.
  }
  return axes;
}

/// A box along the pieces' own axes, or along their principal axes if that is smaller.
inline Box fitted_box(const Pieces& pieces, Span span) {
  constexpr double kSkin = 1e-3;   // [m] Lets flat boxes be compared by their volume.
  constexpr double kSkew = 3e-14;  // The most that axes may be off, to count as a rotation.
  const auto volume = [](const Box& box) {
    return (box.half.x + kSkin) * (box.half.y + kSkin) * (box.half.z + kSkin);
  };
  const Box own = box_along({}, pieces, span);
  const Rotation axes = principal_axes(pieces, span);
  if (!(skew_of(axes) < kSkew)) return own;
  const Box turned = box_along(axes, pieces, span);
  return volume(turned) < volume(own) ? turned : own;
}

}  // namespace jte
