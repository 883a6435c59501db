// Python's names for measurements at many configurations. jte_ros/_kernel.pyi describes them.
#pragma once

#include "proof/domain.hpp"
#include "python/convert.hpp"
#include "python/unlocked.hpp"
#include "search/approaches.hpp"
#include "search/clearance.hpp"

namespace jte::python {

inline std::vector<Values> rows_of(const Array& array, const Tree& tree) {
  require(array.ndim() == 2, "configurations are the rows of a matrix");
  std::vector<Values> rows;
  for (pybind11::ssize_t row = 0; row < array.shape(0); ++row) {
    const double* first = array.data() + row * array.shape(1);
    rows.push_back(checked({first, first + array.shape(1)}, tree));
  }
  return rows;
}

inline pybind11::object approaches(const Scene& scene, const Array& points, const Array& tangents,
                                   const Values& weights, const Values& reaches, double seconds) {
  const std::vector<Values> rows = rows_of(points, scene.tree());
  const std::vector<Values> ways = rows_of(tangents, scene.tree());
  require(ways.size() == rows.size() && reaches.size() == rows.size(),
          "each point needs a tangent and a reach");
  checked(weights, scene.tree());
  Values table;
  bool is_whole = true;
  {
    Unlocked unlocked;
    Budget budget = unlocked.budget(seconds);
    for (Index k = 0; k < rows.size() && is_whole; ++k) {
      ApproachSearch search(scene, rows[k], ways[k], weights);
      for (const auto& [pair, slack, gradient] : search.within(reaches[k])) {
        table.insert(table.end(), {static_cast<double>(k), static_cast<double>(pair), slack});
        table.insert(table.end(), gradient.begin(), gradient.end());
      }
      is_whole = budget.allows();
    }
  }
  if (!is_whole) return pybind11::none();
  const auto columns = static_cast<pybind11::ssize_t>(weights.size() + 3);
  return Array({static_cast<pybind11::ssize_t>(table.size()) / columns, columns}, table.data());
}

inline std::optional<double> clearance(const Scene& scene, const Values& values, double precision,
                                       double seconds, double cutoff) {
  const Curve pose{checked(values, scene.tree())};
  Unlocked unlocked;
  Budget budget = unlocked.budget(seconds);
  const Domain domain(scene, {pose}, {Offsets(values.size()), Values(values.size())}, budget);
  if (domain.containment() == Containment::kOutOfTime) return std::nullopt;
  if (domain.containment() == Containment::kInside) return 0;
  const bool is_signed = std::any_of(scene.pairs().begin(), scene.pairs().end(),
                                     [](const Pair& pair) { return pair.margin < 0; });
  const std::optional<Clearance> nearest =
      ClearanceSearch(scene, domain.broad_phases().front(), precision, cutoff, is_signed)
          .run(budget);
  return nearest ? std::optional(nearest->distance) : std::nullopt;
}

}  // namespace jte::python
