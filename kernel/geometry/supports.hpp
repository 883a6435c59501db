// Support functions: the point of a convex set that is lowest along a direction.
#pragma once

#include <array>
#include <cstdint>

#include "geometry/vectors.hpp"

namespace jte {

/// The corner of the box ±`half` that is lowest along `down`.
inline Vec3 lowest_corner(const Vec3& half, const Vec3& down) {
  return {std::copysign(half.x, -down.x), std::copysign(half.y, -down.y),
          std::copysign(half.z, -down.z)};
}

inline Vec3 lowest_of_box(const Box& box, const Vec3& normal) {
  return box.pose * lowest_corner(box.half, box.pose.rotation.undo(normal));
}

/// Of the `points` from `first` up to `last`.
inline Vec3 lowest_of_points(const std::vector<Vec3>& points, Index first, Index last,
                             const Vec3& normal) {
  Index best = first;
  double lowest = kInfinity;
  for (Index k = first; k < last; ++k) {
    const double height = dot(points[k], normal);
    best = height < lowest ? k : best;
    lowest = std::min(height, lowest);
  }
  return points[best];
}

/// Of the cubes from `first` up to `last`, which lie along the axes.
inline Vec3 lowest_of_cubes(const std::vector<Vec3>& centres, const std::vector<double>& halves,
                            Index first, Index last, const Vec3& normal) {
  const double drop = dot(absolute(normal), {1, 1, 1});
  Index best = first;
  double lowest = kInfinity;
  for (Index k = first; k < last; ++k) {
    const double height = dot(centres[k], normal) - halves[k] * drop;
    best = height < lowest ? k : best;
    lowest = std::min(height, lowest);
  }
  return centres[best] + halves[best] * lowest_corner({1, 1, 1}, normal);
}

/// The hull of two discs around the z axis: a cylinder, or a cone.
struct Discs {
  double bottom = 0, top = 0;  ///< [m] Their radii.
  double half_length = 0;
};

inline Vec3 lowest_of_discs(const Discs& discs, const Vec3& normal) {
  constexpr double kUpright = 1e-100;  // With less slant, the disc's centre is as low as its rim.
  const double slant = std::sqrt(normal.x * normal.x + normal.y * normal.y);
  const bool top = 2 * discs.half_length * normal.z < (discs.top - discs.bottom) * slant;
  const double outward = slant > kUpright ? (top ? discs.top : discs.bottom) / slant : 0;
  return {-outward * normal.x, -outward * normal.y, top ? discs.half_length : -discs.half_length};
}

/// The support of many points, looked up by direction.
///
/// Directions pass through the faces of a cube, and each face is divided into tiles. A tile lists
/// the points that can be lowest for one of its directions. A point is left off only if another is
/// at least as low at all four corners of the tile, and so, heights being linear, all over it.
class SupportTable {
 public:
  SupportTable() = default;

  explicit SupportTable(const std::vector<Vec3>& points) {
    while (side_ < kMostTilesPerSide && side_ * side_ < points.size()) side_ *= 2;
    tiles_.resize(kFaces * side_ * side_);
    for (Index face = 0; face < kFaces; ++face) fill({face, 0, 0, side_}, points);
  }

  Vec3 lowest(const Vec3& normal) const {
    const Vec3 size = absolute(normal);
    Index axis = size.y >= size.z ? 1 : 2;
    if (size.x >= size.y && size.x >= size.z) axis = 0;
    const std::array<double, 5> turned{normal.x, normal.y, normal.z, normal.x, normal.y};
    const double scale = 1 / std::abs(turned[axis]);
    const Index face = 2 * axis + (turned[axis] < 0 ? 1 : 0);
    const Index row = tile_of(turned[axis + 1] * scale);
    const Tile& tile = tiles_[(face * side_ + row) * side_ + tile_of(turned[axis + 2] * scale)];
    return lowest_of_points(listed_, tile.first, tile.last, normal);
  }

 private:
  static constexpr Index kFaces = 6;
  static constexpr Index kMostTilesPerSide = 32;  // More would only miss the cache.
  static constexpr Index kFewPoints = 4;          // Not worth dividing further.

  struct Tile {
    std::uint32_t first = 0, last = 0;
  };

  /// A square of tiles on one face.
  struct Square {
    Index face, row, column, size;
  };

  /// For a coordinate on a face, from -1 to 1. NaN gives 0.
  Index tile_of(double coordinate) const {
    const double scaled = (coordinate + 1) * static_cast<double>(side_) / 2;
    return scaled > 0 ? static_cast<Index>(std::min(scaled, static_cast<double>(side_ - 1))) : 0;
  }

  Vec3 direction(Index face, Index row, Index column) const {
    const double main = face % 2 == 0 ? 1 : -1;
    const double u = 2 * static_cast<double>(row) / static_cast<double>(side_) - 1;
    const double v = 2 * static_cast<double>(column) / static_cast<double>(side_) - 1;
    return std::array<Vec3, 3>{{{main, u, v}, {v, main, u}, {u, v, main}}}[face / 2];
  }

  /// Those of `points` that can be lowest somewhere in a square.
  std::vector<Vec3> contenders(const Square& square, std::vector<Vec3> points) const {
    const auto [face, row, column, size] = square;
    const std::array<Vec3, 4> corners{
        direction(face, row, column), direction(face, row + size, column),
        direction(face, row, column + size), direction(face, row + size, column + size)};
    for (const Vec3& probe :
         {corners[0] + corners[3], corners[0], corners[1], corners[2], corners[3]}) {
      const Vec3 champion = lowest_of_points(points, 0, points.size(), probe);
      const auto beaten = [&](const Vec3& point) {
        return std::all_of(corners.begin(), corners.end(),
                           [&](const Vec3& corner) { return dot(point - champion, corner) >= 0; });
      };
      points.erase(std::remove_if(points.begin(), points.end(), beaten), points.end());
      points.push_back(champion);
    }
    return points;
  }

  // NOLINTNEXTLINE(misc-no-recursion): each call halves a side of at most kMostTilesPerSide.
  void fill(const Square& square, const std::vector<Vec3>& candidates) {
    const auto [face, row, column, size] = square;
    const std::vector<Vec3> points = contenders(square, candidates);
    if (size > 1 && points.size() > kFewPoints) {
      const Index half = size / 2;
      for (const Index r : {row, row + half}) {
        for (const Index c : {column, column + half}) fill({face, r, c, half}, points);
      }
      return;
    }
    const Tile tile{static_cast<std::uint32_t>(listed_.size()),
                    static_cast<std::uint32_t>(listed_.size() + points.size())};
    listed_.insert(listed_.end(), points.begin(), points.end());
    for (Index r = row; r < row + size; ++r) {
      for (Index c = column; c < column + size; ++c) tiles_[(face * side_ + r) * side_ + c] = tile;
    }
  }

  Index side_ = 1;
  std::vector<Tile> tiles_;
  std::vector<Vec3> listed_;
};

}  // namespace jte
