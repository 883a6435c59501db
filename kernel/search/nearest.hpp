// The two points at which a pair is nearest, for reports. Nothing here is proved.
#pragma once

#include "search/contact.hpp"

namespace jte {

/// On the surfaces of the two parts, in the root frame. Parts that may overlap have the ends of the
/// shortest shift that parts them. Others that overlap have a point that they share.
struct NearestPoints {
  Vec3 body, other;
};

/// For two single pieces, in the middle of a broad phase's stretch.
inline NearestPoints nearest_points(const Scene& scene, const BroadPhase& broad_phase,
                                    const NodePair& nodes, double precision) {
  const PairPose poses(scene, nodes.pair, broad_phase);
  const Contact contact = poses.contact(nodes, poses.guess(nodes), precision);
  const Part& body = scene.body(nodes.pair);
  const Part& other = scene.other(nodes.pair);
  const Pose& frame = broad_phase.frames()[other.frame];
  const double between_cores = contact.slack + required_distance(scene, nodes.pair);
  if (scene.margin(nodes.pair) >= 0 && !other.normal && between_cores <= kTouch) {
    return {frame * contact.point, frame * contact.point};
  }
  return {frame * (contact.point - body.radius * contact.normal),
          frame * (contact.point - (between_cores - other.radius) * contact.normal)};
}

}  // namespace jte
