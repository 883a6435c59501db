// A greedy guess at the corners where a Bernstein bound is attained. The gap at those corners is at
// least the bound. So if even this estimate is below the margin, the plane cannot clear its cell.
#pragma once

#include <utility>

#include "proof/separation.hpp"

namespace jte {

class GapEstimator {
 public:
  Gap gap(const Separation& separation, const Vec3& normal) {
    Gap least;
    for (Index end = 0; end < separation.ends().size(); ++end) {
      Lowest body = lowest(separation.ends()[end].body, normal);
      Lowest other = lowest(separation.ends()[end].other, -normal);
      const double distance = body.height + other.height - separation.sag();
      if (end == 0 || distance < least.distance)
        least = {distance, end, std::move(body), std::move(other)};
    }
    return least;
  }

 private:
  static constexpr int kPasses = 2;

  /// Lets each level take its lowest corner, for the point where the later levels last put it.
  Lowest lowest(const Sweep& sweep, const Vec3& normal) {
    const std::vector<Sweep::Level>& levels = sweep.levels();
    Lowest found{0, 0, 0, {}, {}, std::vector<Corner>(levels.size())};
    points_.resize(levels.size());
    for (Index k = 0; k < levels.size(); ++k) points_[k] = levels[k].rest.centre;
    for (int pass = 0; pass < (levels.empty() ? 1 : kPasses); ++pass) {
      Vec3 down = normal;
      for (Index k = 0; k < levels.size(); ++k) {
        down = levels[k].step->fixed.rotation.undo(down);
        found.corners[k] = lowest_corner(levels[k], down, points_[k]);
        down = levels[k].corners[found.corners[k]].pull_back(down);
      }
      found.image = found.point = sweep.support(down);
      for (Index k = levels.size(); k-- > 0;) {
        points_[k] = found.image;
        found.image = levels[k].step->fixed * (levels[k].corners[found.corners[k]] * found.image);
      }
    }
    found.height = dot(found.image, normal) - sweep.loss();
    return found;
  }

  static Corner lowest_corner(const Sweep::Level& level, const Vec3& down, const Vec3& point) {
    Index best = 0;
    double lowest = kInfinity;
    for (Index k = 0; k < level.count; ++k) {
      const double height = dot(level.corners[k] * point, down);
      best = height < lowest ? k : best;
      lowest = std::min(height, lowest);
    }
    return static_cast<Corner>(best);
  }

  std::vector<Vec3> points_;  // After each level's motion.
};

}  // namespace jte
