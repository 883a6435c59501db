// The module jte_ros._kernel: the inner loops of geometry.
//
// geometry/ has shapes and kinematics, and proof/ the bounds and the cover. Those two must be
// right. search/ only proposes planes, cuts and witnesses. python/ converts values, and holds no
// logic.

#include "python/nearest.hpp"
#include "python/scene.hpp"
#include "python/shapes.hpp"

PYBIND11_MODULE(_kernel, module) {
  module.attr("SMALLEST_TOLERANCE") = jte::kSmallestTolerance;
  pybind11::register_exception<jte::TooManyShared>(module, "TooManySharedError");
  jte::python::bind_solid(module);
  jte::python::bind_tree(module);
  jte::python::bind_scene(module);
  module.def("nearest", &jte::python::nearest_in);
}
