// Estimates why no plane cleared a cell, and from that where to probe it and where to cut it.
//
// The bound is lower than the true distance for three reasons. The convex hull of the swept shape
// fills in its hollows, where a variable's slope differs from one corner to another. The triangle
// around a joint's arc reaches beyond the arc at its apex. And the sag of each shared variable
// is subtracted. On a long chain, the bound may also have had to drop rows.
#pragma once

#include "search/contact.hpp"
#include "search/planes.hpp"

namespace jte {

/// What is wrong with a cell. Each list has an entry for each variable, and one more for the time.
struct Diagnosis {
  Plane plane;
  Values worst;       ///< Where in the cell the pair is likely nearest; the sides are at ±1.
  Values gains;       ///< [m] What halving each may gain.
  double travel = 0;  ///< [m] How far the nearest points move within the cell.

  double total_gain() const { return std::accumulate(gains.begin(), gains.end(), 0.0); }

  /// The variable that gains most, or kTime.
  Index best_cut() const {
    const auto best = std::max_element(gains.begin(), gains.end());
    return best + 1 == gains.end() ? kTime : static_cast<Index>(best - gains.begin());
  }
};

/// What one variable does to a gap, at the corner where the gap is attained.
struct Effect {
  double sign = 0;   ///< Its corner, as -1 or 1; or 0 for an apex.
  double slope = 0;  ///< [m/rad] Of the gap.
  double speed = 0;  ///< [m/rad] Of the point.
  double bend = 0;   ///< [m/rad²] Of the gap.
};

/// Adds the effects of the joints of one sweep.
inline void add_effects(const Sweep& sweep, const Lowest& lowest, Vec3 normal,
                        std::vector<Effect>& effects) {
  const std::vector<Sweep::Level>& levels = sweep.levels();
  for (Index k = 0; k < levels.size(); ++k) {
    normal =
        levels[k].corners[lowest.corners[k]].pull_back(levels[k].step->fixed.rotation.undo(normal));
  }
  Vec3 point = lowest.point;
  for (Index k = levels.size(); k-- > 0;) {
    const Step& step = *levels[k].step;
    const Motion& motion = levels[k].corners[lowest.corners[k]];
    Effect& effect = effects[step.drive.variable];
    if (levels[k].count > 1)
      effect.sign = lowest.corners[k] == kApex ? 0 : 2.0 * lowest.corners[k] - 1;
    const Vec3 velocity = step.drive.turns ? Vec3{-point.y, point.x, 0} : Vec3{0, 0, 1};
    effect.slope += step.drive.multiplier * dot(normal, velocity);
    effect.speed += std::abs(step.drive.multiplier) * length(velocity);
    if (step.drive.turns) effect.bend += std::abs(normal.x * point.x + normal.y * point.y);
    point = step.fixed * (motion * point);
    normal = unit(step.fixed.rotation * (Motion{motion.cos, motion.sin, 0} * normal));
  }
}

/// The effects of all variables and of the time, each over half of its range.
inline void find_effects(const Cell& cell, const Separation& separation, const Gap& gap,
                         const Vec3& normal, std::vector<Effect>& effects) {
  effects.assign(cell.offsets.size() + 1, {});
  add_effects(separation.ends()[gap.end].body, gap.body, normal, effects);
  add_effects(separation.ends()[gap.end].other, gap.other, -normal, effects);
  Effect& time = effects.back();
  for (Index k = 0; k < separation.shared().size(); ++k) {
    const Index variable = separation.shared()[k].variable;
    (variable == kTime ? time : effects[variable]).sign = (gap.end >> k) % 2 == 1 ? 1 : -1;
  }
  for (Index v = 0; v < cell.offsets.size(); ++v) {
    Effect& effect = effects[v];
    time.slope +=
        effect.slope * (cell.stretch->curve.back()[v] - cell.stretch->curve.front()[v]) / 2;
    time.speed += effect.speed * cell.stretch->radii[v];
    const double radius = cell.offsets[v].radius();
    effect = {effect.sign, effect.slope * radius, effect.speed * radius,
              effect.bend * radius * radius / 2};
  }
}

/// Adds a loss to the gains of the joints that turn, each by its share of all turning.
inline void share_out(double loss, const Cell& cell, const Separation& separation, Values& gains) {
  Values arcs(cell.offsets.size());
  for (const Sweep* sweep : {&separation.ends()[0].body, &separation.ends()[0].other}) {
    for (const Sweep::Level& level : sweep->levels()) {
      const Drive& drive = level.step->drive;
      if (drive.turns)
        arcs[drive.variable] += std::abs(drive.multiplier) * cell.offsets[drive.variable].radius();
    }
  }
  const double total = std::accumulate(arcs.begin(), arcs.end(), kTouch);
  for (Index v = 0; v < arcs.size(); ++v) gains[v] += loss * arcs[v] / total;
}

/// Shapes that overlap may need another way out at each end of a cell, and no plane between the two
/// will do. Adds to each gain how much the variable's slope differs between a plane's `normal`
/// and that of a `contact` at some `values`.
inline void add_turn(const Cell& cell, const Chain& chain, const Values& values,
                     const Contact& contact, const Vec3& normal, Values& gains) {
  Jacobian jacobian;
  jacobian.move_to(chain, values);
  std::vector<Vec3> velocities(values.size());
  jacobian.find_velocities(contact.point, velocities);
  double pace = 0;
  for (Index v = 0; v < values.size(); ++v) {
    const double slope = dot(velocities[v], contact.normal - normal);
    gains[v] += std::abs(slope) * cell.offsets[v].radius();
    pace += slope * (cell.stretch->curve.back()[v] - cell.stretch->curve.front()[v]) / 2;
  }
  gains.back() += std::abs(pace);
}

inline Diagnosis diagnose(const Cell& cell, const Separation& separation, const Attempts& tried) {
  constexpr double kTieBreak = 1e-5;  // All else being equal, cut what moves most.
  constexpr double kUrgent = 1e3;     // [m] A chain that is replaced by a ball says nothing else.
  const Index count = cell.offsets.size() + 1;
  Diagnosis found{tried.best, Values(count), Values(count), 0};
  Values slopes(count);    // Means over the mixture.
  Values products(count);  // Of sign and slope.
  std::vector<Effect> effects;
  for (Index k = 0; k < tried.mixture.size; ++k) {
    const double share = tried.mixture.terms[k].weight;
    find_effects(cell, separation, tried.gaps[tried.mixture.terms[k].call], tried.best.normal,
                 effects);
    for (Index v = 0; v < count; ++v) {
      const auto [sign, slope, speed, bend] = effects[v];
      found.worst[v] += share * sign;
      slopes[v] += share * slope;
      products[v] += share * sign * slope;
      found.gains[v] += share * ((sign == 0 ? bend : 0) + kTieBreak * speed);
      found.travel += share * speed;
    }
  }
  for (Index v = 0; v < count; ++v)
    found.gains[v] += std::abs(products[v] - found.worst[v] * slopes[v]);
  double crowding = 0;
  for (const Gap& gap : tried.gaps)
    crowding = std::max(crowding, gap.body.crowding + gap.other.crowding);
  if (crowding > 0) share_out(crowding, cell, separation, found.gains);
  for (const auto& [variable, sag] : separation.shared())
    found.gains[std::min(variable, count - 1)] += sag;
  for (const Sweep* sweep : {&separation.ends()[0].body, &separation.ends()[0].other}) {
    if (const auto& wide = sweep->wide()) {
      found.gains[*wide] += kUrgent;
      found.travel += kUrgent;
    }
  }
  return found;
}

}  // namespace jte
