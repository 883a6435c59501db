// A lower bound on the distance of two convex sets over a whole cell, along one plane.
//
// A variable that drives two of the joints between the sets is *shared*, as is the time along a
// curve. Heights are not affine in it. So it is set to either end, and the most that a height can
// sag between the ends is subtracted: an eighth of its largest second derivative.
#pragma once

#include <stdexcept>
#include <string>
#include <utility>

#include "proof/sweep.hpp"

namespace jte {

/// The index that stands for the time along a curve, in place of a variable's.
inline constexpr Index kTime = std::numeric_limits<Index>::max();

/// Each shared variable doubles the work.
inline constexpr Index kMostShared = 8;

struct TooManyShared : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Some of a pair's pieces, at all `offsets` around all points of a stretch.
struct Cell {
  NodePair nodes;
  SharedStretch stretch;
  Offsets offsets;
};

/// A normal that points from the other part to the body, fixed in one of the route's anchors.
struct Plane {
  Index anchor = 0;
  Vec3 normal;
};

/// A lower bound on a distance, and where it is attained.
struct Gap {
  double distance = kInfinity;
  Index end = 0;  ///< Bit k is set if shared variable k is at its upper end.
  Lowest body, other;
};

class Separation {
 public:
  struct Shared {
    Index variable;
    double sag;  ///< [m]
  };
  struct End {
    Sweep body, other;
  };

  /// For planes that are fixed in one anchor.
  Separation(const Scene& scene, const Cell& cell, Index anchor)
      : own_normal_(scene.other(cell.nodes.pair).normal) {
    require(anchor == 0 || !own_normal_, "a half plane is fixed in its own frame");
    const Route& route = scene.route(cell.nodes.pair);
    const Anchor& from = route.anchors.at(anchor);
    const Side body = body_of(scene, cell.nodes);
    const Side other = other_of(scene, cell.nodes);
    for (const Index variable : route.shared) {
      if (cell.offsets[variable].radius() > 0) shared_.push_back({variable, 0});
    }
    if (shared_.size() > kMostShared) {
      throw TooManyShared(
          "too many mimicked joints between two shapes: " + std::to_string(shared_.size()) +
          ", and the limit is " + std::to_string(kMostShared));
    }
    if (cell.stretch->moves()) shared_.push_back({kTime, 0});

    JointBox box = bounding_box(*cell.stretch, cell.offsets);
    if (!shared_.empty()) {
      add_sags(from.to_body, body, cell, box);
      add_sags(from.to_other, other, cell, box);
    }
    const Index count = Index{1} << shared_.size();
    ends_.reserve(count);
    for (Index end = 0; end < count; ++end) {
      if (!shared_.empty()) narrow(box, cell, end);
      ends_.push_back({Sweep(from.to_body, body, box), Sweep(from.to_other, other, box)});
    }
  }

  const std::vector<Shared>& shared() const { return shared_; }
  const std::vector<End>& ends() const { return ends_; }
  /// [m] Of all shared variables together.
  double sag() const { return sag_; }

  /// The unit normal that is used for a proposed one, whatever that is. A half plane has its own.
  Vec3 normal_for(const Vec3& proposal) const { return unit(own_normal_.value_or(proposal)); }

  /// The bound along that normal, which may lose up to `spare` [m]. `rows` is scratch space.
  Gap gap(const Vec3& proposal, std::vector<Row>& rows, double spare = 0) const {
    const Vec3 normal = normal_for(proposal);
    Gap least;
    for (Index end = 0; end < ends_.size(); ++end) {
      Lowest body = ends_[end].body.lowest(normal, rows, spare);
      Lowest other = ends_[end].other.lowest(-normal, rows, spare - body.waived);
      const double sum = body.height + other.height - sag_;
      const double distance = std::isfinite(sum) ? sum : -kInfinity;  // An overflow proves nothing.
      if (distance < least.distance) least = {distance, end, std::move(body), std::move(other)};
    }
    return least;
  }

 private:
  void add_sags(const Chain& chain, const Side& side, const Cell& cell, const JointBox& box) {
    constexpr double kSagPerCurvature = 1.0 / 8;
    if (chain.steps.empty()) return;
    const Ball ball{chain.tail * (side.part->pose * side.node->ball.centre),
                    side.node->ball.radius};
    const std::vector<double> levers = levers_of(chain, ball, box);
    for (Shared& item : shared_) {
      double curvature = 0;
      if (item.variable == kTime) {
        curvature = derivative_bound(chain, levers, cell.stretch->speeds, 2) +
                    derivative_bound(chain, levers, cell.stretch->bends, 1);
      } else {
        Values rates(cell.offsets.size());
        rates[item.variable] = 2 * cell.offsets[item.variable].radius();
        curvature = derivative_bound(chain, levers, rates, 2);
      }
      item.sag += kSagPerCurvature * curvature;
      sag_ += kSagPerCurvature * curvature;
    }
  }

  /// Sets `box` to the part of a cell where each shared variable is at one end.
  void narrow(JointBox& box, const Cell& cell, Index end) const {
    const auto is_upper = [end](Index k) { return (end >> k) % 2 == 1; };
    const bool late = shared_.back().variable == kTime && is_upper(shared_.size() - 1);
    const Values& point = late ? cell.stretch->curve.back() : cell.stretch->curve.front();
    for (Index v = 0; v < point.size(); ++v) {
      box.middle[v] = point[v] + cell.offsets[v].middle();
      box.radii[v] = cell.offsets[v].radius();
    }
    for (Index k = 0; k < shared_.size(); ++k) {
      const Index v = shared_[k].variable;
      if (v == kTime) continue;
      box.middle[v] = point[v] + (is_upper(k) ? cell.offsets[v].upper : cell.offsets[v].lower);
      box.radii[v] = 0;
    }
  }

  std::optional<Vec3> own_normal_;
  std::vector<Shared> shared_;  // The time comes last.
  std::vector<End> ends_;
  double sag_ = 0;
};

}  // namespace jte
