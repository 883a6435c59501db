// Perturbations of a path, and the witnesses among them.
#pragma once

#include <array>
#include <utility>

#include "proof/separation.hpp"

namespace jte {

/// A quintic has this many, and no controller draws a curve with more.
inline constexpr Index kMostControlPoints = 6;

/// The joint values `offset` away from the point of a segment at some `time`, from 0 to 1.
struct Perturbation {
  Index segment = 0;
  double time = 0;
  Values offset;
};

/// A perturbation at which two pieces break their margin, and its weighted `distance` [rad] from
/// the curve.
struct Witness {
  double distance = 0;
  Perturbation perturbation;
  NodePair nodes;
};

/// [rad] The least tolerance whose box holds an offset.
inline double weighted_size(const Values& offset, const Values& weights) {
  double size = 0;
  for (Index v = 0; v < offset.size(); ++v) {
    if (weights[v] > 0) size = std::max(size, std::abs(offset[v]) / weights[v]);
  }
  return size;
}

/// One variable of a curve, and its derivative.
inline std::pair<double, double> follow(const Curve& curve, Index variable, double time) {
  std::array<double, kMostControlPoints> points{};
  double step = 0;
  for (Index k = 0; k < curve.size(); ++k) points[k] = curve[k][variable];
  for (Index left = curve.size() - 1; left > 0; --left) {
    step = points[1] - points[0];
    for (Index k = 0; k < left; ++k) points[k] += time * (points[k + 1] - points[k]);
  }
  return {points[0], static_cast<double>(curve.size() - 1) * step};
}

}  // namespace jte
