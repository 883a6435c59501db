// Python's names for solids and trees. jte_ros/_kernel.pyi describes them.
#pragma once

#include <memory>
#include <tuple>

#include "proof/sweep.hpp"
#include "python/convert.hpp"
#include "python/unlocked.hpp"
#include "search/epa.hpp"
#include "search/quickhull.hpp"

namespace jte::python {

using PieceRange = std::pair<Index, Index>;

inline void bind_solid(pybind11::module_& module) {
  pybind11::class_<Solid, std::shared_ptr<Solid>>(module, "Solid")
      .def_static("box", [](const Triple& half) { return Solid::box(vector_of(half)); })
      .def_static("discs", [](double bottom, double top,
                              double length) { return Solid::discs({bottom, top, length / 2}); })
      .def_static("hull",
                  [](const Array& array) {
                    const std::vector<Vec3> points = points_of(array);
                    const Unlocked unlocked;
                    return Solid::hull(points);
                  })
      .def_static(
          "pieces",
          [](const Array& array, const Array& halves) {
            require(array.ndim() == 3 && (halves.size() == 0 || 3 * halves.size() == array.size()),
                    "pieces are rows of points, and a cube is one point with a half side");
            Pieces pieces{points_of(array),
                          static_cast<Index>(array.shape(1)),
                          {halves.data(), halves.data() + halves.size()}};
            const Unlocked unlocked;
            return Solid(std::move(pieces));
          })
      .def_static("mesh",
                  [](const Array& triangles, const Array& hull) {
                    require(triangles.ndim() == 3 && triangles.shape(1) == 3,
                            "a triangle has three corners");
                    const std::vector<Vec3> corners = points_of(triangles);
                    const std::vector<Vec3> outline = points_of(hull);
                    const Unlocked unlocked;
                    return Solid::mesh(corners, outline);
                  })
      .def("core_radius",
           [](const Solid& solid) {
             require(solid.node(Solid::kRoot).is_single(), "only a convex solid has a core");
             return core_of(solid).radius;
           })
      .def("order", &Solid::order)
      .def("points_from",
           [](const Solid& solid, Index first) { return array_of(solid.points_from(first)); })
      .def("middle", [](const Solid& solid, PieceRange span) {
        const Node& node = solid.node(solid.find({span.first, span.second}));
        return node.is_single() ? node.span.last : solid.node(node.low).span.last;
      });

  module.def("distinct", [](const Array& array) { return array_of(distinct(points_of(array))); });
  module.def("hull_corners", [](const Array& array) {
    std::vector<Vec3> points = points_of(array);
    Solid::check(points);
    {
      const Unlocked unlocked;
      points = Quickhull(points).corners();
    }
    return array_of(points);
  });
}

inline Chain chain_between(const Tree& tree, Index start, Index end) {
  require(std::max(start, end) <= tree.joints().size(), "the tree has no such frame");
  return tree.chain(start, end);
}

inline void bind_tree(pybind11::module_& module) {
  using Row = std::tuple<Index, Array, Triple, bool, Index, double, double>;
  pybind11::class_<Tree, std::shared_ptr<Tree>>(module, "Tree")
      .def(pybind11::init([](const std::vector<Row>& rows, Index variables) {
        std::vector<Joint> joints;
        joints.reserve(rows.size());
        for (const auto& [parent, origin, axis, turns, variable, multiplier, offset] : rows) {
          joints.push_back(
              {parent, pose_of(origin), vector_of(axis), {turns, variable, multiplier, offset}});
        }
        return Tree(std::move(joints), variables);
      }))
      .def("frames",
           [](const Tree& tree, const Values& values) {
             return array_of(tree.frames(checked(values, tree)));
           })
      .def("remainder",
           [](const Tree& tree, Index start, Index end, const Triple& centre, double radius,
              const Values& middle, const Values& radii, int order) {
             const Chain chain = chain_between(tree, start, end);
             require(is_moderate(vector_of(centre)) && is_size(radius) && order >= 0,
                     "a remainder needs a ball and an order");
             const Ball ball{chain.tail * vector_of(centre), radius};
             return taylor_remainder(chain, ball, box_of(middle, radii, tree), order);
           })
      .def("lowest", [](const Tree& tree, const Part& part, const Triple& normal,
                        const Values& middle, const Values& radii, double spare) {
        const Chain chain = chain_between(tree, 0, part.frame);
        require(has_direction(vector_of(normal)), "a height needs a direction");
        const Side side{&part, &part.solid->node(Solid::kRoot)};
        std::vector<jte::Row> rows;
        const Sweep sweep(chain, side, box_of(middle, radii, tree));
        return sweep.lowest(unit(vector_of(normal)), rows, spare).height;
      });

  pybind11::class_<Part>(module, "Part")
      .def(pybind11::init([](std::shared_ptr<Solid> solid, Index frame, const Array& pose,
                             double radius, const std::optional<Triple>& normal) {
        Part part{std::move(solid), frame, pose_of(pose), radius, std::nullopt, std::nullopt};
        if (normal) part.normal = vector_of(*normal);
        require(part.is_sound(), "a part needs a solid, a rigid pose and a radius");
        return part;
      }));
}

}  // namespace jte::python
