// Local search for the nearest place at which two convex pieces break their margin.
//
// Probe a place, let the linear model there say where the first contact lies, and probe that. Each
// joint moves by at most its stride, which halves whenever the joint turns back. Once the model's
// forecasts come true, all strides shrink, so that the probes land just inside the contact.
#pragma once

#include <optional>
#include <utility>

#include "search/linear_model.hpp"
#include "search/places.hpp"

namespace jte {

class Descent {
 public:
  /// For a witness beside `curve`, whose distance is right to a share `accuracy`.
  Descent(const Scene& scene, const Match& match, const Curve& curve, const Values& weights,
          double accuracy)
      : scene_(&scene),
        match_(match),
        curve_(&curve),
        weights_(&weights),
        accuracy_(accuracy),
        velocities_(weights.size() + 1) {}

  /// Searches from a place where the contact has about this `normal`, and no farther than `limit`
  /// [rad]. Returns the nearest of all probes that broke the margin.
  std::optional<Witness> run(const Place& start, Vec3 normal, double limit, double time_stride) {
    place_ = start;
    Aim aim = aim_at(start);
    std::vector<Stride> strides(weights_->size(), {aim.size > 0 ? kCarefulStride : kWholeStride});
    strides.push_back({2 * time_stride});
    Offsets bounds(strides.size());
    double rate = 0;
    for (int step = 0, landings = 0; landings < kMostLandings; ++step) {
      const Posture posture = move_to(aim);
      const Contact contact = probe(posture, normal);
      if (contact.is_broken() && (landings > 0 || aim.size == 0)) break;
      normal = contact.normal;
      for (Index v = 0; v < bounds.size(); ++v) bounds[v] = strides[v].around(aim.unit[v]);

      LinearModel model(*scene_, match_, posture, aim, velocities_, bounds);
      const double slack = accuracy_ * aim.size * rate;  // [m] What the accuracy allows.
      model.sink(slack / 2);
      LinearModel::Forecast next = model.first_contact(normal, limit, accuracy_);
      const bool is_at_limit = aim.size >= limit && next.aim.size >= limit;
      if (is_at_limit && next.room > kHopeless * contact.room) break;
      const bool came_true = !is_at_limit && contact.room <= slack &&
                             std::abs(next.aim.size - aim.size) <= accuracy_ * aim.size;
      if (came_true && contact.is_broken()) break;
      if (came_true || landings > 0 || step >= kMostSteps) ++landings;

      for (Index v = 0; v < strides.size(); ++v)
        strides[v].note(next.aim.unit[v] - aim.unit[v], landings > 0);
      aim = std::move(next.aim);
      // Overshooting enters a solid sooner, but passes through a surface. So every other step does.
      if (landings % 2 == 1) aim.size *= 1 + accuracy_ / 4;
      rate = next.rate;
    }
    return witness_;
  }

 private:
  static constexpr int kMostSteps = 40, kMostLandings = 10;
  static constexpr double kWholeStride = 2;      // From one side of the box to the other.
  static constexpr double kCarefulStride = 0.5;  // From a place that is near the contact already.
  static constexpr double kHopeless = 0.8;   // At the limit, a step leaves this much of the room.
  static constexpr double kPrecision = 0.1;  // Of a probe's room.

  struct Stride {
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
        length = step * last < 0 ? length / 2 : std::min(kGrowth * length, kWholeStride);
      }
      if (is_long) last = step;
    }
  };

  Aim aim_at(const Place& place) const {
    Aim aim{weighted_size(place.offset, *weights_), Values(weights_->size())};
    for (Index v = 0; v < aim.unit.size(); ++v) {
      const double reach = aim.size * (*weights_)[v];
      if (reach > 0) aim.unit[v] = std::clamp(place.offset[v] / reach, -1.0, 1.0);
    }
    aim.unit.push_back(2 * place.time - 1);
    return aim;
  }

  Posture move_to(const Aim& aim) {
    place_.time = (aim.unit.back() + 1) / 2;
    values_.resize(weights_->size());
    for (Index v = 0; v < values_.size(); ++v) {
      place_.offset[v] = aim.size * (*weights_)[v] * aim.unit[v];
      values_[v] = follow(*curve_, v, place_.time).first + place_.offset[v];
    }
    return {*scene_, match_.pair, linkage_.place(scene_->route(match_.pair).chain(), values_)};
  }

  /// Measures the contact, keeps it if it is the nearest witness, and finds its point's velocities.
  Contact probe(const Posture& posture, const Vec3& normal) {
    const Contact contact = posture.contact(match_, normal, kPrecision);
    const double distance = weighted_size(place_.offset, *weights_);
    if (contact.is_broken() && (!witness_ || distance < witness_->distance)) {
      witness_ = Witness{distance, place_, match_};
    }
    linkage_.find_velocities(contact.point, velocities_);
    for (Index v = 0; v < values_.size(); ++v) {
      const double pace = follow(*curve_, v, place_.time).second / 2;  // The unit runs over 2.
      velocities_.back() = velocities_.back() + pace * velocities_[v];
      velocities_[v] = (*weights_)[v] * velocities_[v];
    }
    return contact;
  }

  const Scene* scene_;
  Match match_;
  const Curve* curve_;
  const Values* weights_;
  double accuracy_;
  Place place_;
  Values values_;
  Linkage linkage_;
  std::vector<Vec3> velocities_;
  std::optional<Witness> witness_;
};

}  // namespace jte
