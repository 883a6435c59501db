// The Bernstein bound on the height of a convex set that a chain sweeps over a box.
//
// The arc (cos q, sin q) lies in the triangle of its ends and the meeting point of their tangents.
// A point's height over a plane is affine in each joint's (cos q, sin q). So its least value over
// the box is at least its least value over all choices of triangle corners.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "proof/levers.hpp"
#include "proof/scene.hpp"

namespace jte {

/// [rad] atan 1.25. From a joint with a wider half arc onward, the chain is replaced by the ball
/// that it can reach.
inline constexpr double kWideArc = 0.8960553845713439;

/// The corners of that triangle: the two ends of the arc, and where their tangents meet.
enum Corner : std::uint8_t { kLow, kHigh, kApex };

/// A lower bound on a height, and where it is attained.
struct Lowest {
  double height = 0;
  double crowding = 0;          ///< What it has lost by dropping rows beyond the limit.
  double waived = 0;            ///< What it has lost by dropping rows to save time.
  Vec3 point;                   ///< Of the convex set, after the last level's motion.
  Vec3 image;                   ///< Where the corners take that point.
  std::vector<Corner> corners;  ///< For each level.
};

/// The height of a point, as an affine function, under one choice of corners so far.
struct Row {
  Vec3 normal;
  double offset = 0;
  double at_centre = 0;  ///< Its value at the centre of what the later levels can reach.
  std::uint32_t parent = 0;
  Corner corner = kLow;
};

class Sweep {
 public:
  /// A step, with the corners of its motion.
  struct Level {
    const Step* step = nullptr;
    std::array<Motion, 3> corners;
    Index count = 1;
    double stretch = 1;  ///< The most that a corner lengthens a vector.
    Ball rest;           ///< Holds the convex set under all corners of the later levels.
  };

  Sweep(const Chain& chain, const Side& side, const JointBox& box)
      : side_(side), tail_(chain.tail * side.part->pose) {
    Ball ball{tail_ * side.node->ball.centre, side.node->ball.radius};
    rounding_ = allowance(chain, ball, box);
    levels_.reserve(chain.steps.size());
    for (const Step& step : chain.steps) {
      if (step.drive.turns && step.drive.swing(box.radii) > kWideArc) {
        wide_ = step.drive.variable;
        reach_ = reach_from(levels_.size(), chain, ball, box);
        tail_ = step.fixed;
        ball = {tail_.shift, 0};
        break;
      }
      levels_.push_back(level_of(step, box));
      rounding_ *= levels_.back().stretch;
    }
    for (Index k = levels_.size(); k-- > 0;) {
      levels_[k].rest = ball;
      if (k > 0) ball = swept(levels_[k]);
    }
  }

  const std::vector<Level>& levels() const { return levels_; }
  /// The variable at which the chain was replaced by a ball, if it was.
  const std::optional<Index>& wide() const { return wide_; }
  double rounding() const { return rounding_; }

  /// [m] What every height loses, to radii and to rounding.
  double loss() const { return rounding_ + reach_ + side_.part->radius; }

  /// The convex set's lowest point along a direction, both after the last level's motion.
  Vec3 support(const Vec3& down) const {
    return wide_ ? tail_.shift : tail_ * side_.lowest(tail_.rotation.undo(down));
  }

  /// Bounds the height along a unit `normal` in the chain's first frame. To save time, the bound
  /// may lose up to `spare` [m]. `rows` is scratch space.
  Lowest lowest(const Vec3& normal, std::vector<Row>& rows, double spare = 0) const {
    double crowding = 0;
    double waived = 0;
    rows.assign(1, {normal});
    Index first = 0;
    for (const Level& level : levels_) {
      const Index last = rows.size();
      for (Index parent = first; parent < last; ++parent) branch(level, parent, rows);
      first = last;
      waived += prune(level.rest, first, rows, kLevelShare * (spare - waived));
      if (rows.size() - first > kMostRows) crowding += thin_out(level.rest, first, rows);
    }

    Lowest found{kInfinity, crowding, waived, {}, {}, std::vector<Corner>(levels_.size())};
    Index best = first;
    for (Index k = first; k < rows.size(); ++k) {
      const Vec3& down = rows[k].normal;
      const Vec3 point = support(down);
      const double height = dot(down, point) + rows[k].offset - loss() - crowding - waived;
      if (k == first || height < found.height || std::isnan(height)) {  // A NaN must show.
        found.height = height;
        found.point = point;
        best = k;
      }
    }
    found.image = found.point;
    for (Index k = levels_.size(); k-- > 0; best = rows[best].parent) {
      found.corners[k] = rows[best].corner;
      found.image = levels_[k].step->fixed * (levels_[k].corners[rows[best].corner] * found.image);
    }
    return found;
  }

 private:
  static constexpr double kTie = 1e-13;       // [m] Far less than a level adds to the allowance.
  static constexpr Index kMostRows = 729;     // Dropping the others lowers the bound.
  static constexpr double kLevelShare = 0.6;  // Of what is still to spare.

