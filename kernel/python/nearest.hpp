// Python's name for the nearest points of a scene's pairs. jte_ros/_kernel.pyi describes it.
#pragma once

#include "proof/domain.hpp"
#include "python/convert.hpp"
#include "python/unlocked.hpp"
#include "search/clearance.hpp"
#include "search/nearest.hpp"

namespace jte::python {

using NearestRow = std::tuple<Index, double, Triple, Triple>;

inline std::optional<NearestRow> nearest_in(const Scene& scene, const Values& values,
                                            double precision, double seconds) {
  require(!scene.pairs().empty(), "there is nothing to measure");
  const Curve pose{checked(values, scene.tree())};
  Unlocked unlocked;
  Budget budget = unlocked.budget(seconds);
  const Domain domain(scene, {pose}, {Offsets(values.size()), Values(values.size())}, budget);
  if (domain.containment() >= Containment::kOutOfTime) return std::nullopt;
  const BroadPhase& broad_phase = domain.broad_phases().front();
  const std::optional<Clearance> found =
      ClearanceSearch(scene, broad_phase, precision, kInfinity, scene.margin(0) < 0).run(budget);
  if (!found) return std::nullopt;
  const auto [body, other] = nearest_points(scene, broad_phase, found->nodes, precision);
  return NearestRow{found->nodes.pair, found->distance, triple_of(body), triple_of(other)};
}

}  // namespace jte::python
