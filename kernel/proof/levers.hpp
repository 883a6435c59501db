// How fast a body can move: lever arms, bounds on derivatives, and the allowance for rounding.
// docs/methods.md derives them. Each `ball` holds the body, after the last step's motion.
#pragma once

#include "geometry/kinematics.hpp"
#include "proof/region.hpp"

namespace jte {

/// Half a million times the spacing of doubles near 1.
inline constexpr double kRounding = 1e-10;

/// Lifts a bound that is a sum of positive terms above its own rounding.
inline constexpr double kUpward = 1 + 1e-9;

/// [m] How far the body can be from the joint of step `first`, whatever the angles are.
inline double reach_from(Index first, const Chain& chain, const Ball& ball, const JointBox& box) {
  double reach = length(ball.centre) + ball.radius;
  for (Index k = first; k < chain.steps.size(); ++k) {
    const Drive& drive = chain.steps[k].drive;
    if (k > first) reach += chain.steps[k].length;
    if (!drive.turns) reach += std::abs(drive.amount(box.middle)) + drive.swing(box.radii);
  }
  return reach;
}

/// One joint's term in the factor by which rounding errors can grow along a chain.
inline double rounding_growth(const Drive& drive, const Values& values) {
  return 1 + std::abs(drive.multiplier * values[drive.variable]) + std::abs(drive.offset);
}

/// [m] More than rounding can add to a height of the body, in the chain's first frame.
inline double allowance(const Chain& chain, const Ball& ball, const JointBox& box) {
  double extent = reach_from(0, chain, ball, box);
  if (!chain.steps.empty()) extent += chain.steps.front().length;
  double angles = 0;
  for (const Step& step : chain.steps) angles += rounding_growth(step.drive, box.middle);
  return kRounding * (1 + extent) * (1 + angles);
}

/// [m] For each step, how far the body can be from its joint within a box.
///
/// That is its distance in the middle of the box, plus what the later joints can add.
inline std::vector<double> levers_of(const Chain& chain, const Ball& ball, const JointBox& box) {
  std::vector<double> levers(chain.steps.size());
  Vec3 centre = ball.centre;
  double spread = ball.radius;
  double rigid = length(centre) + spread;
  for (Index k = levers.size(); k-- > 0;) {
    const Step& step = chain.steps[k];
    const double amount = step.drive.amount(box.middle);
    const double swing = step.drive.swing(box.radii);
    if (!step.drive.turns) rigid += std::abs(amount) + swing;
    levers[k] = std::min(rigid, length(centre) + spread);
    spread += step.drive.turns ? swing * levers[k] : swing;
    centre = step.fixed * (Motion::of(step.drive, amount) * centre);
    rigid += step.length;
  }
  return levers;
}

inline double power(double base, int exponent) {
  double product = 1;
  for (int k = 0; k < exponent; ++k) product *= base;
  return product;
}

/// [m] A bound on the `order`-th derivative of a body's point, along a line in joint space on which
/// no variable changes faster than its entry of `rates`.
inline double derivative_bound(const Chain& chain, const std::vector<double>& levers,
                               const Values& rates, int order) {
  double bound = 0;
  double turning = 0;
  for (Index k = 0; k < levers.size(); ++k) {
    const double rate = chain.steps[k].drive.swing(rates);
    if (chain.steps[k].drive.turns) {
      bound += levers[k] * (power(turning + rate, order) - power(turning, order));
      turning += rate;
    } else {
      bound += order * rate * power(turning, order - 1);
    }
  }
  return bound * kUpward;
}

/// [m] Lagrange's bound on what a height's Taylor polynomial of some `order` misses within a box,
/// with the allowance for rounding.
inline double taylor_remainder(const Chain& chain, const Ball& ball, const JointBox& box,
                               int order) {
  double tail = derivative_bound(chain, levers_of(chain, ball, box), box.radii, order + 1);
  for (int k = 2; k <= order + 1; ++k) tail /= k;
  return tail + allowance(chain, ball, box);
}

}  // namespace jte
