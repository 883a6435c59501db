// Between NumPy's arrays and the kernel's values. Whatever has the wrong shape is refused.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <array>
#include <stdexcept>

#include "search/witness.hpp"

namespace jte::python {

using Array = pybind11::array_t<double, pybind11::array::c_style | pybind11::array::forcecast>;
using Triple = std::array<double, 3>;

inline Vec3 vector_of(const Triple& xyz) { return {xyz[0], xyz[1], xyz[2]}; }
inline Triple triple_of(const Vec3& a) { return {a.x, a.y, a.z}; }

inline Pose pose_of(const Array& matrix) {
  require(matrix.ndim() == 2 && matrix.shape(0) == 4 && matrix.shape(1) == 4, "a pose is 4 x 4");
  const auto m = matrix.unchecked<2>();
  const auto column = [&](int k) { return Vec3{m(0, k), m(1, k), m(2, k)}; };
  return {{column(0), column(1), column(2)}, column(3)};
}

/// From an array whose last axis has the three coordinates.
inline std::vector<Vec3> points_of(const Array& array) {
  require(array.ndim() > 1 && array.shape(array.ndim() - 1) == 3, "a point has three coordinates");
  std::vector<Vec3> points(static_cast<Index>(array.size() / 3));
  if (!points.empty())
    std::memcpy(static_cast<void*>(points.data()), array.data(), points.size() * sizeof(Vec3));
  return points;
}

inline Array array_of(const std::vector<Vec3>& points) {
  Array array({static_cast<pybind11::ssize_t>(points.size()), pybind11::ssize_t{3}});
  if (!points.empty())
    std::memcpy(array.mutable_data(), points.data(), points.size() * sizeof(Vec3));
  return array;
}

inline Array array_of(const std::vector<Pose>& poses) {
  Array array(
      {static_cast<pybind11::ssize_t>(poses.size()), pybind11::ssize_t{4}, pybind11::ssize_t{4}});
  double* entry = array.mutable_data();
  for (const auto& [r, t] : poses) {
    for (const double value : {r.x.x, r.y.x, r.z.x, t.x, r.x.y, r.y.y, r.z.y, t.y,  //
                               r.x.z, r.y.z, r.z.z, t.z, 0.0, 0.0, 0.0, 1.0}) {
      *entry++ = value;
    }
  }
  return array;
}

inline Values checked(const Values& values, const Tree& tree) {
  const auto is_finite = [](double value) { return is_moderate(value); };
  require(values.size() == tree.variables() && std::all_of(values.begin(), values.end(), is_finite),
          "each variable needs one finite value");
  return values;
}

/// A radius counts by its size, whatever its sign.
inline JointBox box_of(const Values& middle, Values radii, const Tree& tree) {
  for (double& radius : radii) radius = std::abs(radius);
  return {checked(middle, tree), checked(radii, tree)};
}

inline void check(const Curve& curve, const Tree& tree) {
  require(!curve.empty() && curve.size() <= kMostControlPoints,
          "a curve has 1 to 6 control points");
  for (const Values& point : curve) checked(point, tree);
}

inline Offsets offsets_of(const Values& lower, const Values& upper, const Tree& tree) {
  checked(lower, tree);
  checked(upper, tree);
  Offsets offsets;
  for (Index v = 0; v < lower.size(); ++v) {
    require(lower[v] <= upper[v], "a box's sides are out of order");
    offsets.push_back({lower[v], upper[v]});
  }
  return offsets;
}

}  // namespace jte::python
