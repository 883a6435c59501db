// A local search for the smallest perturbation at which two convex pieces break their margin.
//
// This is a trust-region method. It probes a point, asks the linear model there where the first
// contact lies, and probes that next. Each joint has its own trust region, which halves whenever
// the joint turns back. Once the predictions come true, all regions shrink, so that the probes land
// just inside the contact.
#pragma once

#include <optional>
#include <utility>

#include "search/linear_model.hpp"
#include "search/witness.hpp"

namespace jte {

class Descent {
 public:
  /// For a witness beside `curve`, whose distance is right to a share `accuracy`.
  Descent(const Scene& scene, const NodePair& nodes, const Curve& curve, const Values& weights,
          double accuracy)
      : scene_(&scene),
        nodes_(nodes),
        curve_(&curve),
        weights_(&weights),
        accuracy_(accuracy),
        velocities_(weights.size() + 1) {}

  /// Searches from a start where the contact has about this `normal`, and no farther than `limit`
  /// [rad]. Returns the nearest of all probes that broke the margin.
  std::optional<Witness> run(const Perturbation& start, Vec3 normal, double limit,
                             double time_radius) {
    perturbation_ = start;
    Iterate iterate = iterate_at(start);
    std::vector<TrustRegion> regions(weights_->size(),
                                     {iterate.size > 0 ? kCarefulRadius : kWholeRadius});
    regions.push_back({2 * time_radius});
    Offsets bounds(regions.size());
    double rate = 0;
    for (int step = 0, landings = 0; landings < kMostLandings; ++step) {
      const PairPose poses = move_to(iterate);
      const Contact contact = probe(poses, normal);
      if (contact.is_broken() && (landings > 0 || iterate.size == 0)) break;
      normal = contact.normal;
      for (Index v = 0; v < bounds.size(); ++v) bounds[v] = regions[v].around(iterate.unit[v]);

      LinearModel model(*scene_, nodes_, poses, iterate, normal, velocities_, bounds);
      const double allowed = accuracy_ * iterate.size * rate;  // [m] What the accuracy allows.
      model.sink(allowed / 2);
      LinearModel::Prediction next = model.first_contact(normal, limit, accuracy_);
      const bool is_at_limit = iterate.size >= limit && next.iterate.size >= limit;
      if (is_at_limit && next.slack > kHopeless * contact.slack) break;
      const bool came_true = !is_at_limit && contact.slack <= allowed &&
                             std::abs(next.iterate.size - iterate.size) <= accuracy_ * iterate.size;
      if (came_true && contact.is_broken()) break;
      if (came_true || landings > 0 || step >= kMostSteps) ++landings;

      for (Index v = 0; v < regions.size(); ++v)
        regions[v].note(next.iterate.unit[v] - iterate.unit[v], landings > 0);
      iterate = std::move(next.iterate);
      // Overshooting enters a solid sooner, but passes through a surface. So every other step does.
      if (landings % 2 == 1) iterate.size *= 1 + accuracy_ / 4;
      rate = next.rate;
    }
    return witness_;
  }

 private:
  static constexpr int kMostSteps = 40, kMostLandings = 10;
  static constexpr double kWholeRadius = 2;      // From one side of the box to the other.
  static constexpr double kCarefulRadius = 0.5;  // For a start that is near the contact already.
  static constexpr double kHopeless = 0.8;       // At the limit, give up if so much slack is left.
  static constexpr double kPrecision = 0.1;      // Of a probe's slack.

  struct TrustRegion {
    static constexpr double kGrowth = 1.2;

    double length = 0;
    double last = 0;

    Range around(double unit) const {
      return {std::max(unit - length, -1.0), std::min(unit + length, 1.0)};
    }

    void note(double step, bool is_landing) {
      const bool is_long = std::abs(step) > length / 4;
      if (is_landing) {
        length /= 4;
      } else if (is_long && last != 0) {
        length = step * last < 0 ? length / 2 : std::min(kGrowth * length, kWholeRadius);
      }
      if (is_long) last = step;
    }
  };

  Iterate iterate_at(const Perturbation& perturbation) const {
    Iterate iterate{weighted_size(perturbation.offset, *weights_), Values(weights_->size())};
    for (Index v = 0; v < iterate.unit.size(); ++v) {
      const double reach = iterate.size * (*weights_)[v];
      if (reach > 0) iterate.unit[v] = std::clamp(perturbation.offset[v] / reach, -1.0, 1.0);
    }
    iterate.unit.push_back(2 * perturbation.time - 1);
    return iterate;
  }

  PairPose move_to(const Iterate& iterate) {
    perturbation_.time = (iterate.unit.back() + 1) / 2;
    values_.resize(weights_->size());
    for (Index v = 0; v < values_.size(); ++v) {
      perturbation_.offset[v] = iterate.size * (*weights_)[v] * iterate.unit[v];
      values_[v] = follow(*curve_, v, perturbation_.time).first + perturbation_.offset[v];
    }
    return {*scene_, nodes_.pair, jacobian_.move_to(scene_->route(nodes_.pair).chain(), values_)};
  }

  /// Measures the contact, keeps it if it is the nearest witness, and finds its point's velocities.
  Contact probe(const PairPose& poses, const Vec3& normal) {
    const Contact contact = poses.contact(nodes_, normal, kPrecision);
    const double distance = weighted_size(perturbation_.offset, *weights_);
    if (contact.is_broken() && (!witness_ || distance < witness_->distance)) {
      witness_ = Witness{distance, perturbation_, nodes_};
    }
    jacobian_.find_velocities(contact.point, velocities_);
    for (Index v = 0; v < values_.size(); ++v) {
      // The time's entry of the unit runs from -1 to 1, which is twice the curve's range.
      const double pace = follow(*curve_, v, perturbation_.time).second / 2;
      velocities_.back() = velocities_.back() + pace * velocities_[v];
      velocities_[v] = (*weights_)[v] * velocities_[v];
    }
    return contact;
  }

  const Scene* scene_;
  NodePair nodes_;
  const Curve* curve_;
  const Values* weights_;
  double accuracy_;
  Perturbation perturbation_;
  Values values_;
  Jacobian jacobian_;
  std::vector<Vec3> velocities_;
  std::optional<Witness> witness_;
};

}  // namespace jte
