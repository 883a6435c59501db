// The point of a convex set that is nearest the origin, by Gilbert, Johnson and Keerthi's
// iteration.
#pragma once

#include <array>

#include "geometry/vectors.hpp"

namespace jte {

/// A mixture of up to four points of a set.
struct Simplex {
  struct Term {
    double weight = 0;
    Vec3 point;
    Index call = 0;  ///< Which call of the support function gave the point.
  };

  std::array<Term, 4> terms;
  Index size = 0;

  Vec3 point() const {
    Vec3 sum;
    for (Index k = 0; k < size; ++k) sum = sum + terms[k].weight * terms[k].point;
    return sum;
  }
};

namespace gjk {

using Term = Simplex::Term;

inline Term weighted(double weight, const Term& term) { return {weight, term.point, term.call}; }

inline const Simplex& nearer(const Simplex& a, const Simplex& b) {
  return squared(a.point()) <= squared(b.point()) ? a : b;
}

// Each of these finds the point nearest the origin, on the faces that hold the new vertex `a`.

inline Simplex on_edge(const Term& a, const Term& b) {
  const Vec3 edge = b.point - a.point;
  const double along = -dot(a.point, edge);
  if (along <= 0) return {{weighted(1, a)}, 1};
  if (along >= squared(edge)) return {{weighted(1, b)}, 1};
  const double share = along / squared(edge);
  return {{weighted(1 - share, a), weighted(share, b)}, 2};
}

inline Simplex on_triangle(const Term& a, const Term& b, const Term& c) {
  const Vec3 ab = b.point - a.point;
  const Vec3 ac = c.point - a.point;
  const Vec3 normal = cross(ab, ac);
  if (const double area = squared(normal); area > 0) {
    const Vec3 across = cross(normal, a.point);
    const double to_b = -dot(across, ac) / area;
    const double to_c = dot(across, ab) / area;
    if (to_b >= 0 && to_c >= 0 && to_b + to_c <= 1) {
      return {{weighted(1 - to_b - to_c, a), weighted(to_b, b), weighted(to_c, c)}, 3};
    }
    // If the origin lies beyond just one of the edges from a, that edge is nearest.
    if ((to_b < 0) != (to_c < 0)) return on_edge(a, to_b < 0 ? c : b);
  }
  return nearer(on_edge(a, b), on_edge(a, c));
}

inline Simplex on_tetrahedron(const Term& a, const Term& b, const Term& c, const Term& d) {
  const Vec3 ab = cross(a.point, b.point);
  const Vec3 cd = cross(c.point, d.point);
  const std::array<double, 4> volumes{dot(b.point, cd), -dot(a.point, cd), dot(ab, d.point),
                                      -dot(ab, c.point)};
  const double total = volumes[0] + volumes[1] + volumes[2] + volumes[3];
  const auto faces_origin = [&](Index k) { return !(volumes[k] * total > 0); };
  Simplex best{{weighted(1, a)}, 1};
  if (!faces_origin(0) && !faces_origin(1) && !faces_origin(2) && !faces_origin(3)) {
    return {{weighted(volumes[0] / total, a), weighted(volumes[1] / total, b),
             weighted(volumes[2] / total, c), weighted(volumes[3] / total, d)},
            4};
  }
  if (faces_origin(1)) best = nearer(on_triangle(a, c, d), best);
  if (faces_origin(2)) best = nearer(on_triangle(a, b, d), best);
  if (faces_origin(3)) best = nearer(on_triangle(a, b, c), best);
  return best;
}

inline Simplex closest(const Term& a, const Simplex& old) {
  const auto& [b, c, d, unused] = old.terms;
  if (old.size == 0) return {{weighted(1, a)}, 1};
  if (old.size == 1) return on_edge(a, b);
  return old.size == 2 ? on_triangle(a, b, c) : on_tetrahedron(a, b, c, d);
}

}  // namespace gjk

/// What is known of a set's distance from the origin.
struct Nearest {
  /// [m] A nearer point than this is taken for the origin itself.
  static constexpr double kOverlap = 1e-12;

  double upper = kInfinity;   ///< The distance of a real point of the set, even after a stall.
  double lower = -kInfinity;  ///< The set's greatest height that was seen, along any direction.
  Vec3 direction;             ///< Toward that point; in overlap, the last one tried.
  Simplex simplex;            ///< Mixes that point.

  bool overlaps() const { return upper < kOverlap; }
};

inline constexpr Index kMostSupportCalls = 60;  // Curved shapes can need half as many.
inline constexpr Index kMostLoggedCalls = 160;  // A depth in them can need all of these.

/// One vector for each call of a support function. Clearing it first would take longer than a call.
class CallLog {  // NOLINT(*-member-init)
 public:
  Vec3 note(Index call, const Vec3& vector) {
    entries_[call] = {vector.x, vector.y, vector.z};
    return vector;
  }
  Vec3 operator[](Index call) const {
    return {entries_[call][0], entries_[call][1], entries_[call][2]};
  }
  /// The noted vectors, in the proportions in which a simplex mixes its points.
  Vec3 mixed(const Simplex& simplex) const {
    Vec3 sum;
    for (Index k = 0; k < simplex.size; ++k) {
      sum = sum + simplex.terms[k].weight * (*this)[simplex.terms[k].call];
    }
    return sum;
  }

 private:
  std::array<std::array<double, 3>, kMostLoggedCalls> entries_;
};

/// `support(direction, call)` gives the set's lowest point along a unit direction. The iteration
/// ends when `is_enough(nearest)`, or when it gains nothing more.
template <class Support, class Enough>
Nearest nearest(const Support& support, const Vec3& guess, const Enough& is_enough) {
  Nearest found;
  found.direction = unit(guess);
  for (Index call = 0; call < kMostSupportCalls; ++call) {
    const Vec3 point = support(found.direction, call);
    found.lower = std::max(found.lower, dot(point, found.direction));
    if (call > 0 && (is_enough(found) || found.upper - found.lower < Nearest::kOverlap)) break;
    const Simplex closer = gjk::closest({1, point, call}, found.simplex);
    const Vec3 mixed = closer.point();
    const double distance = length(mixed);
    if (call > 0 && !(distance < found.upper)) break;
    found.simplex = closer;
    found.upper = distance;
    if (found.overlaps() || closer.size == closer.terms.size()) break;
    found.direction = (1 / distance) * mixed;
    if (is_enough(found)) break;
  }
  return found;
}

}  // namespace jte
