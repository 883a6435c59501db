// Python's names for scenes, and for what is found in them. jte_ros/_kernel.pyi describes them.
#pragma once

#include "python/samples.hpp"
#include "python/shapes.hpp"
#include "search/boxes.hpp"
#include "search/tolerance.hpp"

namespace jte::python {

/// As jte_ros.proof.region.Cell: a pair, the pieces of its two parts, a curve, and the offsets.
using CellRow = std::tuple<Index, PieceRange, PieceRange, Curve, Values, Values>;

inline Cell cell_of(const Scene& scene, const CellRow& row) {
  const auto& [pair, body, other, curve, lower, upper] = row;
  require(pair < scene.pairs().size(), "the scene has no such pair");
  check(curve, scene.tree());
  const NodePair nodes{pair, scene.body(pair).solid->find({body.first, body.second}),
                       scene.other(pair).solid->find({other.first, other.second})};
  return {nodes, std::make_shared<const Stretch>(curve), offsets_of(lower, upper, scene.tree())};
}

inline pybind11::tuple row_of(const Scene& scene, Index pair, const Plane& plane) {
  return pybind11::make_tuple(scene.route(pair).anchors[plane.anchor].frame,
                              triple_of(plane.normal));
}

inline pybind11::tuple row_of(const Scene& scene, Index pair, const Record& record) {
  using pybind11::make_tuple;
  if (!record.along) return make_tuple(record.cell, "plane", row_of(scene, pair, record.plane), 0);
  const Index along = *record.along;
  if (along == kTime) return make_tuple(record.cell, "time", make_tuple(), record.low);
  if (along == kBodyPieces || along == kOtherPieces) {
    const char* kind = along == kBodyPieces ? "body_pieces" : "pieces";
    return make_tuple(record.cell, kind, make_tuple(static_cast<Index>(record.at)), record.low);
  }
  return make_tuple(record.cell, "joint", make_tuple(along, record.at), record.low);
}

inline pybind11::object row_of(const Scene& scene, const std::optional<Witness>& witness) {
  if (!witness) return pybind11::none();
  const auto& [distance, perturbation, nodes] = *witness;
  return pybind11::make_tuple(
      distance, perturbation.segment, perturbation.time, perturbation.offset, nodes.pair,
      body_of(scene, nodes).node->span.first, other_of(scene, nodes).node->span.first);
}

inline pybind11::object enclosure_in(const Finding& found) {
  const std::optional<Nesting>& nesting = found.inside ? found.inside : found.surrounded;
  if (!nesting) return pybind11::none();
  return pybind11::make_tuple(nesting->pair, nesting->is_body, found.inside.has_value());
}

inline pybind11::tuple search(const Scene& scene, std::vector<Curve> curves, const Values& weights,
                              double cap, double precision, bool wants_clearance, double seconds,
                              const pybind11::object& poll) {
  require(!curves.empty() && cap > 0 && is_size(cap) && precision > 0 && precision < 1,
          "there is nothing to search");
  require(std::all_of(weights.begin(), weights.end(), is_size), "a weight is negative");
  for (const Curve& curve : curves) check(curve, scene.tree());
  const Query query{std::move(curves), checked(weights, scene.tree()), cap, precision,
                    wants_clearance};
  Finding found;
  {
    Unlocked unlocked;
    Budget budget = unlocked.budget(seconds, poll);
    found = ToleranceSearch(scene, query, budget).run();
  }
  return pybind11::make_tuple(found.tolerance, found.aim, row_of(scene, found.witness),
                              found.undecided, found.clearance, enclosure_in(found),
                              found.timed_out);
}

inline pybind11::object evidence(const Scene& scene, const CellRow& row, double seconds) {
  const Cell cell = cell_of(scene, row);
  std::optional<std::vector<Record>> records;
  {
    Unlocked unlocked;
    Budget budget = unlocked.budget(seconds);
    records = evidence_for(scene, cell, budget);
  }
  if (!records) return pybind11::none();
  pybind11::list rows;
  for (const Record& record : *records) rows.append(row_of(scene, cell.nodes.pair, record));
  return std::move(rows);
}

/// Gives a core to each convex part that may overlap a mesh.
inline void add_cores(std::vector<Part>& parts, const std::vector<Pair>& pairs) {
  for (const auto& [body, other, margin] : pairs) {
    if (margin >= 0) continue;
    for (const auto& [inner, outer] : {std::pair(body, other), std::pair(other, body)}) {
      Part& part = parts.at(inner);
      const Solid& mesh = *parts.at(outer).solid;
      const bool is_needed = mesh.has_volumes() || mesh.has_open_surface();
      if (is_needed && !part.core && part.solid->node(Solid::kRoot).is_single())
        part.core = core_of(*part.solid);
    }
  }
}

inline void bind_scene(pybind11::module_& module) {
  using PairRow = std::tuple<Index, Index, double>;
  pybind11::class_<Scene>(module, "Scene")
      .def(pybind11::init([](std::shared_ptr<Tree> tree, std::vector<Part> parts,
                             const std::vector<PairRow>& rows) {
        require(tree != nullptr, "a scene needs a tree");
        std::vector<Pair> pairs;
        pairs.reserve(rows.size());
        for (const auto& [body, other, margin] : rows) pairs.push_back({body, other, margin});
        add_cores(parts, pairs);
        return Scene(std::move(tree), std::move(parts), std::move(pairs));
      }))
      .def("search", &search)
      .def("evidence", &evidence)
      .def("clears",
           [](const Scene& scene, const Curve& curve, const Values& lower, const Values& upper,
              int most_cuts, double seconds) {
             const Offsets offsets = offsets_of(lower, upper, scene.tree());
             check(curve, scene.tree());
             Unlocked unlocked;
             Budget budget = unlocked.budget(seconds);
             return clears(scene, curve, offsets, most_cuts, budget);
           })
      .def("widest_plane",
           [](const Scene& scene, const CellRow& row) {
             const Cell cell = cell_of(scene, row);
             const auto [plane, gap] = widest_plane(scene, cell);
             return pybind11::make_tuple(row_of(scene, cell.nodes.pair, plane), gap);
           })
      .def("clearance", &clearance)
      .def("approaches", &approaches);
}

}  // namespace jte::python