  static Level level_of(const Step& step, const JointBox& box) {
    const Motion middle = Motion::of(step.drive, step.drive.amount(box.middle));
    const double swing = step.drive.multiplier * box.radii[step.drive.variable];
    if (swing == 0) return {&step, {middle}, 1, 1, {}};
    if (!step.drive.turns) {
      return {&step, {{{1, 0, middle.slide - swing}, {1, 0, middle.slide + swing}}}, 2, 1, {}};
    }
    const double c = std::cos(swing);
    const double s = std::sin(swing);
    const Motion low{middle.cos * c + middle.sin * s, middle.sin * c - middle.cos * s};
    const Motion high{middle.cos * c - middle.sin * s, middle.sin * c + middle.cos * s};
    return {&step, {low, high, {middle.cos / c, middle.sin / c}}, 3, 1 / c, {}};
  }

  /// A ball that holds `level.rest` under each of the level's corners, before its fixed pose.
  static Ball swept(const Level& level) {
    const Vec3 low = level.corners[kLow] * level.rest.centre;
    const Vec3 centre =
        level.count == 1 ? low : 0.5 * (low + level.corners[kHigh] * level.rest.centre);
    double spread = squared(low - centre);
    if (level.count == 3) {
      spread = std::max(spread, squared(level.corners[kApex] * level.rest.centre - centre));
    }
    return {level.step->fixed * centre, level.rest.radius * level.stretch + std::sqrt(spread)};
  }

  static bool by_centre(const Row& a, const Row& b) { return a.at_centre < b.at_centre; }

  /// Whether a row lies above a `better` one all over a ball.
  static bool is_dominated(const Row& row, const Row& better, const Ball& ball) {
    const double above = row.at_centre - better.at_centre + kTie;
    return above * above >= ball.radius * ball.radius * squared(row.normal - better.normal);
  }

  /// Appends a row for each corner of a level, but for those that a sibling dominates.
  static void branch(const Level& level, Index parent, std::vector<Row>& rows) {
    const Pose& fixed = level.step->fixed;
    const Vec3 normal = fixed.rotation.undo(rows[parent].normal);
    const double offset = rows[parent].offset + dot(rows[parent].normal, fixed.shift);
    std::array<Row, 3> siblings;
    Index best = 0;
    for (Index k = 0; k < level.count; ++k) {
      const Vec3 turned = level.corners[k].pull_back(normal);
      const double raised = offset + normal.z * level.corners[k].slide;
      siblings[k] = {turned, raised, raised + dot(turned, level.rest.centre),
                     static_cast<std::uint32_t>(parent), static_cast<Corner>(k)};
      best = by_centre(siblings[k], siblings[best]) ? k : best;
    }
    for (Index k = 0; k < level.count; ++k) {
      if (k == best || !is_dominated(siblings[k], siblings[best], level.rest))
        rows.push_back(siblings[k]);
    }
  }

  /// How far a row can lie below a `better` one, anywhere in that ball.
  static double undercut(const Row& row, const Row& better, const Ball& ball) {
    return ball.radius * length(row.normal - better.normal) - (row.at_centre - better.at_centre);
  }

  /// Of the rows from `first` on, puts the best one first, and drops those that undercut it by no
  /// more than is `allowed`. Returns the most that a dropped one does.
  static double prune(const Ball& ball, Index first, std::vector<Row>& rows, double allowed) {
    const auto begin = rows.begin() + static_cast<std::ptrdiff_t>(first);
    std::iter_swap(begin, std::min_element(begin, rows.end(), by_centre));
    double loss = 0;
    Index kept = first + 1;
    for (Index k = first + 1; k < rows.size(); ++k) {
      const double below = undercut(rows[k], rows[first], ball) - kTie;
      if (below <= allowed) {
        loss = std::max(loss, below);
      } else {
        rows[kept++] = rows[k];
      }
    }
    rows.resize(kept);
    return loss;
  }

  /// After `prune`, drops the rows that are too many. Returns the most that one undercuts the best.
  static double thin_out(const Ball& ball, Index first, std::vector<Row>& rows) {
    const auto begin = rows.begin() + static_cast<std::ptrdiff_t>(first);
    for (auto row = begin + 1; row != rows.end(); ++row)
      row->at_centre = -undercut(*row, *begin, ball);
    std::nth_element(begin + 1, begin + kMostRows, rows.end(), by_centre);
    const double loss = std::max(-begin[kMostRows].at_centre, 0.0);
    rows.resize(first + kMostRows);
    return loss;
  }

  Side side_;
  Pose tail_;  // The solid's pose after the last level's motion.
  std::vector<Level> levels_;
  std::optional<Index> wide_;
  double reach_ = 0;  // The radius of the ball that replaces the chain.
  double rounding_ = 0;
};

}  // namespace jte
