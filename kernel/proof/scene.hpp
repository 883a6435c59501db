// A scene: solids on the frames of a tree, and the pairs of them that must stay apart. It never
// changes, so any number of threads may use it at once.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <utility>

#include "geometry/kinematics.hpp"
#include "geometry/solid.hpp"

namespace jte {

/// A solid at `pose` in a `frame`, grown all round by `radius`.
struct Part {
  std::shared_ptr<const Solid> solid;
  Index frame = 0;
  Pose pose;
  double radius = 0;
  /// For a half plane, whose solid is one point of its boundary: the unit normal, in the root.
  std::optional<Vec3> normal;
  /// For a convex solid that may overlap a mesh: a ball within it, in its own frame.
  std::optional<Ball> core;

  bool is_sound() const {
    return solid && pose.is_rigid() && is_size(radius) &&
           (!normal || (is_unit(*normal) && frame == 0));
  }
};

/// A frame in which a plane between two parts may be fixed, and the chains from there to each.
struct Anchor {
  Index frame = 0;
  Chain to_body, to_other;
};

/// What lies between the frames of two parts.
struct Route {
  Index fork = 0;
  /// The other part's frame, then the body's, and on a long way also the one halfway.
  std::vector<Anchor> anchors;
  /// The variables that drive two or more of the joints on the way.
  std::vector<Index> shared;

  /// The chain from the other part's frame to the body's.
  const Chain& chain() const { return anchors.front().to_body; }
};

/// Two parts, by index, that must stay `margin` [m] apart. A negative margin is a depth: a shift by
/// that much must part each piece of the one from each piece of the other.
struct Pair {
  Index body = 0, other = 0;
  double margin = 0;
};

class Scene {
 public:
  Scene(std::shared_ptr<const Tree> tree, std::vector<Part> parts, std::vector<Pair> pairs)
      : tree_(std::move(tree)), parts_(std::move(parts)), pairs_(std::move(pairs)) {
    for (const Part& part : parts_) {
      require(part.is_sound() && part.frame <= tree_->joints().size(),
              "a part is unsound, or in no frame");
    }
    std::map<std::pair<Index, Index>, Index> known;
    for (const Pair& pair : pairs_) {
      const Part& body = parts_.at(pair.body);
      const Part& other = parts_.at(pair.other);
      require(!body.normal && is_moderate(pair.margin), "a pair needs a bounded body and a margin");
      if (body.solid->has_volumes() || other.solid->has_volumes()) {
        const Part& inner = body.solid->has_volumes() ? other : body;
        const bool is_thick = inner.core && inner.core->radius + inner.radius > -pair.margin;
        require(pair.margin >= 0 || inner.normal || is_thick, "a part could slip into a mesh");
        pairs_with_volumes_.push_back(route_of_.size());
      }
      const auto [entry, is_new] = known.try_emplace({body.frame, other.frame}, routes_.size());
      if (is_new) routes_.push_back(route_between(body.frame, other.frame));
      route_of_.push_back(entry->second);
    }
  }

  const Tree& tree() const { return *tree_; }
  const std::vector<Part>& parts() const { return parts_; }
  const std::vector<Pair>& pairs() const { return pairs_; }
  const Part& body(Index pair) const { return parts_[pairs_[pair].body]; }
  const Part& other(Index pair) const { return parts_[pairs_[pair].other]; }
  double margin(Index pair) const { return pairs_[pair].margin; }
  const Route& route(Index pair) const { return routes_[route_of_[pair]]; }
  /// The pairs in which one part could lie within a mesh without touching it.
  const std::vector<Index>& pairs_with_volumes() const { return pairs_with_volumes_; }

 private:
  // A bound's work grows fast with the length of its chain, so past this many joints it pays to
  // leave two short ones.
  static constexpr Index kLongWay = 8;

  Route route_between(Index body, Index other) const {
    const std::vector<Index> way = tree_->way(other, body);
    std::vector<Index> frames{other, body};
    if (way.size() > kLongWay + 1) frames.push_back(way[way.size() / 2]);
    Route route{tree_->fork(body, other), {}, {}};
    for (const Index frame : frames) {
      route.anchors.push_back({frame, tree_->chain(frame, body), tree_->chain(frame, other)});
    }
    std::map<Index, int> uses;
    for (const Step& step : route.chain().steps) {
      if (++uses[step.drive.variable] == 2) route.shared.push_back(step.drive.variable);
    }
    return route;
  }

  std::shared_ptr<const Tree> tree_;
  std::vector<Part> parts_;
  std::vector<Pair> pairs_;
  std::vector<Route> routes_;
  std::vector<Index> route_of_;
  std::vector<Index> pairs_with_volumes_;
};

/// A pair, narrowed to one node of each part's solid.
struct NodePair {
  Index pair = 0, body = Solid::kRoot, other = Solid::kRoot;
};

/// One side of a node pair: the convex set of a node.
struct Side {
  const Part* part;
  const Node* node;

  /// In the solid's own frame, and without the part's radius.
  Vec3 lowest(const Vec3& normal) const { return part->solid->lowest(*node, normal); }
};

inline Side body_of(const Scene& scene, const NodePair& nodes) {
  const Part& part = scene.body(nodes.pair);
  return {&part, &part.solid->node(nodes.body)};
}

inline Side other_of(const Scene& scene, const NodePair& nodes) {
  const Part& part = scene.other(nodes.pair);
  return {&part, &part.solid->node(nodes.other)};
}

/// Splits a node pair in two, by the pieces of the body or else by those of the other part.
inline std::array<NodePair, 2> divided(const Scene& scene, const NodePair& nodes, bool body) {
  const Node& node = *(body ? body_of(scene, nodes) : other_of(scene, nodes)).node;
  if (node.is_single()) throw std::logic_error("a single piece cannot be divided");
  const Index low = node.low;
  if (body) return {{{nodes.pair, low, nodes.other}, {nodes.pair, low + 1, nodes.other}}};
  return {{{nodes.pair, nodes.body, low}, {nodes.pair, nodes.body, low + 1}}};
}

}  // namespace jte
