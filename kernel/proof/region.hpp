// Sets of joint values: a box of offsets around every point of a stretch of a curve.
#pragma once

#include <array>
#include <memory>
#include <utility>

#include "geometry/vectors.hpp"

namespace jte {

/// The control points of a Bézier curve. A pose has just one.
using Curve = std::vector<Values>;

/// The part of a segment between two times, which run from 0 to 1 over the whole segment.
struct Stretch {
  Curve curve;
  Index segment;
  double start, end;
  /// The middle and the half sides of a box that holds the curve.
  Values middle, radii;
  /// Bounds on the first and second derivative, for a parameter that runs from 0 to 1 here.
  Values speeds, bends;

  explicit Stretch(Curve points, Index index = 0, double from = 0, double to = 1)
      : curve(std::move(points)), segment(index), start(from), end(to) {
    const auto degree = static_cast<double>(curve.size() - 1);
    const Index count = curve.front().size();
    middle = radii = speeds = bends = Values(count);
    for (Index v = 0; v < count; ++v) {
      double low = curve[0][v];
      double high = low;
      for (Index k = 1; k < curve.size(); ++k) {
        const double step = curve[k][v] - curve[k - 1][v];
        const double before = k > 1 ? curve[k - 1][v] - curve[k - 2][v] : step;
        low = std::min(low, curve[k][v]);
        high = std::max(high, curve[k][v]);
        speeds[v] = std::max(speeds[v], degree * std::abs(step));
        bends[v] = std::max(bends[v], degree * (degree - 1) * std::abs(step - before));
      }
      middle[v] = (low + high) / 2;
      radii[v] = (high - low) / 2;
    }
  }

  bool moves() const { return curve.size() > 1; }
  double midtime() const { return (start + end) / 2; }
};

using SharedStretch = std::shared_ptr<const Stretch>;

/// The earlier and the later half, by de Casteljau's algorithm.
inline std::array<SharedStretch, 2> halves_of(const Stretch& stretch) {
  Curve early;
  Curve late = stretch.curve;
  for (Index left = late.size(); left > 0; --left) {
    early.push_back(late.front());
    for (Index k = 0; k + 1 < left; ++k) {
      for (Index v = 0; v < late[k].size(); ++v) late[k][v] = (late[k][v] + late[k + 1][v]) / 2;
    }
  }
  const double at = stretch.midtime();
  return {std::make_shared<const Stretch>(std::move(early), stretch.segment, stretch.start, at),
          std::make_shared<const Stretch>(std::move(late), stretch.segment, at, stretch.end)};
}

/// [rad or m] The range of one variable's offsets.
struct Range {
  double lower = 0, upper = 0;

  double middle() const { return (lower + upper) / 2; }
  double radius() const { return (upper - lower) / 2; }
};

using Offsets = std::vector<Range>;

/// The boxes that one proof may be about: `base`, grown by `weights` times a tolerance.
struct BoxFamily {
  Offsets base;
  Values weights;

  /// A tolerance is taken as this much larger, which rounds its box outward.
  static constexpr double kOutward = 1 + 1e-12;

  Offsets at(double tolerance) const {
    Offsets box = base;
    for (Index v = 0; v < box.size(); ++v) {
      const double growth = weights[v] * (tolerance * kOutward);
      box[v] = {box[v].lower - growth, box[v].upper + growth};
    }
    return box;
  }
};

/// The joint values at the start of a stretch, in the middle of some offsets.
inline Values start_of(const Stretch& stretch, const Offsets& offsets) {
  Values values = stretch.curve.front();
  for (Index v = 0; v < offsets.size(); ++v) values[v] += offsets[v].middle();
  return values;
}

/// A box of joint values.
struct JointBox {
  Values middle, radii;
};

/// A box that holds all offsets around all points of a stretch.
inline JointBox bounding_box(const Stretch& stretch, const Offsets& offsets) {
  JointBox box{stretch.middle, stretch.radii};
  for (Index v = 0; v < offsets.size(); ++v) {
    box.middle[v] += offsets[v].middle();
    box.radii[v] += offsets[v].radius();
  }
  return box;
}

}  // namespace jte
