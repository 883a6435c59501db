// The one form that every shape takes: a union of convex pieces, under a hierarchy of nodes.
//
// A node stands for a run of neighbouring pieces, through a convex set that holds them all. Its two
// children divide the run. A convex shape is a single piece under a single node.
#pragma once

#include <cstdint>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "geometry/fitting.hpp"
#include "geometry/supports.hpp"
#include "geometry/volumes.hpp"

namespace jte {

/// How the convex set of a node is given.
enum class Form : std::uint8_t { kBox, kDiscs, kPoints, kCubes, kTable };

struct Node {
  Ball ball;  ///< Holds the pieces.
  Span span;
  std::uint32_t low = 0;  ///< The first child, if there are several pieces. The second follows it.
  std::uint32_t box = 0;  ///< Which of the solid's boxes holds the pieces.
  Form form = Form::kPoints;

  bool is_single() const { return span.size() == 1; }
};

class Solid {
 public:
  static constexpr Index kRoot = 0;

  static Solid box(const Vec3& half) {
    require(is_size(half.x) && is_size(half.y) && is_size(half.z), "a box needs three sizes");
    return {{{}, half}, length(half), Form::kBox};
  }

  static Solid discs(const Discs& discs) {
    require(is_size(discs.bottom) && is_size(discs.top) && is_size(discs.half_length),
            "discs need three sizes");
    const double rim = std::max(discs.bottom, discs.top);
    Solid solid({{}, {rim, rim, discs.half_length}}, rim + discs.half_length, Form::kDiscs);
    solid.discs_ = discs;
    return solid;
  }

  /// The convex hull of points.
  static Solid hull(const std::vector<Vec3>& points) {
    Solid solid(Pieces{points, points.size(), {}});
    if (points.size() > kMostScanned) solid.wrap(points);
    return solid;
  }

  /// A union of pieces.
  explicit Solid(Pieces pieces) : pieces_(std::move(pieces)) {
    check(pieces_.points);
    require(std::all_of(pieces_.halves.begin(), pieces_.halves.end(), is_size),
            "a cube needs a size");
    order_.resize(pieces_.count());
    std::iota(order_.begin(), order_.end(), 0);
    nodes_.reserve(2 * pieces_.count());
    nodes_.push_back({{}, {0, pieces_.count()}});
    std::vector<std::pair<Index, int>> pending{{kRoot, 0}};
    while (!pending.empty()) {
      const auto [index, depth] = pending.back();
      pending.pop_back();
      const Box box = enclose(nodes_[index]);
      if (nodes_[index].is_single()) continue;
      const Span span = nodes_[index].span;
      const Index middle = depth < kDeepest ? divide(span, box) : span.first + span.size() / 2;
      nodes_[index].low = static_cast<std::uint32_t>(nodes_.size());
      for (const Span half : {Span{span.first, middle}, Span{middle, span.last}}) {
        pending.emplace_back(nodes_.size(), depth + 1);
        nodes_.push_back({{}, half});
      }
    }
  }

  /// Triangles, and after them the patches that close their volumes.
  ///
  /// A mesh on the robot has an `outline`: the corners of a hull to try first, as `HullFilter` has
  /// left them. Such a mesh is *carried*, and a shell of it is filled whichever way it faces.
  static Solid mesh(const std::vector<Vec3>& corners, const std::vector<Vec3>& outline) {
    check(corners);
    PatchedMesh mesh = patched(corners, !outline.empty());
    Solid solid(Pieces{std::move(mesh.corners), 3, {}});
    for (const Index given : solid.order_) {
      if (mesh.is_representative[given]) solid.representatives_.push_back(solid.volumes_.size());
      solid.volumes_.push_back(mesh.volumes[given]);
      (mesh.volumes[given] == kNoVolume ? solid.has_open_surface_ : solid.has_volumes_) = true;
    }
    solid.is_carried_ = !outline.empty();
    if (solid.is_carried_) solid.wrap(outline);
    return solid;
  }

  /// Refuses points that no solid can have.
  static void check(const std::vector<Vec3>& points) {
    const auto is_sound = [](const Vec3& point) { return is_moderate(point); };
    require(!points.empty() && std::all_of(points.begin(), points.end(), is_sound),
            "a solid needs points, and all must be finite");
  }

  const Node& node(Index index) const { return nodes_[index]; }
  const Pieces& pieces() const { return pieces_; }
  /// A box that holds the whole solid.
  const Box& bounds() const { return boxes_.front(); }
  /// For each piece, where it stood among those that were given.
  const std::vector<Index>& order() const { return order_; }
  /// For a node of the form kBox.
  const Box& box_of(const Node& node) const { return boxes_[node.box]; }

  // Only a mesh has volumes or an open surface. Any other solid's pieces are filled themselves.
  bool has_volumes() const { return has_volumes_; }
  bool has_open_surface() const { return has_open_surface_; }
  bool is_carried() const { return is_carried_; }
  Volume volume_of(Index triangle) const { return volumes_[triangle]; }

