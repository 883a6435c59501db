// Vectors, rotations and rigid poses in space. Lengths are in metres.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <stdexcept>
#include <vector>

namespace jte {

using Index = std::size_t;

/// [rad or m] One number for each variable of the robot.
using Values = std::vector<double>;

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

inline constexpr double kFullTurn = 6.283185307179586;

/// Refuses what the kernel is handed, unless a `condition` holds.
inline void require(bool condition, const char* failure) {
  if (!condition) throw std::invalid_argument(failure);
}

/// Whether a number is no NaN, and so far from overflow that a product of four such is finite.
inline bool is_moderate(double value) {
  constexpr double kLargest = 1e50;
  return std::abs(value) <= kLargest;
}

inline bool is_size(double value) { return value >= 0 && is_moderate(value); }

struct Vec3 {
  double x = 0, y = 0, z = 0;
};

inline Vec3 operator+(const Vec3& a, const Vec3& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vec3 operator-(const Vec3& a, const Vec3& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline Vec3 operator-(const Vec3& a) { return {-a.x, -a.y, -a.z}; }
inline Vec3 operator*(double k, const Vec3& a) { return {k * a.x, k * a.y, k * a.z}; }
inline bool operator==(const Vec3& a, const Vec3& b) {
  return a.x == b.x && a.y == b.y && a.z == b.z;
}

inline double dot(const Vec3& a, const Vec3& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline double squared(const Vec3& a) { return dot(a, a); }
inline double length(const Vec3& a) { return std::sqrt(squared(a)); }
inline Vec3 absolute(const Vec3& a) { return {std::abs(a.x), std::abs(a.y), std::abs(a.z)}; }

inline bool is_moderate(const Vec3& a) {
  return is_moderate(a.x) && is_moderate(a.y) && is_moderate(a.z);
}

inline Vec3 cross(const Vec3& a, const Vec3& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

inline Vec3 least(const Vec3& a, const Vec3& b) {
  return {std::min(a.x, b.x), std::min(a.y, b.y), std::min(a.z, b.z)};
}

inline Vec3 greatest(const Vec3& a, const Vec3& b) {
  return {std::max(a.x, b.x), std::max(a.y, b.y), std::max(a.z, b.z)};
}

inline bool has_direction(const Vec3& a) {
  constexpr double kShortest = 1e-100;  // The square of a shorter length loses digits.
  const double size = length(a);
  return size > kShortest && size < kInfinity;
}

/// The unit vector along `a`. If `a` has no direction to speak of, the z axis.
inline Vec3 unit(const Vec3& a) { return has_direction(a) ? (1 / length(a)) * a : Vec3{0, 0, 1}; }

/// A rotation, given by where it takes the three axes.
struct Rotation {
  Vec3 x{1, 0, 0}, y{0, 1, 0}, z{0, 0, 1};

  Vec3 operator*(const Vec3& a) const { return a.x * x + a.y * y + a.z * z; }
  Rotation operator*(const Rotation& r) const { return {*this * r.x, *this * r.y, *this * r.z}; }
  Vec3 undo(const Vec3& a) const { return {dot(x, a), dot(y, a), dot(z, a)}; }
  Rotation inverse() const { return {{x.x, y.x, z.x}, {x.y, y.y, z.y}, {x.z, y.z, z.z}}; }
};

/// How far three axes are from being of unit length and at right angles. NaN, if they hold one.
inline double skew_of(const Rotation& r) {
  const Vec3 lengths = Vec3{squared(r.x), squared(r.y), squared(r.z)} - Vec3{1, 1, 1};
  const Vec3 angles{dot(r.x, r.y), dot(r.y, r.z), dot(r.z, r.x)};
  return dot(absolute(lengths) + absolute(angles), {1, 1, 1});
}

/// The most skew that a given rotation or unit vector may have: a fifth of the allowance for
/// rounding, and more than a pose that Python accepts.
inline constexpr double kMostSkew = 2e-11;

inline bool is_unit(const Vec3& a) { return std::abs(squared(a) - 1) <= kMostSkew; }

/// Some rotation that takes the z axis to a unit `axis`.
inline Rotation toward(const Vec3& axis) {
  const Vec3 aside = std::abs(axis.x) < std::abs(axis.y) ? Vec3{1, 0, 0} : Vec3{0, 1, 0};
  const Vec3 x = unit(cross(aside, axis));
  return {x, cross(axis, x), axis};
}

/// A rotation, and then a shift.
struct Pose {
  Rotation rotation;
  Vec3 shift;

  Vec3 operator*(const Vec3& point) const { return rotation * point + shift; }
  Pose operator*(const Pose& inner) const {
    return {rotation * inner.rotation, *this * inner.shift};
  }
  Vec3 undo(const Vec3& point) const { return rotation.undo(point - shift); }
  Pose inverse() const { return {rotation.inverse(), -rotation.undo(shift)}; }
  bool is_rigid() const { return skew_of(rotation) <= kMostSkew && is_moderate(shift); }
};

/// The least and the greatest coordinates of some points.
struct Bounds {
  Vec3 low{kInfinity, kInfinity, kInfinity}, high = -low;

  void add(const Vec3& point) {
    low = least(low, point);
    high = greatest(high, point);
  }
  bool holds(const Vec3& point) const { return least(greatest(point, low), high) == point; }
};

struct Ball {
  Vec3 centre;
  double radius = 0;
};

/// A box around the origin of `pose`, along its axes.
struct Box {
  Pose pose;
  Vec3 half;

  /// From the box's nearest point to `point`, along the box's axes. Zero inside the box.
  Vec3 offset_to(const Vec3& point) const {
    const Vec3 local = pose.undo(point);
    return local - least(greatest(local, -half), half);
  }

  /// How far a point is from the nearest face. Zero outside the box.
  double depth_of(const Vec3& point) const {
    const Vec3 room = half - absolute(pose.undo(point));
    return std::max(std::min({room.x, room.y, room.z}), 0.0);
  }
};

}  // namespace jte
