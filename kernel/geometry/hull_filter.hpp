// Thinning out points without shrinking their convex hull.
//
// A point is dropped only as a convex combination of others that are still kept. So whatever a
// search proposes, a failure only keeps a point too many.
#pragma once

#include <utility>

#include "geometry/vectors.hpp"

namespace jte {

/// How much of a point, by index, goes into a mixture.
struct Share {
  Index point = 0;
  double weight = 0;
};

class HullFilter {
 public:
  /// [m] No dropped point lies farther from the hull of the kept ones. That is a hundredth of the
  /// least allowance for rounding.
  static constexpr double kMostError = 1e-12;

  explicit HullFilter(std::vector<Vec3> points)
      : points_(std::move(points)), is_kept_(points_.size(), true), errors_(points_.size()) {}

  /// Drops a point if the `shares` give it as a convex combination.
  template <class Shares>
  void try_drop(Index point, const Shares& shares) {
    Vec3 miss;
    double total = 0;
    for (const auto& [other, weight] : shares) {
      if (other == point || !is_kept_.at(other) || !(weight >= 0)) return;
      miss = miss + weight * (points_[other] - points_.at(point));
      total += weight;
    }
    const double error = errors_.at(point) + length((1 / total) * miss);
    // Weights that add up to about 1 lose nothing to underflow or overflow. A NaN fails too.
    const bool is_mixture = error <= kMostError && total > 0.5 && total < 2;
    if (!is_mixture) return;
    is_kept_[point] = false;
    for (const Share& share : shares) errors_[share.point] = std::max(errors_[share.point], error);
  }

  std::vector<Vec3> kept() const {
    std::vector<Vec3> kept;
    for (Index k = 0; k < points_.size(); ++k) {
      if (is_kept_[k]) kept.push_back(points_[k]);
    }
    return kept;
  }

 private:
  std::vector<Vec3> points_;
  std::vector<bool> is_kept_;
  // [m] For each point, the greatest error of those that rest on it. If it is dropped in its turn,
  // its own error adds to that.
  std::vector<double> errors_;
};

}  // namespace jte
