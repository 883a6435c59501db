// The connected shells of a mesh, and which of them are closed but for small flaws.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <tuple>

#include "geometry/vectors.hpp"

namespace jte {

/// For each point, the index of the first that equals it.
inline std::vector<Index> weld(const std::vector<Vec3>& points) {
  constexpr std::uint64_t kMixer = 0x9E3779B97F4A7C15;  // 2^64 over the golden ratio.
  constexpr unsigned kHalfWord = 32;
  const Index none = points.size();
  std::vector<Index> slots(2 * points.size() + 1, none);
  std::vector<Index> firsts;
  firsts.reserve(points.size());
  for (const Vec3& point : points) {
    std::uint64_t hash = 0;
    for (const double coordinate : {point.x + 0.0, point.y + 0.0, point.z + 0.0}) {  // No -0.
      std::uint64_t bits = 0;
      std::memcpy(&bits, &coordinate, sizeof bits);
      hash = (hash ^ bits ^ ((hash ^ bits) >> kHalfWord)) * kMixer;
    }
    Index slot = hash % slots.size();
    while (slots[slot] != none && !(points[slots[slot]] == point)) slot = (slot + 1) % slots.size();
    if (slots[slot] == none) slots[slot] = firsts.size();
    firsts.push_back(slots[slot]);
  }
  return firsts;
}

/// Groups of indices that can be joined.
class Groups {
 public:
  explicit Groups(Index count) : leaders_(count) { std::iota(leaders_.begin(), leaders_.end(), 0); }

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

/// An edge that its triangles run along more often one way than back.
struct OpenEdge {
  Index from, to;
};

/// `vertices` has three entries for each triangle.
inline std::vector<OpenEdge> open_edges(const std::vector<Index>& vertices) {
  std::vector<std::tuple<Index, Index, int>> uses;
  uses.reserve(vertices.size());
  for (Index k = 0; k < vertices.size(); ++k) {
    const Index from = vertices[k];
    const Index to = vertices[k % 3 == 2 ? k - 2 : k + 1];
    if (from != to) uses.emplace_back(std::min(from, to), std::max(from, to), from < to ? 1 : -1);
  }
  std::sort(uses.begin(), uses.end());
  std::vector<OpenEdge> edges;
  int balance = 0;
  for (Index k = 0; k < uses.size(); ++k) {
    const auto [low, high, sense] = uses[k];
    balance += sense;
    const bool goes_on =
        k + 1 < uses.size() && std::get<0>(uses[k + 1]) == low && std::get<1>(uses[k + 1]) == high;
    if (goes_on || balance == 0) continue;
    edges.push_back(balance > 0 ? OpenEdge{low, high} : OpenEdge{high, low});
    balance = 0;
  }
  return edges;
}

/// What a triangle is to its shell.
struct Role {
  bool leads = false;   ///< It is the one that stands for the shell.
  bool closed = false;  ///< The shell is closed, or closed but for small flaws.
};

/// `corners` has three points for each triangle.
inline std::vector<Role> roles_in_shells(const std::vector<Vec3>& corners) {
  // The share of a shell's area that holes may have. The mouth of a bin or a pipe has more.
  constexpr double kSmallHoles = 0.01;
  // A lone triangle that is missing or faces the wrong way is a slip, even on a plain box. So it
  // counts for this much of its area.
  constexpr double kLoneTriangle = 0.02;

  const std::vector<Index> vertices = weld(corners);
  const std::vector<OpenEdge> edges = open_edges(vertices);
  Groups shells(corners.size());
  Groups rims(corners.size());
  for (Index k = 0; k < corners.size(); ++k) shells.join(vertices[k], vertices[k - k % 3]);
  for (const OpenEdge& edge : edges) rims.join(edge.from, edge.to);

  // By leader: each shell's allowance for holes, and each rim's edges and the area that it spans.
  std::vector<double> spare(corners.size());
  std::vector<std::pair<int, Vec3>> holes(edges.empty() ? 0 : corners.size());
  for (Index k = 0; k < corners.size(); k += 3) {
    const Vec3 area = cross(corners[k + 1] - corners[k], corners[k + 2] - corners[k]);
    spare[shells.leader(vertices[k])] += kSmallHoles * length(area);
  }
  for (const OpenEdge& edge : edges) {
    const Index rim = rims.leader(edge.from);
    const Vec3 area = cross(corners[edge.from] - corners[rim], corners[edge.to] - corners[rim]);
    holes[rim] = {holes[rim].first + 1, holes[rim].second + area};
  }
  for (Index rim = 0; rim < holes.size(); ++rim) {
    const auto& [count, area] = holes[rim];
    if (count > 0) spare[shells.leader(rim)] -= length(area) * (count == 3 ? kLoneTriangle : 1);
  }

  std::vector<Role> roles;
  for (Index k = 0; k < corners.size(); k += 3) {
    const Index shell = shells.leader(vertices[k]);  // The shell's first corner.
    roles.push_back({shell == k, spare[shell] > 0});
  }
  return roles;
}

}  // namespace jte