  /// Whether one of these pieces is the representative of its connected component.
  bool has_representative(Span span) const {
    const auto first =
        std::lower_bound(representatives_.begin(), representatives_.end(), span.first);
    return representatives_.empty() || (first != representatives_.end() && *first < span.last);
  }

  /// The points of the pieces that were given from `first` on, in the order in which they were.
  std::vector<Vec3> points_from(Index first) const {
    const Index corners = pieces_.corners;
    std::vector<Vec3> points((order_.size() - std::min(first, order_.size())) * corners);
    for (Index k = 0; k < pieces_.points.size(); ++k) {
      const Index given = order_[k / corners];
      if (given >= first) points[(given - first) * corners + k % corners] = pieces_.points[k];
    }
    return points;
  }

  /// The node that stands for just these pieces.
  Index find(Span span) const {
    Index index = kRoot;
    while (nodes_[index].span.first != span.first || nodes_[index].span.last != span.last) {
      if (nodes_[index].is_single()) throw std::invalid_argument("no node has these pieces");
      const Index low = nodes_[index].low;
      index = span.first < nodes_[low].span.last ? low : low + 1;
    }
    return index;
  }

  /// The point of a node's convex set that is lowest along `normal`.
  Vec3 lowest(const Node& node, const Vec3& normal) const {
    const auto [first, last] = node.span;
    switch (node.form) {
      case Form::kBox:
        return lowest_of_box(boxes_[node.box], normal);
      case Form::kDiscs:
        return lowest_of_discs(discs_, normal);
      case Form::kCubes:
        return lowest_of_cubes(pieces_.points, pieces_.halves, first, last, normal);
      case Form::kTable:
        return table_.lowest(normal);
      case Form::kPoints:
        break;
    }
    return lowest_of_points(pieces_.points, first * pieces_.corners, last * pieces_.corners,
                            normal);
  }

 private:
  static constexpr Index kMostScanned = 24;  // More points than this get a box or a table.
  static constexpr int kDeepest = 48;        // From here on, runs are just halved.

  Solid(const Box& bounds, double radius, Form form)
      : pieces_{{Vec3{}}, 1, {}},
        order_{0},
        nodes_{{{{}, radius}, {}, 0, 0, form}},
        boxes_{bounds} {}

  void wrap(const std::vector<Vec3>& points) {
    check(points);
    table_ = SupportTable(points);
    nodes_[kRoot].form = Form::kTable;
  }

  /// Gives a node its ball and its convex set, and returns a box around its pieces.
  Box enclose(Node& node) {
    const bool many = node.span.size() * pieces_.corners > kMostScanned;
    const bool boxed = many || boxes_.empty();
    const Box box = boxed ? fitted_box(pieces_, node.span) : box_along({}, pieces_, node.span);
    node.ball = ball_around(box.pose.shift, pieces_, node.span);
    node.form = pieces_.halves.empty() ? Form::kPoints : Form::kCubes;
    if (many && !node.is_single()) node.form = Form::kBox;
    if (boxed) {
      node.box = static_cast<std::uint32_t>(boxes_.size());
      boxes_.push_back(box);
    }
    return box;
  }

  /// Sorts pieces to either side of the middle of a box. Returns where the second side begins.
  Index divide(Span span, const Box& box) {
    const auto& [x, y, z] = box.pose.rotation;
    std::array<std::pair<double, Vec3>, 3> axes{
        {{box.half.x, x}, {box.half.y, y}, {box.half.z, z}}};
    std::sort(axes.begin(), axes.end(), [](auto& a, auto& b) { return a.first > b.first; });
    for (const auto& [half, axis] : axes) {  // Long pieces may all straddle the longest side.
      Index middle = span.first;
      for (Index piece = span.first; piece < span.last; ++piece) {
        if (dot(centre_of(piece) - box.pose.shift, axis) < 0) swap_pieces(piece, middle++);
      }
      if (middle != span.first && middle != span.last) return middle;
    }
    return span.first + span.size() / 2;
  }

  Vec3 centre_of(Index piece) const {
    Vec3 sum;
    for (Index k = 0; k < pieces_.corners; ++k)
      sum = sum + pieces_.points[piece * pieces_.corners + k];
    return (1 / static_cast<double>(pieces_.corners)) * sum;
  }

  void swap_pieces(Index a, Index b) {
    for (Index k = 0; k < pieces_.corners; ++k) {
      std::swap(pieces_.points[a * pieces_.corners + k], pieces_.points[b * pieces_.corners + k]);
    }
    if (!pieces_.halves.empty()) std::swap(pieces_.halves[a], pieces_.halves[b]);
    std::swap(order_[a], order_[b]);
  }

  Pieces pieces_;  // A box or discs have one, their centre.
  std::vector<Index> order_;
  std::vector<Node> nodes_;
  std::vector<Box> boxes_;
  std::vector<Volume> volumes_;         // For each triangle of a mesh.
  std::vector<Index> representatives_;  // Sorted. Empty if each piece is its own.
  bool has_volumes_ = false, has_open_surface_ = false, is_carried_ = false;
  Discs discs_;
  SupportTable table_;
};

}  // namespace jte
