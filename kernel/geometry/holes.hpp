// The holes that a rim runs around, and triangles of little area that fill them.
#pragma once

#include <queue>
#include <stdexcept>
#include <unordered_map>

#include "geometry/sheets.hpp"

namespace jte {

/// Indices of points, in the order in which a rim passes them.
using Loop = std::vector<Index>;

/// Divides a rim into loops. Where it forks, a loop takes the sharpest turn, and so comes back
/// along the other side of a crack.
inline std::vector<Loop> loops_of(std::vector<Edge> rim, const std::vector<Vec3>& points) {
  constexpr Index kMostChoices = 8;
  std::sort(rim.begin(), rim.end(),
            [](auto& a, auto& b) { return std::pair(a.from, a.to) < std::pair(b.from, b.to); });
  std::unordered_map<Index, std::vector<Index>> exits;  // The edges that are not yet taken.
  for (const Edge& edge : rim) exits[edge.from].push_back(edge.to);

  std::vector<Loop> loops;
  for (const Edge& edge : rim) {
    if (exits[edge.from].empty()) continue;
    Loop loop{edge.from, exits[edge.from].back()};
    exits[edge.from].pop_back();
    for (;;) {
      const Index here = loop.back();
      const Vec3 back = points[loop[loop.size() - 2]] - points[here];
      const auto sharpness = [&](Index to) { return dot(back, unit(points[to] - points[here])); };
      std::vector<Index>& choices = exits[here];
      for (Index k = 2; k <= std::min(choices.size(), kMostChoices); ++k) {
        Index& choice = choices[choices.size() - k];
        if (sharpness(choice) > sharpness(choices.back())) std::swap(choice, choices.back());
      }
      const bool is_home = here == loop.front();
      if (is_home && (choices.empty() || sharpness(loop[1]) >= sharpness(choices.back()))) break;
      if (choices.empty()) throw std::logic_error("a rim has an end");
      loop.push_back(choices.back());
      choices.pop_back();
    }
    loop.pop_back();
    loops.push_back(std::move(loop));
  }
  return loops;
}

/// [m²] Twice the area of a loop's largest shadow. Nothing that fills it has less.
inline double shadow_of(const Loop& loop, const std::vector<Vec3>& points) {
  Vec3 sum;
  for (Index k = 2; k < loop.size(); ++k) {
    sum = sum + area_of({loop[0], loop[k - 1], loop[k]}, points);
  }
  return length(sum);
}

/// Cuts the corners of least area off a loop, until `most` are left. Returns those.
inline Loop cut_corners(const Loop& loop, Index most, const std::vector<Vec3>& points,
                        std::vector<Triangle>& filling) {
  const Index count = loop.size();
  if (count <= most) return loop;
  std::vector<Index> before(count);
  std::vector<Index> after(count);
  std::vector<double> areas(count);  // Below zero, once a corner is cut off.
  std::priority_queue<std::pair<double, Index>> smallest;
  const auto corner = [&](Index k) { return Triangle{loop[after[k]], loop[k], loop[before[k]]}; };
  const auto measure = [&](Index k) {
    areas[k] = length(area_of(corner(k), points));
    smallest.emplace(-areas[k], k);
  };
  for (Index k = 0; k < count; ++k) {
    before[k] = (k + count - 1) % count;
    after[k] = (k + 1) % count;
    measure(k);
  }
  for (Index left = count; left > most;) {
    const auto [rank, k] = smallest.top();
    smallest.pop();
    if (-rank != areas[k]) continue;  // It has changed since.
    filling.push_back(corner(k));
    areas[k] = -1;
    after[before[k]] = after[k];
    before[after[k]] = before[k];
    measure(before[k]);
    measure(after[k]);
    --left;
  }
  Loop rest;
  for (Index k = 0; k < count; ++k) {
    if (areas[k] >= 0) rest.push_back(loop[k]);
  }
  return rest;
}

/// Triangles whose edges cancel a loop. For a short loop they have the least area that is possible,
/// so those of a flat hole lie within it.
inline std::vector<Triangle> filling_of(const Loop& whole, const std::vector<Vec3>& points) {
  constexpr Index kShort = 64;  // The work grows with its cube.
  std::vector<Triangle> filling;
  const Loop loop = cut_corners(whole, kShort, points, filling);
  const Index count = loop.size();
  // For the part of the loop from one corner to a later one: its least area, and the third corner
  // of the triangle on the chord between the two.
  std::vector<std::pair<double, Index>> best(count * count);
  const auto part = [&](Index first, Index last) -> auto& { return best[first * count + last]; };
  for (Index last = 2; last < count; ++last) {
    for (Index first = last - 1; first-- > 0;) {
      part(first, last) = {kInfinity, first + 1};
      for (Index k = first + 1; k < last; ++k) {
        const double own = length(area_of({loop[first], loop[k], loop[last]}, points));
        const double area = part(first, k).first + own + part(k, last).first;
        part(first, last) = std::min(part(first, last), {area, k});
      }
    }
  }
  std::vector<std::pair<Index, Index>> pending{{0, count - 1}};
  while (!pending.empty()) {
    const auto [first, last] = pending.back();
    pending.pop_back();
    if (last - first < 2) continue;
    const Index apex = part(first, last).second;
    filling.push_back({loop[last], loop[apex], loop[first]});
    pending.insert(pending.end(), {{first, apex}, {apex, last}});
  }
  return filling;
}

}  // namespace jte
