// Telling which points are one: those that are equal, and those that lie close together.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <utility>

#include "geometry/vectors.hpp"

namespace jte {

inline std::uint64_t hash_of(const Vec3& point) {
  constexpr std::uint64_t kMixer = 0x9E3779B97F4A7C15;  // 2^64 over the golden ratio.
  constexpr unsigned kHalfWord = 32;
  std::uint64_t hash = 0;
  for (const double coordinate : {point.x + 0.0, point.y + 0.0, point.z + 0.0}) {  // No -0.
    std::uint64_t bits = 0;
    std::memcpy(&bits, &coordinate, sizeof bits);
    hash = (hash ^ bits ^ ((hash ^ bits) >> kHalfWord)) * kMixer;
  }
  return hash;
}

/// For each point, the index of the first that equals it.
inline std::vector<Index> weld(const std::vector<Vec3>& points) {
  const Index none = points.size();
  std::vector<Index> slots(2 * points.size() + 1, none);
  std::vector<Index> firsts;
  firsts.reserve(points.size());
  for (const Vec3& point : points) {
    Index slot = hash_of(point) % slots.size();
    while (slots[slot] != none && !(points[slots[slot]] == point)) slot = (slot + 1) % slots.size();
    if (slots[slot] == none) slots[slot] = firsts.size();
    firsts.push_back(slots[slot]);
  }
  return firsts;
}

inline std::vector<Vec3> distinct(const std::vector<Vec3>& points) {
  const std::vector<Index> firsts = weld(points);
  std::vector<Vec3> kept;
  for (Index k = 0; k < points.size(); ++k) {
    if (firsts[k] == k) kept.push_back(points[k]);
  }
  return kept;
}

/// For each point, the index of an earlier one within `reach` [m] that stands for it, or its own.
inline std::vector<Index> snap(const std::vector<Vec3>& points, double reach) {
  constexpr Index kCellsInReach = 8;  // Of a grid whose cells are twice as wide as the reach.
  const Index none = points.size();
  std::vector<Index> slots(4 * points.size() + 1, none);  // The newest target of the cells there.
  std::vector<Index> older(points.size());                // For each target, the one before it.
  const auto slot_of = [&](const Vec3& point) -> Index& {
    const Vec3 cell = (0.5 / reach) * (point - points.front());
    return slots[hash_of({std::floor(cell.x), std::floor(cell.y), std::floor(cell.z)}) %
                 slots.size()];
  };
  std::vector<Index> targets;
  for (const Vec3& point : points) {
    const Index own = targets.size();
    std::pair<double, Index> nearest{reach, own};
    for (Index corner = 0; corner < kCellsInReach; ++corner) {
      const auto step = [&](Index bit) { return (corner & bit) == 0 ? -reach : reach; };
      for (Index k = slot_of(point + Vec3{step(1), step(2), step(4)}); k != none; k = older[k]) {
        nearest = std::min(nearest, {length(points[k] - point), k});
      }
    }
    if (nearest.second == own) older[own] = std::exchange(slot_of(point), own);
    targets.push_back(nearest.second);
  }
  return targets;
}

/// A union-find structure. The leader of a set is its least index.
class DisjointSets {
 public:
  explicit DisjointSets(Index count) : leaders_(count) {
    std::iota(leaders_.begin(), leaders_.end(), 0);
  }

  Index leader(Index member) {
    while (leaders_[member] != member) member = leaders_[member] = leaders_[leaders_[member]];
    return member;
  }
  void join(Index a, Index b) {
    const Index first = leader(a);
    const Index second = leader(b);
    leaders_[std::max(first, second)] = std::min(first, second);
  }

 private:
  std::vector<Index> leaders_;
};

}  // namespace jte
