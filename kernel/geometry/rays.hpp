// Where a ray passes through triangles. The signs of its crossings add up to the winding number of
// a closed shell around its start: 1 within one that faces outward, and 0 outside.
#pragma once

#include <array>
#include <optional>

#include "geometry/vectors.hpp"

namespace jte {

struct Crossing {
  int sign = 0;         ///< 1 from behind the triangle, -1 from its front, and 0 for a miss.
  double distance = 0;  ///< [m] From the ray's start.
};

class Ray {
 public:
  /// The directions of any first few `number`s are well spread, and follow no drawing's axes.
  Ray(const Vec3& start, Index number) : start_(start) {
    constexpr double kRise = 0.7548776662466927;  // 1 over the plastic number.
    constexpr double kTurn = kRise * kRise;
    const auto count = static_cast<double>(number + 1);
    const double z = 2 * std::fmod(count * kRise, 1) - 1;
    const double radius = std::sqrt(1 - z * z);
    const double angle = kFullTurn * count * kTurn;
    axes_ = toward(unit({radius * std::cos(angle), radius * std::sin(angle), z}));
  }

  bool may_meet(const Ball& ball) const {
    const Vec3 centre = axes_.undo(ball.centre - start_);
    const double reach = ball.radius + rounding(ball.centre, ball.radius);
    return centre.z >= -reach && centre.x * centre.x + centre.y * centre.y <= reach * reach;
  }

  bool may_meet(const Box& box) const {
    const Vec3 start = box.pose.undo(start_);
    const Vec3 way = box.pose.rotation.undo(axes_.z);
    const Vec3 half = box.half + rounding(box.pose.shift, length(box.half)) * Vec3{1, 1, 1};
    const Vec3 slope = absolute(way);
    const Vec3 aside = absolute(cross(way, start));
    return dot(start, way) <= dot(half, slope) && aside.x <= half.y * slope.z + half.z * slope.y &&
           aside.y <= half.z * slope.x + half.x * slope.z &&
           aside.z <= half.x * slope.y + half.y * slope.x;
  }

  /// Nothing, if rounding could decide it: the ray grazes an edge, or starts on the triangle.
  ///
  /// Turning the corners into the ray's axes moves them by far less than the proof's allowance,
  /// and alike for all triangles that share them. Every sign after that is certain.
  std::optional<Crossing> crossing(const std::array<Vec3, 3>& triangle) const {
    constexpr double kError = 1e-14;       // Of a few products, as a share of their sizes.
    constexpr double kUnderflow = 1e-290;  // More than they can lose by being tiny.
    std::array<Vec3, 3> corners;
    for (Index k = 0; k < 3; ++k) corners[k] = axes_.undo(triangle[k] - start_);
    int lefts = 0;
    int rights = 0;
    double area = 0;
    double volume = 0;
    double uncertainty = kUnderflow;
    for (Index k = 0; k < 3; ++k) {
      const Vec3& a = corners[(k + 1) % 3];
      const Vec3& b = corners[(k + 2) % 3];
      const double turn = a.x * b.y - a.y * b.x;
      const double error = kError * (std::abs(a.x * b.y) + std::abs(a.y * b.x)) + kUnderflow;
      lefts += turn > error ? 1 : 0;
      rights += turn < -error ? 1 : 0;
      area += turn;
      volume += turn * corners[k].z;
      uncertainty += error * std::abs(corners[k].z);
    }
    if (lefts > 0 && rights > 0) return Crossing{};
    if (lefts + rights < 3 || !(std::abs(volume) > uncertainty)) return std::nullopt;
    const double distance = volume / area;
    return distance < 0 ? Crossing{} : Crossing{lefts > 0 ? 1 : -1, distance};
  }

 private:
  /// [m] Far more than rounding moves something of this `size` at this `centre`.
  double rounding(const Vec3& centre, double size) const {
    constexpr double kShare = 1e-12;
    return kShare * (1 + size + dot(absolute(centre) + absolute(start_), {1, 1, 1}));
  }

  Vec3 start_;
  Rotation axes_;  // The ray runs along z.
};

/// If rounding leaves this many rays from one point undecided, the point lies on a surface.
inline constexpr Index kMostRays = 8;

}  // namespace jte
